"""Finding what really keeps a rule from matching, for `why_not`.

A rule reads its parameters off some vertices and then checks the others, so the check that fails may be at a
vertex that is right as it stands. Here we look for one small change after which the rule does match.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import combinations, islice, permutations, product
from typing import NamedTuple, TypeAlias

from ..algebra.label_maps import fourier_label
from ..algebra.labels import Box
from ..diagram import composition, generators
from ..diagram.generators import BOUNDARY, PLAIN_GREEN, Generator, accepts, is_mixed, is_ordered
from ..diagram.wires import OPPOSITE, Side, Wire
from ..diagram.wiring import Diagram
from ..errors import ZXWError
from .pattern import Misfit, describe, family, side_at
from .site import Match, Mismatch

Test: TypeAlias = Callable[[Diagram, Match], bool]

# The search stops after so much work, counted in wires and entries of labels, or so many trials.
_MAX_WORK = 100_000
_MAX_TRIALS = 600
# How many vertices a message describes, and how many labels of a vertex are tried.
_MAX_NAMED = 4
_MAX_LABELS = 8


class _Change(NamedTuple):
    vertex: int
    make: Callable[[Diagram], object]
    # What the rule needs. By default it is the vertex as the change leaves it.
    need: str | None = None


def obstacle(diagram: Diagram, match: Match, failure: Mismatch, matches: Test, is_local: bool) -> str:
    """The reason to give a user. A rule `is_local` if it looks only at the match and its wires."""
    reason, search = str(failure), _Search(diagram, match, matches)
    if not is_local and (order := search.first_match(_orders(match))):
        return f"the vertices are in the wrong order, and the rule takes them as {order}"
    if is_local and (found := search.diagnosis(failure)):
        return found
    if isinstance(failure, Misfit):
        # No one change helps, so we cannot tell which of the vertices that disagree are the right ones.
        return reason + ", if the other vertices are right" * (failure.vertex is not None and len(match) > 1)
    if is_local and len(match) == 2:
        return reason
    if len(match) > _MAX_NAMED or any(re.search(rf"vertex {v}\b", reason) for v in match):
        return reason
    described = ", and ".join(_is(diagram, v) for v in dict.fromkeys(match))
    return f"{reason} ({described})" if match else reason


def _is(diagram: Diagram, v: int) -> str:
    return f"vertex {v} is {describe(diagram, v)}"


def _named(vertices: Iterable[int]) -> str:
    *others, last = vertices
    return f"vertices {', '.join(map(str, others))} and {last}" if others else f"vertex {last}"


def _orders(match: Match) -> Iterable[Match]:
    """Where the order matters, it is a question of which vertex comes first."""
    return islice(permutations(match), 1, None) if len(match) <= 3 else _each_first(match)


def _each_first(match: Match) -> Iterator[Match]:
    return ((match[i], *match[:i], *match[i + 1 :]) for i in range(1, min(len(match), _MAX_LABELS)))


class _Search:
    def __init__(self, diagram: Diagram, match: Match, matches: Test) -> None:
        self.diagram, self.match, self._matches = diagram, match, matches
        self.vertices = [v for v in dict.fromkeys(match) if diagram.generator(v) != BOUNDARY]
        self.near = sorted({u for v in match for u in diagram.vertices[v].links} - {*match})
        size = (
            sum(map(diagram.degree, match)) + max((diagram.vertices[v].dim for v in match), default=0) // 1000
        )
        self._trials = min(_MAX_TRIALS, _MAX_WORK // (size + 1))

    def _holds(self, diagram: Diagram, match: Match) -> bool:
        self._trials -= 1
        try:
            return self._matches(diagram, match)
        except ZXWError:
            return False

    def first_match(self, matches: Iterable[Match]) -> Match | None:
        return next((x for x in islice(matches, max(self._trials, 0)) if self._holds(self.diagram, x)), None)

    def diagnosis(self, failure: Mismatch) -> str | None:
        if larger := self.first_match((*self.match, *more) for more in self._additions()):
            return f"the match must also have {_named(larger[len(self.match) :])}"
        if not isinstance(failure, Misfit):  # The condition is right, but may not say where it fails.
            # Between two vertices, a condition on a label is clear as it stands.
            labels = self._labels([], is_example=True) if len(self.match) > 2 else ()
            found = self._cures(labels) or self._cures(self._types([]))
            return f"{failure}: {self._listed(found)}" if found else None
        wanted = [failure.pattern.diagram.generator(p) for p in failure.pattern.inner]
        if found := self._cures(self._fewer_legs()) or self._cures(self._labels(wanted)):
            return self._listed(found)
        if found := self._cures(self._types(wanted)) or self._cures(self._more_legs()):
            if (v := failure.vertex) is None or [*found] != [v]:
                return self._listed(found)
            has_peers = family(self.diagram.generator(v)) in map(family, wanted)
            return str(failure) if has_peers else f"{failure}, and needs {found[v]}"
        fewer = combinations(self.match, len(self.match) - 1) if len(self.match) > 1 else ()
        if (smaller := self.first_match(fewer)) and (surplus := {*self.match} - {*smaller}):
            return f"{failure}; the rule matches without {_named(surplus)}"
        return None

    def _listed(self, needs: dict[int, str]) -> str:
        return "; or else ".join(f"{_is(self.diagram, v)}, but the rule needs {x}" for v, x in needs.items())

    def _cures(self, changes: Iterable[_Change]) -> dict[int, str]:
        """For each vertex, what the rule needs it to be, by the first of its changes that makes a match."""
        found: dict[int, str] = {}
        local = composition.subdiagram(self.diagram, [*dict.fromkeys(self.match), *self.near])
        for v, make, need in changes:
            if self._trials <= 0 or len(found) == _MAX_NAMED:
                break
            if v in found:
                continue
            with suppress(ZXWError):  # The new vertex may not fit its wires.
                make(trial := composition.copy(local))
                changed = (trial.vertices[u] for u in self.vertices)
                is_formed = all(accepts(x.generator, x.inputs, x.outputs) for x in changed)
                if is_formed and self._holds(trial, self.match):
                    found[v] = need or describe(trial, v)
        return found

    def _additions(self) -> Iterator[Match]:
        """Each neighbour of the match, and all those of one type."""
        kinds = defaultdict(list)
        for u in self.near:
            if (generator := self.diagram.generator(u)) != BOUNDARY:
                kinds[family(generator)].append(u)
        for some in kinds.values():
            yield from ((u,) for u in some[:_MAX_LABELS])
            if 1 < len(some) <= _MAX_TRIALS:
                yield tuple(some)

    def _replacements(self, wanted: list[Generator], is_same_type: bool) -> Iterator[tuple[int, Generator]]:
        dim = next(filter(None, map(self.diagram.region_of, self.vertices)), self.diagram.some_dim)
        levels = range(min(dim, _MAX_LABELS))
        pool = [*map(self.diagram.generator, self.vertices), PLAIN_GREEN, generators.XSpider()]
        pool += [generators.W(), generators.Dualiser(), generators.VBox(), generators.MBox()]
        pool += [generators.Triangle(), generators.Triangle(inverse=True), generators.green(Box(1))]
        pool += [kind(m) for m in (1, -1) for kind in (generators.Hadamard, generators.Multiplier)]
        pool += [kind(m) for m in levels for kind in (generators.XSpider, generators.Multiplier)]
        pool += [generators.green(fourier_label(r, dim)) for r in (1, -1)] + wanted
        for new in dict.fromkeys(x for x in pool if not is_ordered(x)):
            for v in self.vertices:
                old, vertex = self.diagram.generator(v), self.diagram.vertices[v]
                fits = (
                    not is_ordered(old)
                    and is_mixed(old) == is_mixed(new)
                    and accepts(new, vertex.inputs, vertex.outputs)
                )
                if fits and new != old and (family(new) is family(old)) == is_same_type:
                    yield v, new

    def _labels(self, wanted: list[Generator], is_example: bool = False) -> Iterator[_Change]:
        for v, new in self._replacements(wanted, is_same_type=True):
            need = f"another label, such as {new!r:.80}" if is_example else None
            yield _Change(v, partial(Diagram.set_generator, v=v, generator=new), need)

    def _types(self, wanted: list[Generator]) -> Iterator[_Change]:
        for v, new in self._replacements(wanted, is_same_type=False):
            need = f"a {new.noun} there" + f", such as {new!r:.80}" * bool(vars(new))
            yield _Change(v, partial(Diagram.set_generator, v=v, generator=new), need)

    def _fewer_legs(self) -> Iterator[_Change]:
        """Some of the wires that leave the match from one side of a vertex, or one wire within it."""
        inside = {*self.match}
        for v in self.vertices:
            leaving: dict[Side | None, list[Wire]] = defaultdict(list)
            for leg in self.diagram.sorted_legs(v):
                if leg.neighbour not in inside:
                    leaving[side_at(self.diagram, (v, False), leg.side)].append(leg.wire)
            for wires in leaving.values():
                # A rule leaves few legs free, so those counts are tried even on a vertex with many.
                for kept in dict.fromkeys([len(wires) - 1, *reversed(range(min(len(wires), _MAX_NAMED)))]):
                    yield _Change(v, partial(_cut, wires[kept:]))
        for v in self.vertices:
            for leg in {leg[1:]: leg for leg in self.diagram.sorted_legs(v)}.values():
                if leg.neighbour in inside and leg.neighbour >= v:
                    where = (
                        "from it to itself" if leg.neighbour == v else f"from it to vertex {leg.neighbour}"
                    )
                    yield _Change(v, partial(_cut, [leg.wire]), f"one wire fewer {where}")

    def _more_legs(self) -> Iterator[_Change]:
        for v, side in product(self.vertices, ("in", "out")):
            if not is_ordered(self.diagram.generator(v)) and self.diagram.region_of(v):
                yield _Change(v, partial(_open_leg, v, side))


def _cut(wires: list[Wire], diagram: Diagram) -> None:
    for wire in wires:
        diagram.disconnect(wire)


def _open_leg(v: int, side: Side, diagram: Diagram) -> None:
    diagram.join((v, side), (diagram.add(BOUNDARY, 0, 0, dim=diagram.vertices[v].dim), OPPOSITE[side]))
