"""The lemmas of the paper that no later proof here needs, since our wires bend freely."""

from ...kernel.arithmetic import Label, box, demand, fourier, over, plus
from ...kernel.axioms import D1, K0, P1, S2, TA, Pcy, Zer
from ...kernel.definitions import VB, HDagger
from ...kernel.notation import equation
from ...rewriting.scripts import Script, Sheet, lemma
from .branches import fuse_w
from .linear import fourier_copy, multiplier_series, number_one, number_product, reduce_wires
from .spiders import (
    cancel,
    colour_change,
    dualiser_to_multiplier,
    fuse_pink,
    pad,
    pink_leg,
    remove_identities,
    sample,
    to_green,
    turn_in,
    unfold_multiplier,
    unfuse,
)
from .sweeping import by_normal_forms

BENDS = ("green cap", "green cup", "pink cap", "pink cup")


def _bend(form: str, first: str, second: str) -> str:
    """A cap or cup, with these boxes on its two legs."""
    demand(form in BENDS, f"form= must be one of {', '.join(BENDS)}")
    hub = "z" if "green" in form else "x"
    legs = [[hub, *box.split(), end] for box, end in ((first, "a"), (second, "b"))]
    return ", ".join(" > ".join(leg if "cap" in form else leg[::-1]) for leg in legs)


def count_hadamards(*sheets: Sheet) -> None:
    """A line of dualisers, Hadamards and plain spiders becomes at most three copies of H."""
    for p in sheets:
        for x in p.all("X"):
            to_green(p, x)
        remove_identities(p)
        for v in p.all("D"):
            p.undo(P1, "hadamards", D=v)
        for v in p.all("H"):
            if p.label(v) != 1:
                p.use(HDagger, g=v)
        while len(p.all("H")) > 3:
            line = [next(h for h in p.all("H") if len(p.near(h, kind="H")) == 1)]
            for _ in range(3):
                line += [h for h in p.near(line[-1], kind="H") if h not in line]
            cancel(p, p.undo(HDagger, h=line[0], h2=line[1], h3=line[2]).g, line[3])


@lemma(10)
def number_inverse(d: int, a: Label | None = None) -> Script:
    """⟨s⟩ ⊗ ⟨1/s⟩ = the empty diagram. The label a ends in s − 1."""
    x = sample(d, a)[-1]
    first, second = box(d, x), box(d, plus(over(1, plus(x, 1)), -1))
    p, _ = yield equation(d, "z, z2", "", z=first, z2=second)
    p.use(number_one, z=p.use(number_product, first, second, z=p.z, z2=p.z2).z3)


@lemma(14)
def colour_change_back(d: int, k: int = 1, n: int = 2, m: int = 1) -> Script:
    """Green K_k(n→m) = d^{(2−n−m)/2} · (H† on each input ; X_{−k} ; H on each output)."""
    right = "a[i] > g[i] > x > h[j] > b[j]"
    _, q = yield equation(d, "a[i] > z > b[j]", right, dim_power=2 - n - m, z=fourier(d, k), x=-k, i=n, j=m)
    q.undo(colour_change, k % d, m, n, x=q.x, h=q.h, g=q.g)


@lemma(17)
def dualiser_on_green(d: int) -> Script:
    """Z(0→1) ; D = Z(0→1)."""
    p, _ = yield equation(d, "z > D > b", "z > b")
    p.use(D1, p.label(p.z), 0, z=p.z, D=p.D)


@lemma(17)
def dualiser_on_pink(d: int) -> Script:
    """X(0→1) ; D = X(0→1)."""
    p, _ = yield equation(d, "x > D > b", "x > b")
    p.use(pink_leg, 0, 0, 0, x=p.x, D=p.D)


def _snake(form: str) -> str:
    demand(form in BENDS[2:], "form= must be 'pink cap' or 'pink cup'")
    return "a > z, x > z, x > b" if "cap" in form else "a > x, z > x, z > b"


@lemma(18)
def snake(d: int, form: str = "pink cap") -> Script:
    """A cap and a cup of different colours, joined by one wire = D."""
    count_hadamards(*(yield equation(d, _snake(form), "a > D > b")))


