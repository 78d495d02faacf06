"""Hadamards, dualisers and fusion, from the axioms. In a script, p is the left side and q the right."""

from collections.abc import Iterable, Sequence

from ...kernel.arithmetic import Label, demand, fourier, plain
from ...kernel.axioms import H1, P1, S1, S2
from ...kernel.definitions import HZ, HDagger, Mu
from ...kernel.notation import equation
from ...rewriting.scripts import End, Named, Script, Sheet, lemma

# A step costs as much as its vertices have legs, so a large spider takes in others by way of a tree.
_FEW, _MANY_LEGS = 4, 24


def fuse(p: Sheet, z: int, *others: int) -> None:
    """Green neighbours join z."""
    legs = p.degree(z)
    is_large = len(others) > _FEW and legs + sum(map(p.degree, others)) - 2 * len(others) > _MANY_LEGS
    if is_large and all(p.near(v).count(z) == 1 for v in others):
        size = len(others) if legs > 2 * len(others) else max(_FEW, -(-len(others) // _FEW))
        for start in range(0, len(others), size):
            batch = others[start : start + size]
            fuse(p, part := unfuse(p, z, batch), *batch)
            fuse(p, z, part)
        return
    for v in others:
        wires = p.near(v).count(z)
        p.use(S1, p.label(z), p.label(v), p.degree(z) - wires, p.degree(v) - wires, wires, z=z, z2=v)


def unfuse(p: Sheet, z: int, ends: Sequence[End], with_label: bool = False) -> int:
    """A new green vertex takes these legs of z, and perhaps its label."""
    a, b = (plain(p.dim), p.label(z)) if with_label else (p.label(z), plain(p.dim))
    return int(p.undo(S1, a, b, p.degree(z) - len(ends), len(ends), 1, z=z, b=ends).z2)


def unfuse_label(p: Sheet, z: int) -> int:
    return unfuse(p, z, [], with_label=True)


def pad(p: Sheet, a: End, b: End) -> int:
    """A plain green spider on the wire."""
    return int(p.undo(S2, "green", a=a, b=b).z)


def is_plain(p: Sheet, z: int) -> bool:
    return p.has_label(z, plain(p.dim))


def fuse_greens(p: Sheet) -> None:
    """All that are neighbours, and their loops go."""
    for z in p.all("Z"):
        while p.kind(z) and (others := p.near(z, kind="Z")):
            fuse(p, z, pad(p, z, z) if others[0] == z else others[0])


def remove_identities(p: Sheet) -> None:
    for v in p.all("Z", "X"):
        if p.degree(v) == 2 and v not in p.near(v):
            if is_plain(p, v):
                p.use(S2, "green", z=v)
            elif p.kind(v) == "X" and p.arity(v) == (0, 1, 1):
                p.use(S2, "pink", x=v)


def beyond(p: Sheet, v: int, start: int) -> int:
    """The other neighbour of a vertex with two legs."""
    first, second = p.near(v)
    return second if first == start else first


def to_green(p: Sheet, x: int) -> Named:
    return p.use(HZ, *p.arity(x), x=x)


@lemma(11)
def hadamard_pair(d: int) -> Script:
    """H† ; H = the wire."""
    _, q = yield equation(d, "a > g > h > b", "a > b")
    q.use(S2, "green", z=to_green(q, q.undo(S2, "pink", a=q.a, b=q.b).x).z)


def cancel(p: Sheet, u: int, v: int) -> None:
    """An H and an H† that are neighbours, in either order."""
    h, g = (u, v) if p.label(u) == 1 else (v, u)
    p.use(hadamard_pair, h=h, g=g)


@lemma(12)
def hadamard_squares(d: int) -> Script:
    """H ; H = H† ; H†."""
    _, q = yield equation(d, "a > h > h2 > b", "a > g > g2 > b")
    cancel(q, q.use(HDagger, g=q.g, a=q.a).h3, q.g2)


@lemma()
def pink_transpose(d: int, k: int = 1, n: int = 2, m: int = 1) -> Script:
    """X_k(n→m) = X_{−k}(m→n), with every leg bent round."""
    p, q = yield equation(d, "a[i] > x > b[j]", "b[j] > x > a[i]", after={"x": -k}, x=k, i=n, j=m)
    p.use(H1, k, n, m, **vars(to_green(p, p.x)))
    to_green(q, q.x)


@lemma(13)
def pink_pair(d: int, k: int = 1, r: int = 1, n: int = 1, m: int = 1, s: int = 1, t: int = 1) -> Script:
    """X_k and X_r, joined output to input = X_{k+r}."""
    left, right = "a[i] > x > b[j], x > x2, c[l] > x2 > e[r]", "a[i] > x > b[j], c[l] > x > e[r]"
    p, q = yield equation(d, left, right, after={"x": k + r}, x=k, x2=r, i=n, j=m, l=s, r=t)
    first = to_green(p, p.x)
    _fuse_conjugated(p, first, [p.x2])
    to_green(q, q.x)


def _fuse_conjugated(p: Sheet, hub: Named, pinks: Iterable[int]) -> None:
    """The hub was a pink spider, and these others were its neighbours."""
    boxes, greens = {*hub.g, *hub.h}, []
    for x in pinks:
        (box,) = boxes.intersection(p.near(x))
        greens.append(to_green(p, x).z)
        cancel(p, box, beyond(p, box, hub.z))
    fuse(p, hub.z, *greens)


def fuse_pink(p: Sheet, x: int, other: int) -> None:
    """The other joins x. It is turned round if no wire runs straight between them."""
    if not {("out", (x, "in")), ("in", (x, "out"))} & p.legs[other].keys():
        p.turn(other)
    (k, n, m), (r, s, t) = p.arity(x), p.arity(other)
    if ("in", (x, "out")) in p.legs[other]:
        p.use(pink_pair, k, r, n, m - 1, s - 1, t, x=x, x2=other)
    else:
        p.use(pink_pair_back, k, r, n - 1, m, s, t - 1, x=x, x2=other)


@lemma()
def pink_pair_back(d: int, k: int = 1, r: int = 1, n: int = 1, m: int = 1, s: int = 1, t: int = 1) -> Script:
    """X_k and X_r, joined input to output = X_{k+r}."""
    left, right = "a[i] > x > b[j], x2 > x, c[l] > x2 > e[r]", "a[i] > x > b[j], c[l] > x > e[r]"
    p, _ = yield equation(d, left, right, after={"x": k + r}, x=k, x2=r, i=n, j=m, l=s, r=t)
    p.use(pink_pair, r, k, s, t, n, m, x=p.x2, x2=p.x)


def unfuse_pink(p: Sheet, x: int, inputs: Sequence[End] = (), outputs: Sequence[End] = (), k: int = 0) -> int:
    """A new X_k takes these legs of x, and feeds it."""
    total, n, m = p.arity(x)
    sizes = n - len(inputs), m - len(outputs), len(inputs), len(outputs)
    return int(p.undo(pink_pair_back, (total - k) % p.dim, k, *sizes, x=x, c=inputs, e=outputs).x2)


@lemma()
def pink_tree(d: int, count: int = 2, size: int = 2, n: int = 0, m: int = 1) -> Script:
    """Any number of X(size→1) that feed one plain pink spider fuse with it at once."""
    rest = ", c[l] > x > b[r]"
    left, right = "a[i,j] > x2[i] > x" + rest, "a[i,j] > x" + rest
    p, q = yield equation(d, left, right, i=count, j=size, l=n, r=m)
    _fuse_conjugated(p, to_green(p, p.x), p.x2)
    to_green(q, q.x)


def gather_pinks(p: Sheet, x: int, others: Iterable[int]) -> None:
    """Plain pink spiders, each of which has one output and feeds x with it, join x."""
    by_size: dict[int, list[int]] = {}
    for v in others:
        by_size.setdefault(p.degree(v) - 1, []).append(v)
    for size, group in by_size.items():
        _, n, m = p.arity(x)
        p.use(pink_tree, len(group), size, n - len(group), m, x=x, x2=group)


def scatter_pinks(p: Sheet, x: int, groups: Sequence[Sequence[int]]) -> list[int]:
    """Each group of inputs of a plain pink spider gets a spider of its own. Returns those."""
    found: dict[int, int] = {}
    for size in dict.fromkeys(map(len, groups)):
        places = [i for i, group in enumerate(groups) if len(group) == size]
        _, n, m = p.arity(x)
        sizes = len(places), size, n - size * len(places), m
        made = p.undo(pink_tree, *sizes, x=x, a=[groups[i] for i in places])
        found |= dict(zip(places, made.x2, strict=True))
    return [found[i] for i in range(len(groups))]


def fuse_pinks(p: Sheet) -> None:
    """All that are neighbours."""
    for x in p.all("X"):
        while p.kind(x) and (others := [v for v in p.near(x, kind="X") if v != x]):
            fuse_pink(p, x, others[0])


@lemma(14)
def colour_change(d: int, k: int = 1, n: int = 2, m: int = 1) -> Script:
    """Green K_k(n→m) = d^{(2−n−m)/2} · (H on each input ; X_k ; H† on each output)."""
    right = "a[i] > h[i] > x > g[j] > b[j]"
    _, q = yield equation(d, "a[i] > z > b[j]", right, dim_power=2 - n - m, z=fourier(d, k), x=k, i=n, j=m)
    z = to_green(q, q.x).z
    for box in q.near(z):
        cancel(q, box, beyond(q, box, z))


@lemma(16)
def dualiser_pair(d: int) -> Script:
    """D ; D = the wire."""
    p, _ = yield equation(d, "a > D > D2 > b", "a > b")
    first, second = p.undo(P1, "hadamards", D=p.D, a=p.a), p.undo(P1, "hadamards", D=p.D2, b=p.b)
    cancel(p, p.undo(HDagger, h=first.h, h2=first.h2, h3=second.h).g, second.h2)


@lemma(25)
def pink_leg(d: int, k: int = 1, n: int = 1, m: int = 1) -> Script:
    """An output of X_k that passes D = an input of X_k, bent round."""
    rest = "a[i] > x > b[j], "
    p, q = yield equation(d, rest + "x > D > c", rest + "c > x", x=k, i=n, j=m)
    to_green(p, p.x)
    h = beyond(p, p.D, p.c)
    pair = p.undo(P1, "hadamards", D=p.D, a=h)
    p.undo(HDagger, h=h, h2=pair.h, h3=pair.h2)
    to_green(q, q.x)


def turn_in(p: Sheet, x: int, end: End) -> int:
    """An output of x becomes an input behind a dualiser, which is returned."""
    k, n, m = p.arity(x)
    pair = p.undo(dualiser_pair, a=(x, "out"), b=end)
    p.use(pink_leg, k, n, m - 1, x=x, D=pair.D, c=pair.D2)
    return int(pair.D2)


def unfold_multiplier(p: Sheet, m: int, wires: int | None = None) -> Named:
    return p.use(Mu, p.label(m) if wires is None else wires, m=m)


def dualiser_to_multiplier(p: Sheet, dualiser: int, towards: End) -> int:
    return int(p.undo(P1, "multiplier", D=dualiser, a=towards).m)


@lemma()
def multiplier_one(d: int) -> Script:
    """μ_1 = the wire."""
    p, _ = yield equation(d, "a > m > b", "a > b")
    unfold_multiplier(p, p.m)
    remove_identities(p)


@lemma()
def qubit_leg(d: int, k: int = 1, n: int = 1, m: int = 1) -> Script:
    """At d = 2, an output of a pink spider = an input, bent round."""
    demand(d == 2, "it holds only at d = 2")
    p, _ = yield equation(d, "a[i] > x > b[j], x > c", "a[i] > x > b[j], c > x", x=k, i=n, j=m)
    p.use(multiplier_one, m=dualiser_to_multiplier(p, turn_in(p, p.x, p.c), p.c))


@lemma()
def pink_loop(d: int, k: int = 1, n: int = 1, m: int = 1) -> Script:
    """A loop from an output of a pink spider to an input = d."""
    p, q = yield equation(d, "a[i] > x > b[j], x > x", "a[i] > x > b[j]", dim_power=2, x=k, i=n, j=m)
    (g,) = (g for g in to_green(p, p.x).g if p.near(g, kind="H"))
    cancel(p, g, *p.near(g, kind="H"))
    fuse_greens(p)
    to_green(q, q.x)


def sample(d: int, a: Label | None, start: int = 2) -> Label:
    """The label, or one for an example."""
    return tuple(range(start, start + d - 1)) if a is None else a
