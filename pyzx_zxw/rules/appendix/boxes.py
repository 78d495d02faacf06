"""Boxes in a row, and the states that pass through them, from the axioms."""

from collections.abc import Collection

from ...algebra.modular import is_unit
from ...kernel.arithmetic import Label, demand, entry, fourier, same
from ...kernel.axioms import P1
from ...kernel.definitions import HW
from ...kernel.notation import equation
from ...rewriting.scripts import Script, Sheet, lemma
from .linear import (
    basis_through_hadamard,
    basis_through_multiplier,
    copy_state,
    fourier_copy,
    fourier_through_multiplier,
    multiplier_into_hadamard,
    multiplier_series,
    state_label,
)
from .spiders import (
    beyond,
    cancel,
    dualiser_to_multiplier,
    fuse_pink,
    multiplier_one,
)
from .sweeping import by_normal_forms


def fourier_index(a: Label) -> int | None:
    d = len(a) + 1
    found = (r for r in range(d) if same(a[0], fourier(d, r)[0]) and all(map(same, a, fourier(d, r))))
    return next(found, None)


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
    kind, label, is_basis = p.kind(u), p.label(u), p.kind(v) == "X"
    if not is_basis and fourier_index(p.label(v)) is None:
        return False
    # A basis state goes through a multiplier forwards, and a Fourier state backwards.
    if kind == "D":
        dualiser_to_multiplier(p, u, beyond(p, u, v) if is_basis else v)
    elif kind == "μ" and (side == "out") == is_basis and is_unit(label, p.dim):
        p.use(multiplier_inverse, label, m=u)
    elif is_basis:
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
