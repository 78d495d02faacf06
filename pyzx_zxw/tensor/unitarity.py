"""Recognising a circuit of unitary gates between states and effects. Its rounding errors cannot grow."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..algebra.labels import PLAIN, Label
from ..algebra.modular import is_unit
from .gadgets import makes_powers


class Link(NamedTuple):
    """A factor, with the coefficient of each of its variables: a linear equation, or else a character."""

    coefficients: Sequence[tuple[int, int]]
    is_linear: bool


class Move(NamedTuple):
    """A unitary matrix, which trades its inputs for its outputs and only looks at its controls."""

    inputs: Sequence[int]
    outputs: Sequence[int]
    controls: Sequence[int]

    @property
    def coefficients(self) -> list[tuple[int, int]]:
        return [(v, 1) for v in (*self.inputs, *self.outputs, *self.controls)]


class Flow(NamedTuple):
    """A model whose labels are phases and whose matrices are unitary, as it was read."""

    # The variables at inputs and states, and those of them that are uniform superpositions.
    sources: list[int]
    uniform: list[int]
    # The variables at outputs and at basis effects.
    ends: set[int]
    links: list[Link | Move]
    variables: int
    labels: Mapping[int, Sequence[Label]]


class Scale(NamedTuple):
    """In powers of √d, beside the scalar: the norm of the circuit, and the size of a typical entry."""

    norm: int
    typical: int


def circuit_scale(flow: Flow, dim: int) -> Scale | None:
    """None unless it is a circuit. Each phase gadget counts as one gate, if that leaves a circuit."""
    folded, gadgets = _with_gadgets_folded(flow, dim)
    if gadgets and (scale := _scale(folded, dim)):
        return Scale(scale.norm + 2 * gadgets, scale.typical + 2 * gadgets)
    return _scale(flow, dim)


def _holders(flow: Flow) -> dict[int, set[int]]:
    holders: dict[int, set[int]] = defaultdict(set)
    for number, link in enumerate(flow.links):
        for v, _ in link.coefficients:
            holders[v].add(number)
    return holders


def _with_gadgets_folded(flow: Flow, dim: int) -> tuple[Flow, int]:
    characters = [(n, x) for n, x in enumerate(flow.links) if isinstance(x, Link) and not x.is_linear]
    if not characters:
        return flow, 0
    holders, outer = _holders(flow), {*flow.sources, *flow.ends}
    taken = flow.ends | (outer - {*flow.uniform})
    moves, used, gone = list[Link | Move](), set[int](), set[int]()
    for number, ((first, second), _) in characters:
        for (leaf, weight), (hub, _) in (first, second), (second, first):
            if len(holders[leaf]) > 1 or leaf == hub or leaf in taken or hub in outer or hub in gone:
                continue
            found = is_unit(weight, dim) and _gadget(flow, holders, outer, hub, number, dim)
            if found and used.isdisjoint(found[1]):
                moves.append(found[0])
                used |= found[1]
                gone |= {leaf, hub, *found[2]}
    return flow._replace(
        sources=[v for v in flow.sources if v not in gone],
        uniform=[v for v in flow.uniform if v not in gone],
        links=[x for number, x in enumerate(flow.links) if number not in used] + moves,
        variables=flow.variables - len(gone),
    ), len(moves)


def _gadget(
    flow: Flow, holders: Mapping[int, set[int]], outer: set[int], hub: int, stem: int, dim: int
) -> tuple[Move, set[int], list[int]] | None:
    """The gate around a hub, its links, and the variables that are multiples of the hub."""
    clocks, shifts = dict[int, int](), list[tuple[int, int, int]]()
    used, multiples = set(holders[hub]), []
    for number in holders[hub] - {stem}:
        if not isinstance(link := flow.links[number], Link):
            return None
        others = [term for term in link.coefficients if term[0] != hub]
        if len(others) != 1:
            return None
        if not link.is_linear:
            clocks[others[0][0]] = others[0][1]
            continue
        ((y, b),) = others
        if len(holders[y]) != 2 or y in outer or flow.labels.get(y) or not is_unit(b, dim):
            return None
        (user,) = holders[y] - {number}
        adder = flow.links[user]
        if not isinstance(adder, Link) or len(adder.coefficients) != 3 or user in used:
            return None
        (before, minus_a), (after, a) = (term for term in adder.coefficients if term[0] != y)
        if (a + minus_a) % dim or not is_unit(a, dim):
            return None
        step = dict(adder.coefficients)[y] * dict(link.coefficients)[hub] * pow(a * b, -1, dim)
        shifts.append((before, after, step))
        used.add(user)
        multiples.append(y)
    twist = sum(step * (clocks.pop(before, 0) - clocks.pop(after, 0)) for before, after, step in shifts)
    label, *more = flow.labels.get(hub) or [PLAIN]
    if more or not makes_powers(label, twist, dim):
        return None
    return Move([x[0] for x in shifts], [x[1] for x in shifts], list(clocks)), used, multiples


def _scale(flow: Flow, dim: int) -> Scale | None:
    """None unless each link in turn is a phase on live variables, or trades some of them for new ones."""
    live, norm, seen = set(flow.sources), len(flow.uniform), len(flow.sources)
    if len(live) < seen:
        return None
    holders, links, left = _holders(flow), list(flow.links), set(range(len(flow.links)))
    pending = [number for v in live for number in holders[v]]
    while pending:
        if (number := pending.pop()) not in left:
            continue
        link = links[number]
        terms, is_linear = link.coefficients, isinstance(link, Link) and link.is_linear
        if isinstance(link, Move):
            # The transpose of a unitary is one too.
            olds, news = link[:2] if live.issuperset(link.inputs) else (link.outputs, link.inputs)
            is_ready = all(v in live and len(holders[v]) == 1 and v not in flow.ends for v in olds)
            if not (is_ready and live.issuperset(link.controls) and live.isdisjoint(news)):
                continue
            if len(dict(terms)) < len(terms):
                continue
            live.symmetric_difference_update((*olds, *news))
            seen += len(news)
            for v in news:
                pending += holders[v]
        elif new := [(v, a) for v, a in terms if v not in live]:
            spent = (v for v, a in terms if v in live and len(holders[v]) == 1 and is_unit(a, dim))
            old = next((v for v in spent if v not in flow.ends), None)
            (fresh, weight), *others = new
            if others or not is_unit(weight, dim):
                continue
            if old is not None:
                live ^= {old, fresh}
                norm += not is_linear
            elif is_linear and len(terms) == 2 == len(holders[fresh]) and fresh not in flow.ends:
                # A multiple of a live variable, as in a power of SUM, stands for that variable in its one
                # use.
                (user,), ((v, a),) = holders[fresh] - {number}, (x for x in terms if x[0] != fresh)
                if not isinstance(using := links[user], Link) or v in dict(using.coefficients):
                    continue
                renamed = [(v, a * b) if u == fresh else (u, b) for u, b in using.coefficients]
                links[user] = using._replace(coefficients=renamed)
                holders[v].add(user)
            else:
                continue
            seen += 1
            pending += holders[fresh]
        elif is_linear:
            continue
        left.remove(number)
        for v, _ in terms:
            holders[v].discard(number)
            if len(holders[v]) == 1:
                pending += holders[v]
    if left or seen < flow.variables:
        return None
    norm += len(live - flow.ends)
    return Scale(norm, norm - len(live))
