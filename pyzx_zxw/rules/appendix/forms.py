"""The paper's lemmas 1 to 6: what can be done to a normal form, from the axioms.

Here a form has its multipliers unfolded into wires, which the bialgebra rule takes all at once. With no box
that is 0, no two boxes wired alike, and fewer than d wires from a box to an adder, it is unique. The order of
the boxes is no part of a diagram, so lemma 1 needs no more than that.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from ...kernel.arithmetic import box, plain
from ...kernel.axioms import K0, KZ, Ept, Pcy, Zer
from ...kernel.definitions import W1, Mu
from ...kernel.notation import equation
from ...rewriting.scripts import Script, Sheet, lemma
from .branches import (
    box_state,
    exchange,
    fuse_w,
    hadamard_fan,
    remove_branch,
    seed_label,
    split_w,
    w_copy,
    w_empty_branch,
    w_grid,
    w_state_fans,
    w_sum,
    z_state_fan,
)
from .linear import basis_through_multiplier, bialgebra, commute, copy_state, open_multipliers
from .spiders import (
    dualiser_to_multiplier,
    fuse,
    gather_pinks,
    pad,
    pink_pair,
    scatter_pinks,
    turn_in,
    unfold_multiplier,
    unfuse,
    unfuse_label,
)

# Fewer steps than this for each box of a product would be a surprise.
_STEPS_PER_BOX = 10
_BATCH = 16


@dataclass(eq=False)
class Form:
    """X_1 ; W, whose outputs enter the boxes. An adder has inputs from boxes only, and one output."""

    seed: int
    w: int
    adders: list[int]


def boxes(p: Sheet, form: Form) -> list[int]:
    return p.near(form.w, "out")


def adopt(p: Sheet, seed: int) -> Form | None:
    """The form that starts here, if one is drawn as in the paper."""
    if p.kind(seed) != "X" or p.arity(seed) != (1, 0, 1):
        return None
    ((w, side),) = p.ports(seed)
    has_w = p.kind(w) == "W" and side == "in"
    found = p.near(w, "out") if has_w else [w]
    fed: dict[int, list[int]] = defaultdict(list)
    for z in found:
        if p.kind(z) != "Z" or any(x != 0 for x in p.label(z)[:-1]):
            return None
        outputs = p.ports(z)
        outputs.remove((w, "out") if has_w else (seed, "out"))
        for m, side in outputs:
            if p.kind(m) != "μ" or side != "in" or p.ports(m, "out")[0][1] != "in":
                return None
            fed[p.near(m, "out")[0]].append(m)
    if not found or any(p.kind(x) != "X" or p.arity(x) != (0, len(some), 1) for x, some in fed.items()):
        return None
    for x, some in fed.items():
        open_multipliers(p, x, some)
    return tidy(p, Form(seed, w if has_w else p.undo(W1, a=seed, b=w).w, list(fed)))


@lemma()
def basis_form(d: int, k: int = 1) -> Script:
    """X_k(0→1) = the form with one box, which is 1."""
    _, q = yield equation(d, "x0 > b", "x > w > z >i x2 > b", x0=k, x=1, z=box(d, 1), i=k % d)
    q.use(W1, w=q.w)
    m = q.undo(Mu, k % d, z=unfuse(q, q.z, [q.x2] * (k % d)), x=q.x2).m
    q.use(seed_label, box(d, 1), x=q.x, z=q.z)
    q.use(basis_through_multiplier, 1, k, x=q.x, m=m)


def of_basis_state(p: Sheet, x: int) -> Form:
    made = p.use(basis_form, p.label(x), x0=x)
    return Form(made.x, made.w, [made.x2])


def of_green(p: Sheet, z: int) -> Form:
    """Lemma 2. The label becomes a form, and z stays behind it as a plain spider."""
    state = unfuse_label(p, z)
    fan = p.undo(z_state_fan, p.label(state), z2=state)
    open_multipliers(p, fan.x, fan.m)
    return _seeded(p, fan.z0, fan.w, [fan.x])


def of_w(p: Sheet, w: int) -> tuple[Form, list[int]]:
    """Lemma 3. Spiders stay behind the form, to copy the outputs and add them up, and are returned."""
    z, count = pad(p, (w, "in"), *p.ports(w, "in")), p.degree(w) - 1
    state = unfuse(p, z, [])
    ladder = p.undo(w_copy, count, z2=z, w2=w, a=state)
    pads = [pad(p, ladder.w, rung) for rung in ladder.z]
    fans = p.undo(w_state_fans, (plain(p.dim),) * count, z3=state, w=ladder.w, z2=pads)
    fuse_w(p, fans.w, *fans.w2)
    for x, multipliers in zip(fans.x, fans.m, strict=True):
        open_multipliers(p, x, multipliers)
    return _seeded(p, fans.z0, fans.w, fans.x), [ladder.x, *ladder.z]


def _seeded(p: Sheet, state: int, w: int, adders: list[int]) -> Form:
    top = p.undo(box_state, z2=state)
    fuse_w(p, top.w, w)
    return tidy(p, Form(top.x, top.w, adders))


def of_hadamard(p: Sheet, h: int) -> Form:
    """Lemma 4."""
    p.reserve(_STEPS_PER_BOX * p.dim**2)
    fan = p.use(hadamard_fan, h=h)
    for x, rows in (fan.x2, fan.m), (fan.x3, fan.m2):
        open_multipliers(p, x, [m for row in rows for m in row])
    return Form(fan.x, fan.w, [fan.x2, fan.x3])


def product(p: Sheet, first: Form, second: Form) -> Form:
    """Lemma 6."""
    for form in first, second:
        if not boxes(p, form):
            p.undo(Zer, 1, x=[p.undo(w_empty_branch, 0, w=form.w).x])
    rows, columns = boxes(p, first), boxes(p, second)
    p.reserve(_STEPS_PER_BOX * len(rows) * len(columns))
    both = p.undo(K0, 1, 2, x2=[first.seed, second.seed])
    grid = p.use(w_grid, len(rows), len(columns), z=both.z, w=first.w, w2=second.w, b=rows, c=columns)
    parts: dict[int, list[int]] = defaultdict(list)
    for z, w in zip(rows + columns, grid.w3 + grid.w4, strict=True):
        copies = unfuse(p, z, p.near(z, kind="X"))
        labels = p.use(Pcy, p.label(z), p.degree(w) - 1, z=z, w=w).z2
        cells = [p.near(label, kind="Z")[0] for label in labels]
        for cell, label in zip(cells, labels, strict=True):
            fuse(p, cell, label)
        for x in commute(p, exchange(p, grid.w, w, cells), copies).x2:
            parts[p.near(x, "out")[0]].append(x)
    for adder, some in parts.items():
        gather_pinks(p, adder, some)
    return tidy(p, Form(both.x, grid.w, first.adders + second.adders))


def copy_wire(p: Sheet, form: Form, adder: int, z: int) -> None:
    """A plain green spider on the adder's output becomes adders."""
    form.adders.remove(adder)
    form.adders += commute(p, adder, z).x2


