"""States, the bialgebra rule and multipliers, from the axioms."""

from collections.abc import Sequence

from ...kernel.arithmetic import Label, box, demand, entry, fourier, only, plain, plus, times
from ...kernel.axioms import AD, B2, K0, K2, P1, Bsj, Ept, Zer
from ...kernel.definitions import HW, HZ, Du, Mu
from ...kernel.notation import equation
from ...rewriting.scripts import Named, Script, Sheet, lemma
from .spiders import (
    beyond,
    cancel,
    dualiser_to_multiplier,
    fuse,
    fuse_greens,
    fuse_pink,
    fuse_pinks,
    gather_pinks,
    is_plain,
    pink_pair,
    remove_identities,
    sample,
    to_green,
    turn_in,
    unfold_multiplier,
    unfuse,
    unfuse_label,
    unfuse_pink,
)


@lemma(7)
def basis_entry(d: int, k: int = 1, a: Label | None = None) -> Script:
    """X_k(0→1) ; Z_a(1→0) = Z_b(0→0) for k ≠ 0, with b_{−k} = a_{−k} − 1 and zeros elsewhere."""
    demand(k % d != 0, "the pink spider's label is 0")
    less = tuple(plus(x, -1) for x in sample(d, a))
    p, _ = yield equation(d, "x > z", "z2", x=k, z=sample(d, a), z2=only(d, -k, entry(less, -k)))
    parts = p.undo(AD, plain(d), less, z=p.z)
    fuse(p, p.use(Bsj, k, x=p.x, w=parts.w, z=parts.z).z2, parts.z2)


@lemma()
def basis_value(d: int, k: int = 1, a: Label | None = None) -> Script:
    """X_k(0→1) ; Z_a(1→0) = a_{−k}, if that is not 0."""
    a = sample(d, a)
    demand(entry(a, -k) != 0, "the entry of the label is 0")
    p, _ = yield equation(d, "x > z", "", entry(a, -k), x=k, z=a)
    if k % d:
        shift = p.undo(pink_pair, 0, k, 0, 0, 0, 1, x=p.x).x2
        p.use(K2, k, a, 0, x=shift, z=p.z)
    p.use(Ept, p.label(p.z), x=p.x, z=p.z)


def state_label(p: Sheet, x: int) -> int:
    """k, once a pink spider with one leg is turned into the state X_k."""
    k, inputs, _ = p.arity(x)
    return -k % p.dim if inputs else k


def copy_state(p: Sheet, x: int, z: int) -> list[int]:
    """A basis state through any green vertex. Where the entry is 0, that stays as a closed piece."""
    k, a = state_label(p, x), p.label(z)
    effect = None if is_plain(p, z) else z if p.degree(z) == 1 else unfuse_label(p, z)
    states: list[int] = [x] if effect == z else p.use(K0, k, p.degree(z) - 1, x=x, z=z).x2
    if effect is not None:
        states.remove(last := p.near(effect)[0])
        if entry(a, -k) != 0:
            p.use(basis_value, k, a, x=last, z=effect)
    return states


@lemma(9)
def number_one(d: int) -> Script:
    """⟨1⟩ = the empty diagram, where ⟨s⟩ is box(s − 1) without legs."""
    p, _ = yield equation(d, "z", "", z=box(d, 0))
    effect = unfuse(p, p.z, [])
    p.use(Ept, plain(d), x=p.use(Zer, 1, z=p.z).x[0], z=effect)


@lemma(8)
def number_product(d: int, a: Label | None = None, b: Label | None = None) -> Script:
    """⟨s⟩ ⊗ ⟨t⟩ = ⟨st⟩. The labels a and b end in s − 1 and t − 1."""
    x, y = sample(d, a)[-1], sample(d, b, 3)[-1]
    s, t = box(d, plus(x, 1)), box(d, plus(y, 1))
    product = box(d, times(s[-1], t[-1]))
    p, _ = yield equation(d, "z, z2", "z3", z=box(d, x), z2=box(d, y), z3=box(d, plus(product[-1], -1)))
    first, second = p.undo(basis_entry, 1, s, z2=p.z), p.undo(basis_entry, 1, t, z2=p.z2)
    both = p.undo(K0, 1, 2, x2=[first.x, second.x])
    fuse(p, both.z, first.z, second.z)
    p.use(basis_entry, 1, product, **vars(both))


