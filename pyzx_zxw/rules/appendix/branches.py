"""The W node, from the axioms."""

from collections.abc import Sequence
from functools import reduce

from ...kernel.arithmetic import Label, box, demand, entry, fourier, plain, plus
from ...kernel.axioms import AD, BZW, HD, TA, VA, VW, WW, ZV, Bsj, Pcy, Zer
from ...kernel.definitions import MB, W0, W1, WN, YT
from ...kernel.notation import equation
from ...rewriting.scripts import End, Script, Sheet, lemma
from .linear import copy_state, multiplier_merge, open_multipliers
from .spiders import (
    fuse,
    fuse_greens,
    fuse_pinks,
    gather_pinks,
    pad,
    remove_identities,
    sample,
    unfuse,
    unfuse_label,
)


@lemma(39)
def w_copy(d: int, n: int = 2) -> Script:
    """cross(W_n, X(1→n); Z) = Z(2→1) ; W_n."""
    p, _ = yield equation(d, "a > w > z[i] > b[i], c > x > z[i]", "a > z2, c > z2 > w2 > b[i]", i=n)
    other = p.use(TA, n, w=p.w, x=p.x, z=p.z).w2
    p.use(BZW, 2, n, w=[p.w, other], z=p.z)


@lemma(38)
def w_counit(d: int) -> Script:
    """W ; (id ⊗ X_0(1→0)) = the wire."""
    p, q = yield equation(d, "a > w > b, w > x", "a > b")
    z = pad(q, q.a, q.b)
    effects = q.undo(AD, plain(d), box(d, 0), z=unfuse(q, z, []))
    q.undo(w_copy, 2, z2=z, w2=effects.w, a=q.a)
    (zero,) = q.use(Zer, 1, z=effects.z2).x
    copy_state(q, zero, *q.near(zero))
    fuse_pinks(q)
    fuse_greens(q)
    remove_identities(q)
    remove_identities(p)


@lemma()
def w_empty_branch(d: int, n: int = 2) -> Script:
    """W_{n+1} with X_0(1→0) on one output = W_n."""
    p, q = yield equation(d, "a > w > b[i], w > x", "a > w > b[i]", i=n)
    if n:
        p.use(w_counit, w=p.use(WN, n - 1, 2, w=p.w, c=[p.b[0], p.x]).w2, x=p.x)
    else:
        p.use(W1, w=p.w)
        q.use(W0, w=q.w)


def remove_branch(p: Sheet, w: int, zero: int) -> None:
    p.use(w_empty_branch, p.degree(w) - 2, w=w, x=zero)


def split_w(p: Sheet, w: int, ends: Sequence[End]) -> int:
    """A new W below w takes these outputs."""
    if ends:
        return int(p.use(WN, p.degree(w) - 1 - len(ends), len(ends), w=w, c=ends).w2)
    return int(p.undo(W0, x=p.undo(w_empty_branch, p.degree(w) - 1, w=w).x).w)


def fuse_w(p: Sheet, w: int, *lower: int) -> None:
    for v in lower:
        if p.degree(v) > 1:
            p.undo(WN, p.degree(w) - 2, p.degree(v) - 1, w=w, w2=v)
        else:
            remove_branch(p, w, p.use(W0, w=v).x)


def add_effects(p: Sheet, w: int, first: int, *others: int) -> None:
    """Green effects on outputs of w become one."""
    for z in others:
        p.use(AD, p.label(first), p.label(z), w=split_w(p, w, [first, z]), z=first, z2=z)


@lemma()
def triangle_pair(d: int, inverse: bool = False) -> Script:
    """T ; T⁻¹ = T⁻¹ ; T = the wire."""
    p, _ = yield equation(d, "a > t > t2 > b", "a > b", t=inverse, t2=not inverse)
    first, second = p.use(YT, inverse, t=p.t), p.use(YT, not inverse, t=p.t2)
    fuse_w(p, first.w, second.w)
    add_effects(p, first.w, first.z, second.z)
    p.use(w_counit, w=first.w, x=p.use(Zer, 1, z=first.z).x[0])


