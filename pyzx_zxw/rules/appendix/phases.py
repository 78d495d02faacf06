"""Graph-like diagrams, from the axioms. Summing out a spider is a change of variable that disconnects it."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from ...kernel.arithmetic import Label, Refusal, entry, fourier, same, times
from ...kernel.axioms import K0, S1
from ...kernel.notation import equation
from ...rewriting.scripts import Script, Sheet, lemma, new_handle
from .boxes import fourier_index
from .linear import (
    basis_through_hadamard,
    bialgebra,
    commute,
    copy_state,
    fourier_copy,
    fourier_through_multiplier,
    hadamard_parallel,
    hadamard_split,
    hadamard_zero,
    multiplier_copy,
    multiplier_into_hadamard,
)
from .spiders import (
    beyond,
    fuse,
    fuse_greens,
    is_plain,
    unfuse,
    unfuse_label,
)
from .sweeping import by_normal_forms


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


@lemma()
def square_of_sum(d: int, weight: int = 1, m: int = 1) -> Script:
    """H_w(x + my, x + my) = d · H_w(x, x) H_{wm²}(y, y) H_{2wm}(x, y). H_w(x, x) is a loop."""
    left, right = "a > x > z > h > z, b > m > x", "a > z > h > z, b > z2 > h2 > z2, z > h3 > z2"
    p, q = yield equation(d, left, right, dim_power=2, m=m, h=weight, h2=weight * m * m, h3=2 * weight * m)
    halves = p.use(bialgebra, 2, 2, x=p.x, z=p.z, a=[p.a, p.m])
    made = p.use(hadamard_split, weight % d, 2, x=halves.x2[0], h=p.h)
    for x in commute(p, halves.x2[1], made.z).x2:
        p.use(hadamard_split, weight % d, 2, x=x, h=p.near(x, "out")[0])
    fuse_greens(p)
    (z,) = p.near(p.m, "out")
    for v in p.use(multiplier_copy, m % d, 4, m=p.m, z=z).m2:
        (h,) = p.near(v, "out")
        p.use(multiplier_into_hadamard, m % d, p.label(h), m=v, h=h)
    add_edges(p, keep_loops=True)
    add_edges(q, keep_loops=True)


def _square_to_loop(p: Sheet, x: int) -> None:
    """An even quadratic part becomes a Hadamard loop, whose changes of variable need no normal form."""
    d, c = p.dim, curvature(p.label(x))
    if weight := next((w for w in range(d) if 2 * w % d == c), 0):
        rest = tuple(map(times, p.label(x), squares(d, -weight)))
        part = p.undo(S1, rest, squares(d, weight), p.degree(x), 0, 1, z=x).z2
        fuse(p, x, p.undo(hadamard_square, weight, z=part).z)
        add_edges(p, keep_loops=True)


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
    _square_to_loop(p, x)
    for h in [h for h in {*p.near(x, kind="H")} if beyond(p, h, x) == x]:
        unfuse(p, x, [h, h])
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
            if loop := p.near(v, kind="H"):
                made = p.use(square_of_sum, p.label(loop[0]), c, x=pink, z=v, h=loop[0], m=m)
            else:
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
        add_edges(p)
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