@lemma()
def basis_through_hadamard(d: int, k: int = 1, weight: int = 1) -> Script:
    """X_k(0→1) ; H_w = green K_{−kw}(0→1) / √d."""
    p, _ = yield equation(d, "x > h > b", "z > b", dim_power=-1, x=k, h=weight, z=fourier(d, -k * weight))
    x, h = p.x, p.h
    if (weight + 1) % d and (weight - 1) % d:
        parts = p.use(HW, weight, h=h, a=x)
        x, h = p.use(basis_through_multiplier, k, weight, x=x, m=parts.m).x, parts.h2
    if p.label(h) == 1:
        p.turn(x)
    cancel(p, p.near(to_green(p, x).z)[0], h)


@lemma()
def basis_through_multiplier(d: int, k: int = 1, m: int = -1) -> Script:
    """X_k(0→1) ; μ_m = X_{km}(0→1)."""
    p, _ = yield equation(d, "x > m > b", "x > b", after={"x": k * m}, x=k, m=m)
    copy_state(p, p.x, unfold_multiplier(p, p.m).z)
    fuse_pinks(p)


@lemma(15)
def fourier_copy(d: int, r: int = 1, k: int = 0, n: int = 0, m: int = 2) -> Script:
    """Green K_r on an input of X_k = ω^{rk} · K_r on each output, and K_{−r} on each other input."""
    left, right = "z > x > b[j], a[i] > x", "z2[j] > b[j], a[i] > z3[i]"
    same, opposite = fourier(d, r), fourier(d, -r)
    p, _ = yield equation(d, left, right, entry(same, k), x=k, z=same, z2=same, z3=opposite, i=n, j=m)
    hub = to_green(p, p.x).z
    for x in copy_state(p, p.undo(HZ, r, 1, 0, z=p.z, g=p.near(p.z)).x, hub):
        (h,) = p.near(x)
        p.use(basis_through_hadamard, state_label(p, x), p.label(h), x=x, h=h)


@lemma()
def bialgebra(d: int, n: int = 2, m: int = 2) -> Script:
    """X(n→1) ; Z(1→m) = n copies of Z(1→m), each wired to all of m copies of X(n→1), for any n and m."""
    p, _ = yield equation(d, "a[i] > x > z > b[j]", "a[i] > z2[i] > x2[j] > b[j]", i=n, j=m)
    if not n:
        p.use(K0, 0, m, x=p.x, z=p.z)
    elif not m:
        p.use(fourier_copy, 0, 0, 0, n, x=p.x, z=p.z)
    else:
        p.undo(B2, n, m, x2=p.x, z2=p.z)


def commute(p: Sheet, x: int, z: int) -> Named:
    """The bialgebra rule. Each new green vertex joins the one that it lands on, if there is one."""
    made = p.use(bialgebra, p.degree(x) - 1, p.degree(z) - 1, x=x, z=z)
    fresh = {*made.z2}
    for v in made.z2:
        for host in p.near(v, kind="Z"):
            if host not in fresh:
                fuse(p, host, v)
    return made


@lemma()
def antipode(d: int) -> Script:
    """Z(1→2) ; (id ⊗ D) ; X(2→1) = Z(1→0) ; X(0→1)."""
    p, _ = yield equation(d, "a > z > x > b, z > D > x", "a > z, x > b")
    bend = p.use(Du, D=p.D, a=p.x)
    # D is a cup and a cap, and with a third leg on each they make a square with the two spiders.
    p.turn(bend.x)
    state, effect = unfuse(p, bend.z, []), p.undo(pink_pair, 0, 0, 2, 0, 0, 0, x=bend.x).x2
    line = p.use(B2, 2, 2, z=[p.z, bend.z], x=[p.x, bend.x])
    copy_state(p, effect, line.z2)
    fuse_pinks(p)
    (x,) = p.near(state)
    p.use(fourier_copy, 0, 0, 1, 0, z=state, x=x)