def exchange(p: Sheet, guard: int, v: int, greens: Sequence[int]) -> int:
    """A pink spider becomes a W, or a W pink. It feeds these green vertices, and so does the guard."""
    rungs = [unfuse(p, z, [guard, v]) for z in greens]
    part = split_w(p, guard, rungs)
    if p.kind(v) == "X":
        v = int(p.use(TA, len(rungs), w=part, x=v, z=rungs).w2)
    else:
        v = int(p.undo(TA, len(rungs), w=part, w2=v, z=rungs).x)
    fuse_w(p, guard, part)
    for z, rung in zip(greens, rungs, strict=True):
        fuse(p, z, rung)
    return v


def total(labels: Sequence[Label]) -> Label:
    return tuple(reduce(plus, entries) for entries in zip(*labels, strict=True))


@lemma(42)
def w_sum(d: int, labels: tuple[Label, ...] | None = None) -> Script:
    """W ; (Z_a ⊗ Z_b) ; X(2→1) = Z_{a+b}(1→1), and likewise with more branches."""
    labels = labels or (sample(d, None), sample(d, None, 3))
    left = "a > w > z[i] > x > b"
    p, _ = yield equation(d, left, "a > z2 > b", z=list(labels), z2=total(labels), i=len(labels))
    effects = [unfuse_label(p, z) for z in p.z]
    line = p.use(w_copy, len(labels), w=p.w, x=p.x, z=p.z)
    add_effects(p, line.w2, *effects)
    p.use(W1, w=line.w2)
    fuse_greens(p)


@lemma()
def seed_label(d: int, a: Label | None = None) -> Script:
    """X_1(0→1) ; Z_a(1→1) = a_{d−1} · X_1(0→1), if that entry is not 0."""
    a = sample(d, a)
    demand(a[-1] != 0, "the last entry of the label is 0")
    p, _ = yield equation(d, "x > z > b", "x > b", a[-1], x=1, z=a)
    copy_state(p, p.x, p.z)


@lemma(43)
def box_state(d: int) -> Script:
    """X_1(0→1) ; W ; (box(1)(1→0) ⊗ id) = box(1)(0→1)."""
    one = box(d, 1)
    p, q = yield equation(d, "x > w > z, w > b", "z2 > b", x=1, z=one, z2=one)
    parts = q.undo(Bsj, 1, z2=q.z2)
    for sheet, x, w in (p, p.x, p.w), (q, parts.x, parts.w):
        scale(sheet, x, w, one)


def scale(p: Sheet, seed: int, w: int, a: Label) -> None:
    """Multiply each branch of X_1 ; W by the label."""
    z = p.undo(seed_label, a, x=seed).z
    for v in p.use(Pcy, a, p.degree(w) - 1, z=z, w=w).z2:
        for host in p.near(v, kind="Z"):
            fuse(p, host, v)


@lemma(45)
def z_state_fan(d: int, a: Label | None = None) -> Script:
    """box(1)(0→1) ; F_a = Z_a(0→1), where F_a is the left side of VA."""
    a = sample(d, a)
    left, weights = "z0 > w > z[i] > m[i] > x > b", [-i for i in range(1, d)]
    p, _ = yield equation(d, left, "z2 > b", z0=box(d, 1), z=[box(d, x) for x in a], m=weights, z2=a, i=d - 1)
    line = p.use(VA, a, w=p.w, z=p.z, m=p.m, x=p.x)
    fuse(p, p.use(ZV, box(d, 1), z=p.z0, V=line.V).z, line.z2)