def add_wires(p: Sheet, form: Form, x: int) -> None:
    """A plain pink spider becomes an adder. All its legs but perhaps one output come from adders."""
    for adder in {*form.adders}.intersection(p.near(x, "out")):
        parts = unfold_multiplier(p, dualiser_to_multiplier(p, turn_in(p, x, adder), x))
        gather_pinks(p, parts.x, commute(p, adder, parts.z).x2)
        form.adders[form.adders.index(adder)] = parts.x
    fed = {*p.near(x, "in")}
    gather_pinks(p, x, [adder for adder in form.adders if adder in fed])
    form.adders = [adder for adder in form.adders if adder not in fed]
    surplus = [[z] * (n - n % p.dim) for z, n in Counter(p.near(x, "in")).items() if n >= p.dim]
    gather_pinks(p, x, [_cut(p, m) for m in _folded(p, x, surplus)])
    if p.near(x, "out"):
        form.adders.append(x)
    else:
        _keep_zeros(p, form, x)


def trace(p: Sheet, form: Form) -> None:
    """Lemma 5, for every wire between two of its adders."""
    while x := next(([v] for v in form.adders if p.near(v, "out")[0] in form.adders), None):
        form.adders.remove(x[0])
        add_wires(p, form, x[0])


def _folded(p: Sheet, x: int, bundles: Sequence[Sequence[int]]) -> list[int]:
    """Each bundle of wires from a box to x becomes a multiplier."""
    return [
        p.undo(Mu, len(bundle), z=unfuse(p, bundle[0], [part] * len(bundle)), x=part).m
        for bundle, part in zip(bundles, scatter_pinks(p, x, bundles), strict=True)
    ]