@lemma(29)
def hopf_law(d: int) -> Script:
    """Z(1→d) ; X(d→1) = Z(1→0) ; X(0→1)."""
    p, _ = yield equation(d, "a > z >i x > b", "a > z, x > b", i=d)
    m = fold_wires(p, p.z, p.x, d - 1)
    p.use(antipode, z=p.z, x=p.x, D=p.use(P1, "multiplier", m=m).D)


def fold_wires(p: Sheet, z: int, x: int, count: int) -> int:
    """So many wires from z to inputs of x become a multiplier."""
    part = unfuse_pink(p, x, [z] * count)
    return int(p.undo(Mu, count, z=unfuse(p, z, [part] * count), x=part).m)


def reduce_wires(p: Sheet, z: int, x: int) -> None:
    """Leave fewer than d wires between them, all to inputs of x."""
    while z in p.near(x, "out"):
        open_multiplier(p, dualiser_to_multiplier(p, turn_in(p, x, z), x))
    while p.near(x, "in").count(z) >= p.dim:
        part = unfuse_pink(p, x, [z] * p.dim)
        green = unfuse(p, z, [part] * p.dim)
        p.use(hopf_law, z=green, x=part)
        fuse(p, z, green)
        fuse_pink(p, x, part)


def open_multiplier(p: Sheet, m: int) -> None:
    """A multiplier from a green vertex to a pink one becomes wires."""
    (z,), (x,) = p.near(m, "in"), p.near(m, "out")
    parts = unfold_multiplier(p, m)
    fuse(p, z, parts.z)
    fuse_pink(p, x, parts.x)


def open_multipliers(p: Sheet, x: int, multipliers: Sequence[int]) -> None:
    """The same, for many that feed one plain pink spider."""
    pinks = []
    for m in multipliers:
        (z,), parts = p.near(m, "in"), unfold_multiplier(p, m)
        fuse(p, z, parts.z)
        pinks.append(parts.x)
    gather_pinks(p, x, pinks)


def to_wires(p: Sheet) -> None:
    """Unfold every multiplier, and push pink spiders through the plain green ones that they feed."""
    for m in p.all("μ"):
        unfold_multiplier(p, m)
    while True:
        fuse_greens(p)
        fuse_pinks(p)
        feeds = ((x, z) for x in p.all("X") for z in p.near(x, "out", "Z") if p.arity(x)[::2] == (0, 1))
        if not (pair := next((pair for pair in feeds if is_plain(p, pair[1])), None)):
            return remove_identities(p)
        commute(p, *pair)


@lemma(31)
def multiplier_copy(d: int, m: int = 2, n: int = 2) -> Script:
    """μ_m ; Z(1→n) = Z(1→n) ; μ_m on each output."""
    p, q = yield equation(d, "a > m > z > b[i]", "a > z > m2[i] > b[i]", m=m, m2=m, i=n)
    to_wires(p)
    to_wires(q)


@lemma(31)
def multiplier_merge(d: int, m: int = 2, n: int = 2) -> Script:
    """X(n→1) ; μ_m = μ_m on each input ; X(n→1)."""
    p, q = yield equation(d, "a[i] > x > m > b", "a[i] > m2[i] > x > b", m=m, m2=m, i=n)
    commute(p, p.x, unfold_multiplier(p, p.m).z)
    for v in q.m2:
        unfold_multiplier(q, v)
    fuse_pinks(p)
    fuse_pinks(q)


@lemma(32)
def multiplier_series(d: int, k: int = 2, m: int = 3) -> Script:
    """μ_k ; μ_m = μ_{km}."""
    p, q = yield equation(d, "a > m > m2 > b", "a > m > b", after={"m": k * m}, m=k, m2=m)
    unfold_multiplier(q, q.m, (k % d) * (m % d))
    to_wires(p)
    to_wires(q)


@lemma(33)
def multiplier_parallel(d: int, k: int = 2, m: int = 3) -> Script:
    """Z(1→2) ; (μ_k ⊗ μ_m) ; X(2→1) = μ_{k+m}."""
    p, q = yield equation(d, "a > z > m > x > b, z > m2 > x", "a > m > b", after={"m": k + m}, m=k, m2=m)
    unfold_multiplier(q, q.m, k % d + m % d)
    open_multipliers(p, p.x, [p.m, p.m2])