@lemma(46)
def w_state_fans(d: int, labels: tuple[Label, ...] | None = None) -> Script:
    """box(1)(0→1) ; W ; (F_a ⊗ F_b) = Z(0→1) ; W ; (Z_a ⊗ Z_b), and likewise with more branches."""
    labels = (sample(d, None), sample(d, None, 3)) if labels is None else labels
    left = "z0 > w > w2[i] > z[i,j] > m[i,j] > x[i] > b[i]"
    boxes, weights = [box(d, x) for a in labels for x in a], [-j for _ in labels for j in range(1, d)]
    right = "z3 > w > z2[i] > b[i]"
    p, _ = yield equation(
        d, left, right, z0=box(d, 1), z=boxes, m=weights, z2=list(labels), i=len(labels), j=d - 1
    )
    vs = [p.use(VA, a, w=p.w2[i], z=p.z[i], m=p.m[i], x=p.x[i]).V for i, a in enumerate(labels)]
    p.use(ZV, box(d, 1), z=p.z0, V=p.undo(VW, len(labels), w=p.w, V2=vs).V)


@lemma(47)
def m_box_fan(d: int, a: Label | None = None) -> Script:
    """Z(1→2) ; (id ⊗ (M ; Z_a)) = W_d, whose leg r enters box(a_r)(1→2).

    All first outputs enter one X(d→1), and the second ones pass μ_{−r} into another.
    """
    a = sample(d, a)
    left, right = "a > z > b, z > M > z2 > c", "a > w > z3[r] > x > b, z3[r] > m[r] > x2 > c"
    boxes = [box(d, entry(a, r)) for r in range(d)]
    p, q = yield equation(d, left, right, z2=a, z3=boxes, m=[-r for r in range(d)], r=d)
    parts = p.use(MB, "V", M=p.M)
    fuse_w(p, parts.w, p.undo(VA, a, V=parts.V, z2=p.z2).w)
    p.undo(w_copy, d, z2=p.z, w2=parts.w, a=p.a)
    fuse_greens(p)
    open_multipliers(q, q.x2, q.m[:1])


@lemma()
def hadamard_fan(d: int) -> Script:
    """√d · H = X_1(0→1) ; W, with a branch box(ω^{jk}) for each j and k, which feeds both wires."""
    right = "x > w > z[i,j] > m[i,j] > x2 > a, z[i,j] > m2[i,j] > x3 > b"
    pairs = [(j, k) for j in range(d) for k in range(d)]
    boxes = [box(d, entry(fourier(d, j), k)) for j, k in pairs]
    labels = {"x": 1, "z": boxes, "m": [-j for j, _ in pairs], "m2": [-k for _, k in pairs]}
    p, _ = yield equation(d, "a > h > b", right, 1, -1, None, i=d, j=d, **labels)
    parts = p.undo(HD, h=p.h, a=p.a)
    p.turn(parts.x2)
    rows = [
        p.use(m_box_fan, fourier(d, r), z=parts.z[r], M=parts.M[r], z2=parts.z2[r], a=parts.w)
        for r in range(d)
    ]
    fuse_w(p, parts.w, *(row.w for row in rows))
    firsts = [p.use(multiplier_merge, -r % d, d, x=row.x, m=parts.m[r]).x for r, row in enumerate(rows)]
    gather_pinks(p, parts.x2, firsts)
    gather_pinks(p, parts.x3, [row.x2 for row in rows])


@lemma()
def w_grid(d: int, n: int = 2, m: int = 2) -> Script:
    """Z(1→2) ; (W_n ⊗ W_m) = W_{nm}, with a Z(1→2) on each leg, whose copies merge by rows and by columns."""
    right = "a > w > z2[i,j], b[i] > w3[i] > z2[i,j], c[j] > w4[j] > z2[i,j]"
    p, _ = yield equation(d, "a > z > w > b[i], z > w2 > c[j]", right, i=n, j=m)
    ladder = p.undo(BZW, 2, n, z2=p.z, w2=p.w, a=[p.a, p.w2])
    guard, merge = ladder.w
    grid = p.use(WW, m, n, w=guard, z=ladder.z, w2=p.w2, w3=merge)
    for z, row in zip(ladder.z, grid.w5, strict=True):
        fuse_w(p, guard, p.undo(BZW, 2, m, z2=z, w2=row, a=[guard, *({*p.near(z)} - {guard, row})]).w[0])
