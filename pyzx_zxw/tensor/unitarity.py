"""Recognising a circuit of unitary gates between states and effects. Its rounding errors cannot grow."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ..algebra.modular import is_unit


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

    # The variables at inputs and states, and how many of those are uniform superpositions.
    sources: list[int]
    uniform: int
    # The variables at outputs and at basis effects.
    ends: set[int]
    links: list[Link | Move]
    variables: int


class Scale(NamedTuple):
    """In powers of √d, beside the scalar: the norm of the circuit, and the size of a typical entry."""

    norm: int
    typical: int


def circuit_scale(flow: Flow, dim: int) -> Scale | None:
    """None unless each link in turn is a phase on live variables, or trades some of them for new ones."""
    live, norm, seen = set(flow.sources), flow.uniform, len(flow.sources)
    if len(live) < seen:
        return None
    holders: dict[int, set[int]] = defaultdict(set)
    for number, link in enumerate(flow.links):
        for v, _ in link.coefficients:
            holders[v].add(number)
    links, left = list(flow.links), set(range(len(flow.links)))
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