@lemma()
def fourier_through_multiplier(d: int, r: int = 1, m: int = 2) -> Script:
    """μ_m ; green K_r(1→0) = green K_{rm}(1→0)."""
    p, _ = yield equation(d, "a > m > z", "a > z", after={"z": fourier(d, r * m)}, m=m, z=fourier(d, r))
    p.use(fourier_copy, r, 0, 0, m % d, z=p.z, x=unfold_multiplier(p, p.m).x)
    fuse_greens(p)


@lemma()
def multiplier_into_hadamard(d: int, m: int = 2, weight: int = 1) -> Script:
    """μ_m ; H_w = H_{mw}."""
    p, q = yield equation(d, "a > m > h > b", "a > h > b", after={"h": m * weight}, m=m, h=weight)
    if (weight - 1) % d:
        p.use(multiplier_series, m % d, weight % d, m=p.m, m2=p.use(HW, weight, h=p.h, a=p.m).m)
    q.use(HW, m * weight, h=q.h, a=q.a)


@lemma()
def multiplier_past_hadamard(d: int, m: int = 2, weight: int = 1) -> Script:
    """μ_m ; H_w = H_w ; μ_mᵀ."""
    for p in (yield equation(d, "a > m > h > b", "a > h, b > m > h", m=m, h=weight)):
        if (weight - 1) % d:
            p.use(multiplier_into_hadamard, m % d, weight % d, m=p.m, h=p.h)
        else:  # Without HW, since this is why a weighted Hadamard is the same from either leg.
            p.use(hadamard_of_sum, m % d, x=unfold_multiplier(p, p.m).x, h=p.h)


@lemma()
def hadamard_split(d: int, weight: int = 1, n: int = 2) -> Script:
    """X(n→1) ; H_w = √d^{n−1} · (H_w on each input ; Z(n→1))."""
    left, right = "a[i] > x > h > b", "a[i] > h2[i] > z > b"
    p, q = yield equation(d, left, right, dim_power=n - 1, h=weight, h2=weight, i=n)
    if (weight - 1) % d == 0:
        p.use(hadamard_of_sum, n, x=p.x, h=p.h)
        return
    parts = p.use(HW, weight, h=p.h, a=p.b)
    z = p.use(hadamard_of_sum, n, x=p.x, h=parts.h2).z
    p.use(multiplier_copy, weight % d, n, m=parts.m, z=z)
    for h in q.h2:
        q.use(HW, weight, h=h, a=q.z)


@lemma()
def hadamard_of_sum(d: int, n: int = 2) -> Script:
    """X(n→1) ; H = √d^{n−1} · (H on each input ; Z(n→1))."""
    p, _ = yield equation(d, "a[i] > x > h > b", "a[i] > h2[i] > z > b", dim_power=n - 1, i=n)
    p.turn(p.x)
    to_green(p, p.x)
    cancel(p, beyond(p, p.h, p.b), p.h)


@lemma()
def hadamard_parallel(d: int, k: int = 1, m: int = 1) -> Script:
    """Z(1→2) ; (H_k ⊗ H_m) ; Z(2→1) = H_{k+m} / √d."""
    left = "a > z > h > z2 > b, z > h2 > z2"
    p, q = yield equation(d, left, "a > h > b", dim_power=-1, after={"h": k + m}, h=k, h2=m)
    first, second = p.use(HW, k, h=p.h, a=p.z), p.use(HW, m, h=p.h2, a=p.z)
    x = p.undo(hadamard_of_sum, 2, h2=[first.h2, second.h2], z=p.z2).x
    p.use(multiplier_parallel, k % d, m % d, z=p.z, m=first.m, m2=second.m, x=x)
    q.use(HW, k + m, h=q.h, a=q.a)


@lemma()
def hadamard_zero(d: int) -> Script:
    """H_0 = Z(1→0) ; Z(0→1) / √d."""
    p, _ = yield equation(d, "a > h > b", "a > z, z2 > b", dim_power=-1, h=0)
    parts = p.use(HW, 0, h=p.h, a=p.a)
    p.use(hadamard_of_sum, 0, x=unfold_multiplier(p, parts.m).x, h=parts.h2)
