"""The 25 axioms, in the paper's order. `notation.py` says how to read them."""

from .arithmetic import Label, box, demand, entry, fourier, only, over, plus, times
from .notation import Equation, Schema, equation, listed_in

AXIOMS: dict[str, Schema] = {}
axiom = listed_in(AXIOMS)

# The ZX part


@axiom
def S1(d: int, a: Label, b: Label, n: int, m: int, wires: int) -> Equation:
    demand(wires > 0, "no wire joins the two")
    after = {"z": tuple(times(x, y) for x, y in zip(a, b, strict=True))}
    return equation(d, "a[i] > z >l z2 > b[j]", "a[i] > z > b[j]", after=after, z=a, z2=b, i=n, j=m, l=wires)


@axiom
def S2(d: int, form: str) -> Equation:
    return equation(d, {"green": "a > z > b", "pink": "a > x > b"}[form], "a > b")


@axiom
def D1(d: int, a: Label, n: int) -> Equation:
    return equation(d, "a[i] > z > D > b", "a[i] > D2[i] > z > b", after={"z": a[::-1]}, z=a, i=n)


@axiom
def Ept(d: int, a: Label) -> Equation:
    return equation(d, "x > z", "", z=a)


@axiom
def B2(d: int, n: int, m: int) -> Equation:
    demand(n > 0 < m, "each spider needs two legs or more")
    return equation(d, "a[i] > z[i] > x[j] > b[j]", "a[i] > x2 > z2 > b[j]", i=n, j=m)


@axiom
def K0(d: int, k: int, n: int) -> Equation:
    return equation(d, "x > z > b[i]", "x2[i] > b[i]", x=k, x2=k, i=n)


@axiom
def K1(d: int, k: int, n: int) -> Equation:
    return equation(d, "a > x > z > b[i]", "a > z > x2[i] > b[i]", x=k, x2=k, i=n)


@axiom
def K2(d: int, k: int, a: Label, n: int) -> Equation:
    factor = entry(a, -k)
    after = {"z": tuple(over(entry(a, j - k), factor) for j in range(1, d))}
    return equation(d, "a > x > z > b[i]", "a > z > x2[i] > b[i]", factor, after=after, x=k, x2=k, z=a, i=n)


@axiom
def Zer(d: int, n: int) -> Equation:
    return equation(d, "z > b[i]", "x[i] > b[i]", z=box(d, 0), i=n)


@axiom
def P1(d: int, form: str) -> Equation:
    left = {"hadamards": "a > h > h2 > b", "multiplier": "b > m > a"}[form]
    return equation(d, left, "a > D > b", m=-1)


@axiom
def H1(d: int, k: int, n: int, m: int) -> Equation:
    left, right = "a[i] > g[i] > z > h[j] > b[j]", "a[i] > h2[i] > z > g2[j] > b[j]"
    return equation(d, left, right, after={"z": fourier(d, -k)}, z=fourier(d, k), i=n, j=m)


# The ZW part


@axiom
def Pcy(d: int, a: Label, n: int) -> Equation:
    return equation(d, "a > z > w > b[i]", "a > w > z2[i] > b[i]", z=a, z2=a, i=n)


@axiom
def Sym(d: int) -> Equation:
    return equation(d, "a > w > b, w > c", "a > w > c, w > b")


@axiom
def BZW(d: int, n: int, m: int) -> Equation:
    demand(n > 0, "the green vertex needs two legs or more")
    return equation(d, "a[i] > w[i] > z[j] > b[j]", "a[i] > z2 > w2 > b[j]", i=n, j=m)


@axiom
def AD(d: int, a: Label, b: Label) -> Equation:
    after = {"z": tuple(plus(x, y) for x, y in zip(a, b, strict=True))}
    return equation(d, "a > w > z, w > z2", "a > z", after=after, z=a, z2=b)


@axiom
def Aso(d: int) -> Equation:
    return equation(d, "a > w > w2 > b, w2 > c, w > e", "a > w > b, w > w2 > c, w2 > e")


@axiom
def WW(d: int, n: int, m: int) -> Equation:
    demand(n > 0 < m, "a W has no outputs")
    guard = "a > w > z[j] > b[j], "
    left = guard + "c[i] >< w2, w3 > z[j], w2 <> w3"
    return equation(d, left, guard + "c[i] > w4[i] >< w5[j], z[j] > w5[j]", i=n, j=m)


# The ZXW part


@axiom
def Bs0(d: int, n: int) -> Equation:
    return equation(d, "x > w > b[i]", "x2[i] > b[i]", i=n)


@axiom
def Bsj(d: int, k: int) -> Equation:
    return equation(d, "x > w > z, w > b", "z2 > b", x=k, z2=only(d, -k, 1))


@axiom
def TA(d: int, n: int) -> Equation:
    demand(n > 0, "there is no green vertex")
    guard = "a > w > z[i] > b[i], "
    return equation(d, guard + "c > x > z[i]", guard + "c > w2 > z[i]", i=n)


@axiom
def HD(d: int) -> Equation:
    left = "x > w > z[r] > M[r] > z2[r] > x3 > b, a > x2 >< m[r], z[r] > m[r]"
    weights, rows = [-r for r in range(d)], [fourier(d, r) for r in range(d)]
    return equation(d, left, "a > h > b", dim_power=1, x=1, m=weights, z2=rows, r=d)


@axiom
def ZV(d: int, a: Label) -> Equation:
    return equation(d, "z > V > b", "z > b", after={"z": (a[-1],) * (d - 1)}, z=a)


@axiom
def VA(d: int, a: Label) -> Equation:
    left, boxes = "a > w > z[i] > m[i] > x > b", [box(d, x) for x in a]
    return equation(d, left, "a > V > z2 > b", z=boxes, m=[-i for i in range(1, d)], z2=a, i=d - 1)


@axiom
def VW(d: int, n: int) -> Equation:
    return equation(d, "a > V > w > b[i]", "a > w > V2[i] > b[i]", i=n)


@axiom
def KZ(d: int, weights: tuple[int, ...]) -> Equation:
    demand(len(weights) > 0 and all(e % d for e in weights), "it needs weights, and none may be 0")
    left = "x > w > b, w > z[i] > c[i], z[i] > m[i] >< x2"
    return equation(d, left, "x > b, x3[i] > c[i]", x=1, m=list(weights), i=len(weights))
