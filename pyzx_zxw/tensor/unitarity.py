"""Recognising a circuit of unitary gates between states and effects. Its rounding errors cannot grow."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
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
    dim_of: Callable[[int], int]


class Scale(NamedTuple):
    """As binary logarithms, beside the scalar: the norm of the circuit, and the size of a typical entry."""

    norm: float
    typical: float


def only_reading(flow: Flow, sources: Mapping[int, int]) -> Flow | None:
    """Without some variables that are functions of others. A link that had one reads its source instead."""
    if not sources.keys().isdisjoint([*flow.sources, *flow.ends, *sources.values()]):
        return None
    links: list[Link | Move] = []
    for link in flow.links:
        if isinstance(link, Link):
            # With a coefficient of 0, a variable cannot be traded for another.
            read = {sources[v]: 0 for v, _ in link.coefficients if v in sources}
            kept = {v: a for v, a in link.coefficients if v not in sources}
            links.append(link._replace(coefficients=[*(kept | read).items()]) if read else link)
        elif sources.keys().isdisjoint([*link.inputs, *link.outputs]):
            links.append(link._replace(controls=[sources.get(v, v) for v in link.controls]))
        else:
            return None
    return flow._replace(links=links, variables=flow.variables - len(sources))


def circuit_scale(flow: Flow) -> Scale | None:
    """None unless it is a circuit. Each phase gadget counts as one gate, if that leaves a circuit."""
    folded, gain = _with_gadgets_folded(flow)
    if gain and (scale := _scale(folded)):
        return Scale(scale.norm + gain, scale.typical + gain)
    return _scale(flow)


def _root_bits(flow: Flow, variables: Iterable[int]) -> float:
    """The binary logarithm of a factor √d for each."""
    return sum(n * math.log2(dim) for dim, n in Counter(map(flow.dim_of, variables)).items()) / 2


def _holders(flow: Flow) -> dict[int, set[int]]:
    holders: dict[int, set[int]] = defaultdict(set)
    for number, link in enumerate(flow.links):
        for v, _ in link.coefficients:
            holders[v].add(number)
    return holders


def _with_gadgets_folded(flow: Flow) -> tuple[Flow, float]:
    """With the binary logarithm of the factor that they bring."""
    characters = [(n, x) for n, x in enumerate(flow.links) if isinstance(x, Link) and not x.is_linear]
    if not characters:
        return flow, 0
    holders, outer = _holders(flow), {*flow.sources, *flow.ends}
    taken = flow.ends | (outer - {*flow.uniform})
    moves, used, gone, hubs = list[Link | Move](), set[int](), set[int](), list[int]()
    for number, (terms, _) in characters:
        first, second = terms[0], terms[-1]
        for (leaf, weight), (hub, _) in ((first, second), (second, first)) if first[1] and second[1] else ():
            if len(holders[leaf]) > 1 or leaf == hub or leaf in taken or hub in outer or hub in gone:
                continue
            found = is_unit(weight, dim := flow.dim_of(hub)) and _gadget(
                flow, holders, outer, hub, number, dim
            )
            if found and used.isdisjoint(found[1]):
                moves.append(found[0])
                hubs.append(hub)
                used |= found[1]
                gone |= {leaf, hub, *found[2]}
    return flow._replace(
        sources=[v for v in flow.sources if v not in gone],
        uniform=[v for v in flow.uniform if v not in gone],
        links=[x for number, x in enumerate(flow.links) if number not in used] + moves,
        variables=flow.variables - len(gone),
    ), 2 * _root_bits(flow, hubs)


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
        if len(others) != 1 or not all(a for _, a in link.coefficients):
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


def _scale(flow: Flow) -> Scale | None:
    """None unless each link in turn is a phase on live variables, or trades some of them for new ones."""
    live, gains, seen = set(flow.sources), list(flow.uniform), len(flow.sources)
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
            (fresh, weight), *others = new
            dim = flow.dim_of(fresh)
            spent = (v for v, a in terms if v in live and len(holders[v]) == 1 and is_unit(a, dim))
            old = next((v for v in spent if v not in flow.ends), None)
            if others or not is_unit(weight, dim):
                continue
            if old is not None:
                live ^= {old, fresh}
                gains += [fresh] * (not is_linear)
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
    norm = _root_bits(flow, [*gains, *live - flow.ends])
    return Scale(norm, norm - _root_bits(flow, live))