def _cut(p: Sheet, m: int) -> int:
    """μ_0 leaves a pink state."""
    (z,), parts = p.near(m, "in"), unfold_multiplier(p, m)
    fuse(p, z, parts.z)
    return int(parts.x)


@lemma()
def pink_empty(d: int) -> Script:
    """X_0(0→0) = the empty diagram."""
    p, _ = yield equation(d, "x", "")
    effect = p.undo(pink_pair, 0, 0, 0, 0, 0, 0, x=p.x).x2
    p.use(Ept, box(d, 0), x=p.x, z=p.undo(Zer, 1, x=[effect]).z)


def _keep_zeros(p: Sheet, form: Form, x: int) -> None:
    """x has no output, so the boxes that feed it go, by KZ."""
    counts = Counter(p.near(x, "in"))
    if not counts:
        p.use(pink_empty, x=x)
    else:
        multipliers = _folded(p, x, [[z] * n for z, n in counts.items()])
        rungs = [unfuse(p, z, [form.w, m]) for z, m in zip(counts, multipliers, strict=True)]
        doomed = {*rungs}
        rest = split_w(p, form.w, [z for z in boxes(p, form) if z not in doomed])
        zeros = p.use(KZ, tuple(counts.values()), x=form.seed, w=form.w, z=rungs, m=multipliers, x2=x).x3
        form.w = rest
        _absorb(p, [v for zero, z in zip(zeros, counts, strict=True) for v in copy_state(p, zero, z)])
    tidy(p, form)


def _absorb(p: Sheet, zeros: Sequence[int]) -> None:
    """States |0⟩ on inputs of adders and on outputs of the W."""
    by_host: dict[int, list[int]] = defaultdict(list)
    for x in zeros:
        by_host[p.near(x)[0]].append(x)
    for host, some in by_host.items():
        if p.kind(host) == "X":
            gather_pinks(p, host, some)
        else:
            _remove_branches(p, host, some)


def _remove_branches(p: Sheet, w: int, zeros: Sequence[int]) -> None:
    """Those of a large W go in batches, since a step costs as much as its vertices have legs."""
    if len(zeros) <= _BATCH:
        for x in zeros:
            remove_branch(p, w, x)
        return
    size = max(_BATCH, -(-len(zeros) // _BATCH))
    for start in range(0, len(zeros), size):
        batch = zeros[start : start + size]
        _remove_branches(p, part := split_w(p, w, batch), batch)
        fuse_w(p, w, part)


def tidy(p: Sheet, form: Form) -> Form:
    """Add up the boxes that are wired alike, and leave out those that are 0."""
    alike: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for z in boxes(p, form):
        alike[tuple(sorted(p.near(z, kind="X")))].append(z)
    groups = [group for group in alike.values() if len(group) > 1]
    sums: dict[int, list[int]] = {group[0]: [] for group in groups}
    for x in form.adders if groups else ():
        bundles = [group for group in groups for _ in range(p.near(group[0]).count(x))]
        for group, part in zip(bundles, scatter_pinks(p, x, bundles), strict=True):
            sums[group[0]].append(part)
    for group, pinks in zip(groups, sums.values(), strict=True):
        greens = [unfuse(p, z, pinks) for z in group]
        line = p.undo(bialgebra, len(group), len(pinks), z2=greens, x2=pinks)
        labels = tuple(map(p.label, group))
        fuse(p, p.use(w_sum, labels, w=split_w(p, form.w, group), z=group, x=line.x).z2, line.z)
    _absorb(p, [x for z in boxes(p, form) if p.label(z)[-1] == 0 for x in p.use(Zer, p.degree(z), z=z).x])
    return form