@lemma(19)
def hadamard_slide(d: int, form: str = "pink cap", inverse: bool = False) -> Script:
    """H or H† slides from one leg to the other of a cap or cup of either colour."""
    h = "g" if inverse else "h"
    count_hadamards(*(yield equation(d, _bend(form, h, ""), _bend(form, "", h))))


@lemma(20)
def dualiser_slide(d: int, form: str = "pink cap") -> Script:
    """D slides from one leg to the other of a cap or cup of either colour."""
    count_hadamards(*(yield equation(d, _bend(form, "D", ""), _bend(form, "", "D"))))


@lemma(21)
def dualisers_on_bend(d: int, form: str = "pink cap") -> Script:
    """D on both legs of a cap or cup of either colour vanishes."""
    count_hadamards(*(yield equation(d, _bend(form, "D", "D2"), _bend(form, "", ""))))


@lemma(22)
def crossed_snake(d: int, form: str = "pink cup") -> Script:
    """A cap with its legs crossed, joined by one wire to a cup of the other colour = D."""
    p, _ = yield equation(d, _snake(form), "a > D > b")
    p.use(snake, form, z=p.z, x=p.x)


@lemma(23)
def minus_one_transposed(d: int) -> Script:
    """μ_{−1} = μ_{−1}ᵀ."""
    for p in (yield equation(d, "a > m > b", "b > m > a", m=-1)):
        p.use(P1, "multiplier", m=p.m)


@lemma(24)
def sum_slide(d: int) -> Script:
    """(id ⊗ X(1→2)) ; (Z(2→1) ⊗ id) = (Z(1→2) ⊗ id) ; (id ⊗ D ⊗ id) ; (id ⊗ X(2→1))."""
    rest = "a > z > b, c > x > e, "
    p, _ = yield equation(d, rest + "x > z", rest + "z > D > x")
    turn_in(p, p.x, p.z)


@lemma(26)
def green_into_pink_cup(d: int) -> Script:
    """Z(0→1) into a pink cup = Z(1→0)."""
    p, _ = yield equation(d, "z > x, a > x", "a > z")
    p.use(fourier_copy, 0, 0, 1, 0, z=p.z, x=p.x)


@lemma(26)
def green_round_pink_cup(d: int, a: Label | None = None) -> Script:
    """Z_a slides round a pink cup, and is reversed."""
    a = sample(d, a)
    p, q = yield equation(d, "a > z > x, b > x", "b > z > x, a > x", after={"z": a[::-1]}, z=a)
    for sheet, end in (p, p.b), (q, q.a):
        sheet.use(snake, "pink cup", x=sheet.x, z=pad(sheet, sheet.x, end))
    p.use(D1, a, 1, z=p.z, D=p.all("D")[0])


@lemma(27)
def green_absorbs(d: int) -> Script:
    """(Z(0→1) ⊗ id) ; X(2→1) = Z(1→0) ; Z(0→1)."""
    p, _ = yield equation(d, "z > x > b, a > x", "a > z2, z3 > b")
    p.use(fourier_copy, 0, 0, 1, 1, z=p.z, x=p.x)


@lemma(27)
def pink_absorbs(d: int) -> Script:
    """(X(0→1) ⊗ id) ; Z(2→1) = X(1→0) ; X(0→1)."""
    p, _ = yield equation(d, "x > z > b, a > z", "a > x2, x3 > b")
    p.use(K0, 0, 2, x=p.x, z=p.z)


@lemma(28)
def zero_box(d: int, n: int = 1, m: int = 2) -> Script:
    """box(0)(n→m) = n copies of X(1→0) and m of X(0→1)."""
    p, _ = yield equation(d, "a[i] > z > b[j]", "a[i] > x[i], x2[j] > b[j]", z=box(d, 0), i=n, j=m)
    p.use(Zer, n + m, z=p.z)


@lemma(30)
def wires_reversed(d: int, n: int = 1) -> Script:
    """n wires from outputs of X to a Z = d − n wires from the Z to inputs of X, for 0 < n < d."""
    demand(0 < n < d, "it needs 1 to d − 1 wires")
    rest = "a > z > b, c > x > e, "
    p, _ = yield equation(d, rest + "x >i z", rest + "z >j x", i=n, j=d - n)
    reduce_wires(p, p.z, p.x)


