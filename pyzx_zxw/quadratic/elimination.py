"""Summing out as many variables as possible.

At a prime d, what is left of the summable variables are hubs: linear constraints on the others. Each gets a
leaf, which it alone determines. Two labels can be fused just if their variables are then the same linear
function.
"""

import math
from collections.abc import Callable, Collection, Hashable
from typing import Literal, TypeAlias

from ..algebra.modular import is_prime, is_unit
from .euclid import compress
from .form import QuadraticForm

# Which labels move: none, those that meet another label, or also those that can leave the interior.
Fusion: TypeAlias = Literal["none", "meeting", "all"]
Report: TypeAlias = Callable[[int, int], None]
_MAX_HELD = 2


def reduce(form: QuadraticForm, fusion: Fusion, report: Report = lambda done, total: None) -> None:
    """It ends because every round but the last two removes a variable or a label, and none adds any."""
    is_field = is_prime(form.dim)
    total = len(form.matrix.variables)
    leaves: dict[int, int] | None = None
    idle_rounds = 0
    while idle_rounds < (1 if is_field else 2):
        size = len(form.matrix.variables) + len(form.labels)
        waiting = _sweep(
            form, leaves or (), is_field, lambda: report(total - len(form.matrix.variables), total)
        )
        waiting = [v for v in waiting if not _is_wide_sum(form, v)]
        leaves = _give_leaves(form, waiting, leaves, fusion != "none")
        if fusion != "none":
            _fuse_labels(form, leaves, fusion == "all")
        if not is_field:
            compress(form, [v for v in waiting if v in form.matrix.variables and v not in leaves])
        idle_rounds = idle_rounds + 1 if size == len(form.matrix.variables) + len(form.labels) else 0
    report(total, total)


def _is_wide_sum(form: QuadraticForm, v: int) -> bool:
    """As in a normal form. Eliminating along such hubs would join every W node's legs to every later hub."""
    return len(form.held) > _MAX_HELD and len(form.held.intersection(form.edges(v))) > _MAX_HELD


def sum_out(form: QuadraticForm) -> list[int]:
    """The first part of `reduce`, which makes no leaves. Returns the summable variables that are left."""
    return _sweep(form, (), is_prime(form.dim), lambda: None)


def _sweep(
    form: QuadraticForm, first: Collection[int], is_field: bool, tick: Callable[[], None]
) -> list[int]:
    """Take the variables in order, which in a circuit keeps about two for each wire entangled at a time."""
    waiting: set[int] = set()
    pending = sorted(filter(form.is_summable, form.variables()), key=lambda v: (v in first, -v))
    while pending:
        tick()
        v = pending.pop()
        row = form.row(v)
        near = waiting.intersection(row) if len(waiting) > len(row) else {u for u in waiting if u in row}
        partner = next((u for u in sorted(near, reverse=True) if form.can_pivot(u, v)), None)
        if partner is not None:
            if not is_field:
                near |= waiting.intersection(form.edges(partner))
            waiting.remove(partner)
            near.remove(partner)
            form.pivot(partner, v, row)
        elif is_unit(row.get(v, 0), form.dim):
            form.lcomp(v, row)
        else:
            waiting.add(v)
            continue
        if not is_field:
            freed = sorted(u for u in near if is_unit(form.quadratic(u), form.dim))
            waiting.difference_update(freed)
            pending += freed
    return sorted(waiting)


def _give_leaves(
    form: QuadraticForm, waiting: list[int], known: dict[int, int] | None, makes_gadgets: bool
) -> dict[int, int]:
    """Gaussian elimination on the hubs. Returns the leaf of each. A leaf that is there already stays."""

    def candidates(hub: int) -> list[int]:
        edges = form.edges(hub).items()
        return [u for u, weight in edges if not form.is_summable(u) and math.gcd(weight, form.dim) == 1]

    def is_leaf(u: int, hub: int) -> bool:
        edges = form.edges(u) if u in form.matrix.variables and not form.is_summable(u) else {}
        return edges.keys() == {hub} and is_unit(edges[hub], form.dim)

    def merit(u: int) -> tuple[bool, int, int]:
        # The latest interior variable needs no back substitution in a circuit.
        return (False, -form.matrix.rough_degree(u), u) if u in form.pinned else (True, 0, u)

    hubs = [v for v in waiting if form.is_hub(v)]
    if known is None:
        form.matrix.settle()
        small = ((hub, u) for hub in hubs for u in candidates(hub) if form.matrix.rough_degree(u) <= 3)
        known = {hub: u for hub, u in sorted(small, key=lambda pair: merit(pair[1])) if is_leaf(u, hub)}
    leaves = {hub: known[hub] for hub in hubs if hub in known and is_leaf(known[hub], hub)}
    for hub in hubs:
        if hub not in leaves and form.is_hub(hub):
            choice = [u for u in candidates(hub) if makes_gadgets or u in form.pinned]
            if choice:
                leaves[hub] = max(choice, key=merit)
                form.isolate(hub, leaves[hub])
    for v in waiting:
        if v not in leaves and not form.edges(v):
            form.drop(v)
    # At a composite d, a hub's neighbour may be another hub, which then stops being one.
    return {hub: leaf for hub, leaf in leaves.items() if form.is_hub(hub)}


def _fuse_labels(form: QuadraticForm, leaves: dict[int, int], empties_interior: bool) -> None:
    def can_take(target: int, leaf: int) -> bool:
        is_way_out = empties_interior and target in form.pinned and leaf not in form.pinned
        return target in form.labels or is_way_out

    # For each linear function, the leaves that have it, up to a factor and a constant, with their hubs.
    holders: dict[Hashable, list[tuple[int, int]]] = {}
    for hub, leaf in sorted(
        leaves.items() if form.labels else (), key=lambda pair: pair[1] not in form.pinned
    ):
        targets = form.edges(hub)
        del targets[leaf]
        if leaf in form.labels and len(targets) < 2:
            target = next(iter(targets), None)
            if (target is None or can_take(target, leaf)) and form.fuse(leaf, hub, target):
                continue
        same = holders.setdefault(_direction(targets, form.dim), [])
        takers = (holder for holder in reversed(same) if can_take(holder[0], leaf))
        if leaf not in form.labels or not any(form.fuse(leaf, hub, *holder) for holder in takers):
            same.append((leaf, hub))


def _direction(vector: dict[int, int], dim: int) -> Hashable:
    unit = min((u for u, x in vector.items() if math.gcd(x, dim) == 1), default=None)
    scale = 1 if unit is None else pow(vector[unit], -1, dim)
    return frozenset((u, x * scale % dim) for u, x in vector.items())
