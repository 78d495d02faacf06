"""Graph-like diagrams, from the axioms. Summing out a spider is a change of variable that disconnects it."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence

from ...algebra.modular import is_unit
from ...kernel.arithmetic import Label, Refusal, demand, entry, fourier, same, times
from ...kernel.axioms import K0, P1
from ...kernel.definitions import HW
from ...kernel.notation import equation
from ...rewriting.scripts import Script, Sheet, lemma, new_handle
from .linear import (
    basis_through_hadamard,
    basis_through_multiplier,
    bialgebra,
    copy_state,
    fourier_copy,
    fourier_through_multiplier,
    hadamard_parallel,
    hadamard_split,
    hadamard_zero,
    multiplier_copy,
    multiplier_into_hadamard,
    multiplier_series,
    state_label,
)
from .spiders import (
    beyond,
    cancel,
    dualiser_to_multiplier,
    fuse,
    fuse_greens,
    fuse_pink,
    is_plain,
    multiplier_one,
    unfuse,
    unfuse_label,
)
from .sweeping import by_normal_forms


def fourier_index(a: Label) -> int | None:
    d = len(a) + 1
    found = (r for r in range(d) if same(a[0], fourier(d, r)[0]) and all(map(same, a, fourier(d, r))))
    return next(found, None)


def curvature(a: Label) -> int:
    """The c with a_{j+k} = a_j a_k ω^{cjk}, which a stabiliser phase has."""
    d = len(a) + 1
    for c in range(d):
        steps = (times(times(entry(a, j), a[0]), entry(fourier(d, c), j)) for j in range(1, d))
        if all(same(x, entry(a, j)) for j, x in enumerate(steps, 2)):
            return c
    raise Refusal("the label is no stabiliser phase")


def squares(d: int, weight: int) -> Label:
    return tuple(entry(fourier(d, weight), j * j) for j in range(1, d))


@lemma()
def multiplier_inverse(d: int, m: int = -1) -> Script:
    """μ_mᵀ = μ_{1/m}, for a unit m."""
    demand(is_unit(m, d), "the multiplier is not a unit mod d")
    by_normal_forms(*(yield equation(d, "b > m > a", "a > m > b", after={"m": pow(m, -1, d)}, m=m)))


@lemma()
def weighted_pair(d: int, weight: int = 1) -> Script:
    """H_w ; H_{−w} = the wire, for a unit w."""
    demand(is_unit(weight, d), "the weight is not a unit mod d")
    p, q = yield equation(d, "a > h > h2 > b", "a > b", h=weight, h2=-weight)
    if (weight - 1) % d and (weight + 1) % d:
        p.undo(multiplier_into_hadamard, weight, 1, h=p.h, a=p.a)
        p.undo(multiplier_into_hadamard, weight, -1, h=p.h2, a=p.b)
    cancel(p, p.h, p.h2)
    if p.all("μ"):
        by_normal_forms(p, q)


@lemma()
def fourier_through_hadamard(d: int, r: int = 1, weight: int = 1) -> Script:
    """Green K_r(0→1) ; H_w = √d · X_{r/w}(0→1), for a unit w."""
    demand(is_unit(weight, d), "the weight is not a unit mod d")
    k = r * pow(weight, -1, d) % d
    p, _ = yield equation(d, "z > h > b", "x > b", dim_power=1, z=fourier(d, r), h=weight, x=k)
    p.use(weighted_pair, weight, h=p.h, h2=p.undo(basis_through_hadamard, k, -weight, z=p.z).h)


def merge_boxes(p: Sheet) -> None:
    """Hadamards, dualisers and multipliers in a row become one Hadamard, one multiplier or a wire."""
    while any(_merge(p, v, u) for v in p.all("H", "D", "μ") for u in p.near(v) if u != v):
        pass
    for v in p.all("D"):
        dualiser_to_multiplier(p, v, p.ports(v)[0])
    for m in p.all("μ"):
        if p.label(m) == 1:
            p.use(multiplier_one, m=m)


def _merge(p: Sheet, v: int, u: int) -> bool:
    kinds, d, k, m = (p.kind(v), p.kind(u)), p.dim, p.label(v), p.label(u)
    if kinds == ("H", "H") and (k + m) % d == 0 and is_unit(k, d):
        p.use(weighted_pair, k, h=v, h2=u)
    elif kinds == ("H", "H"):
        for h, other in (v, u), (u, v):
            if p.label(h) != 1:
                p.use(HW, p.label(h), h=h, b=other, h2=h)
        p.use(P1, "hadamards", h=v, h2=u)
    elif kinds[0] == "D" and kinds[1]:
        is_fed = kinds[1] == "μ" and v in p.near(u, "out")
        dualiser_to_multiplier(p, v, beyond(p, v, u) if is_fed else u)
    elif kinds == ("μ", "H") and u in p.near(v, "out"):
        p.use(multiplier_into_hadamard, k, m, m=v, h=u)
    elif kinds == ("μ", "μ") and (u, "in") in p.ports(v, "out"):
        p.use(multiplier_series, k, m, m=v, m2=u)
    elif kinds in (("μ", "H"), ("μ", "μ")) and is_unit(k, d) and (u, "out") not in p.ports(v, "in"):
        p.use(multiplier_inverse, k, m=v)
    else:
        return False
    return True


def push_states(p: Sheet, among: Collection[int] | None = None) -> None:
    """Basis states and Fourier states, for as long as they stay such: all, or these and what they become."""
    others = set() if among is None else p.nodes.keys() - among
    while any(_push(p, v) for v in p.all("X", "Z") if p.degree(v) == 1 and v not in others):
        pass


def _push(p: Sheet, v: int) -> bool:
    ((u, side),) = p.ports(v)
    kind, label = p.kind(u), p.label(u)
    if p.kind(v) == "X":
        k = state_label(p, v)
        if kind == "Z" and (p.degree(u) > 1 or entry(label, -k) != 0):
            copy_state(p, v, u)
        elif kind == "H":
            p.use(basis_through_hadamard, k, label, x=v, h=u)
        elif (kind, side) == ("μ", "in"):
            p.use(basis_through_multiplier, k, label, x=v, m=u)
        elif kind == "X":
            fuse_pink(p, u, v)
        else:
            return False
    elif (r := fourier_index(p.label(v))) is None:
        return False
    elif kind == "H" and is_unit(label, p.dim):
        p.use(fourier_through_hadamard, r, label, z=v, h=u)
    elif (kind, side) == ("μ", "out"):
        p.use(fourier_through_multiplier, r, label, z=v, m=u)
    elif kind == "X" and p.degree(u) > 1:
        if side == "out":
            p.turn(u)
        k, n, m = p.arity(u)
        p.use(fourier_copy, r, k, n - 1, m, z=v, x=u)
    else:
        return False
    return True


@lemma()
def hadamard_square(d: int, weight: int = 1) -> Script:
    """H_w with both legs on Z(1→2) = Z_b(1→0) / √d, with b_j = ω^{wj²}."""
    after = {"z": squares(d, weight)}
    by_normal_forms(*(yield equation(d, "a > z > h > z", "a > z", dim_power=-1, after=after, h=weight)))


@lemma()
def phase_of_sum(d: int, a: Label | None = None, m: int = 1) -> Script:
    """a(x + my) = √d · a(x) a(my) H_{cm}(x, y), for a stabiliser phase a with the quadratic part c."""
    a = squares(d, 1) if a is None else a
    labels = {"z": a, "z2": tuple(entry(a, m * j) for j in range(1, d)), "h": curvature(a) * m}
    left, right = "a > x > z, b > m > x", "a > z > h > z2, b > z2"
    p, q = yield equation(d, left, right, 1, 1, None, m=m, **labels)
    if (r := fourier_index(a)) is None:
        by_normal_forms(p, q)
        return
    for z in p.use(fourier_copy, r, 0, 0, 2, z=p.z, x=p.x).z2:
        if p.near(z) == [p.m]:
            p.use(fourier_through_multiplier, r, m % d, z=z, m=p.m)
    q.use(hadamard_zero, h=q.h)
    fuse_greens(q)


def edges(p: Sheet, x: int) -> Counter[int]:
    """The total weight of the Hadamards from x to each other vertex."""
    weights: Counter[int] = Counter()
    for h in p.near(x, kind="H"):
        weights[beyond(p, h, x)] += p.label(h)
    return Counter({u: weight % p.dim for u, weight in weights.items() if weight % p.dim})


def is_hub(p: Sheet, z: int) -> bool:
    """Whether it is a green K_r with only Hadamards to other green vertices on its legs."""
    is_interior = all(p.kind(h) == "H" and p.kind(u := beyond(p, h, z)) == "Z" and u != z for h in p.near(z))
    return is_interior and fourier_index(p.label(z)) is not None


def add_edges(p: Sheet, keep_loops: bool = False) -> None:
    """Hadamards side by side add up. One of weight 0 goes, and so does a loop."""
    between: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for h in p.all("H"):
        if len(ends := p.near(h, kind="Z")) == 2:
            between[tuple(sorted(ends))].append(h)
    for (u, v), (h, *others) in between.items():
        for other in others:
            first, second = unfuse(p, u, [h, other]), unfuse(p, v, [h, other])
            p.use(hadamard_parallel, p.label(h), p.label(other), z=first, z2=second, h=h, h2=other)
        if not p.label(h):
            halves = p.use(hadamard_zero, h=h, a=u)
            fuse(p, u, halves.z)
            fuse(p, v, halves.z2)
        elif u == v and not keep_loops:
            fuse(p, u, p.use(hadamard_square, p.label(h), z=unfuse(p, u, [h, h]), h=h).z)


def shear(p: Sheet, x: int, y: int, c: int) -> None:
    """Put x + c·y for x, which is a stabiliser spider with only Hadamards to green vertices on its legs."""
    if not (c := c % p.dim):
        return
    scaled = p.undo(multiplier_copy, c, 0, z=unfuse(p, y, []))
    total = p.undo(fourier_copy, 0, 0, 1, 1, z2=[unfuse(p, x, [])], z3=[scaled.z])
    if not is_plain(p, x):
        unfuse_label(p, x)
    count, other = p.degree(x) - 1, new_handle()
    sums = p.use(bialgebra, 2, count, x=total.x, z=x, a=[total.z, scaled.m], z2=[x, other]).x2
    fuse(p, x, total.z)
    p.use(multiplier_copy, c, count, m=scaled.m, z=other)
    fuse(p, y, other)
    for pink in sums:
        (m,), (v,) = p.near(pink, kind="μ"), p.near(pink, "out")
        if p.kind(v) == "Z":
            made = p.use(phase_of_sum, p.label(v), c, x=pink, z=v, m=m)
            fuse(p, x, made.z)
            fuse(p, y, made.z2)
        else:
            far, weight = beyond(p, v, pink), p.label(v)
            made = p.use(hadamard_split, weight, 2, x=pink, h=v, a=[x, m])
            p.use(multiplier_into_hadamard, c, weight, m=m, h=made.h2[1])
            fuse(p, far, made.z)
    add_edges(p, keep_loops=True)


def substitute(p: Sheet, x: int, weights: Mapping[int, int], constant: int = 0) -> None:
    """Put x + constant + Σ weights[y]·y for x."""
    for y, c in weights.items():
        shear(p, x, y, c)
    if constant % p.dim:
        fixed = p.undo(K0, -constant % p.dim, 0)
        shear(p, x, fixed.z, 1)
        for state in copy_state(p, fixed.x, fixed.z):
            (h,) = p.near(state)
            far = beyond(p, h, state)
            fuse(p, far, p.use(basis_through_hadamard, p.label(state), p.label(h), x=state, h=h).z)


def disconnect(p: Sheet, centres: Sequence[int]) -> None:
    """Complete the square in one or two stabiliser spiders, which leaves them a closed piece."""
    x, y = centres[0], centres[-1]
    a, b, w = curvature(p.label(x)), curvature(p.label(y)), edges(p, x)[y]
    first, second = edges(p, x), edges(p, y)
    near = [u for u in first | second if u not in centres]
    if not near:
        return
    t = -pow(a if x == y else a * b - w * w, -1, p.dim)
    if x == y:
        substitute(p, x, {u: t * first[u] for u in near})
    else:
        substitute(p, x, {u: t * (b * first[u] - w * second[u]) for u in near})
        substitute(p, y, {u: t * (a * second[u] - w * first[u]) for u in near})