@lemma(34)
def multiplier_then_dualiser(d: int, m: int = 2) -> Script:
    """μ_m ; D = μ_{−m}."""
    p, _ = yield equation(d, "a > m > D > b", "a > m > b", after={"m": -m}, m=m)
    p.use(multiplier_series, m % d, d - 1, m=p.m, m2=dualiser_to_multiplier(p, p.D, p.b))


@lemma(34)
def dualiser_then_multiplier(d: int, m: int = 2) -> Script:
    """D ; μ_m = μ_{−m}."""
    p, _ = yield equation(d, "a > D > m > b", "a > m > b", after={"m": -m}, m=m)
    p.use(multiplier_series, d - 1, m % d, m=dualiser_to_multiplier(p, p.D, p.m), m2=p.m)


@lemma(35)
def dualiser_copy(d: int, n: int = 2) -> Script:
    """D ; Z(1→n) = Z(1→n) ; D on each output."""
    p, _ = yield equation(d, "a > D > z > b[i]", "a > z > D2[i] > b[i]", i=n)
    p.use(D1, p.label(p.z), n, z=p.z, D=p.D)


@lemma(36)
def pink_between_greens(d: int, n: int = 2) -> Script:
    """X(n→1), fed by n green spiders = X(1→n), feeding them, with its input bent into the output."""
    rest = "a[i] > z[i] > b[i], "
    p, _ = yield equation(d, rest + "z[i] > x > c", rest + "c > x > z[i]", i=n)
    p.turn(p.x)


@lemma(37)
def w_from_triangle(d: int) -> Script:
    """W = Z(1→2) ; (X(1→2) ⊗ T) ; (id ⊗ Z(2→1))."""
    by_normal_forms(*(yield equation(d, "a > w > b, w > c", "a > z > x > b, x > z2 > c, z > t > z2")))


@lemma(40)
def pink_ladder(d: int, n: int = 3) -> Script:
    """cross(W_n, X(1→n); Z) = cross(W_n, W_n; Z). With any number of legs, our TA says this already."""
    rest = "a > w > z[i] > b[i], "
    p, _ = yield equation(d, rest + "c > x > z[i]", rest + "c > w2 > z[i]", i=n)
    p.use(TA, n, w=p.w, x=p.x, z=p.z)


@lemma()
def m_box_forms(d: int) -> Script:
    """The two forms of M agree: box(1) ; W_d ; ⊗_{k=1..d} μ_{−k} ; X(d→1) = W ; (V ⊗ box(1)(1→0))."""
    left, weights = "a > z > w > m[i] > x > b", [-k for k in range(1, d + 1)]
    p, q = yield equation(d, left, "a > w > V > b, w > z", z=box(d, 1), m=weights, i=d)
    fuse_pink(p, p.x, unfold_multiplier(p, p.m[-1]).x)
    parts = q.use(VB, V=q.V)
    unfuse(q, q.z, [])
    q.undo(Pcy, box(d, 1), 2, w=q.w, z2=[parts.z, q.z])
    fuse_w(q, q.w, parts.w)


@lemma(44)
def w_between_greens(d: int, k: int = 1, n: int = 2) -> Script:
    """X_k(0→1) ; W_n, feeding n green spiders = its transpose, fed by them."""
    rest = "w > z[i], a[i] > z[i] > b[i], "
    p, _ = yield equation(d, rest + "x > w", rest + "w <> x", after={"x": -k}, x=k, i=n)
    p.turn(p.x)


@lemma(48)
def pinks_into_cup(d: int, n: int = 2, m: int = 2) -> Script:
    """(X(n→1) ⊗ X(m→1)) ; cup = D on the last m inputs ; X(n+m→0)."""
    p, _ = yield equation(d, "a[i] > x > z, b[j] > x2 > z", "a[i] > x, b[j] > D[j] > x", i=n, j=m)
    p.use(S2, "green", z=p.z)
    fuse_pink(p, p.x, p.x2)
    for end in p.b:
        turn_in(p, p.x, end)
