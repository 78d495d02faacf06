"""Finding one side of an equation inside a diagram.

Every vertex must have exactly the legs it has in the pattern. Those that end on the pattern's boundary are
free: they may go anywhere, also to each other. A pink spider may be turned round, X_k(n→m) being X_{−k}(m→n).
Nothing else knows left from right, so a pattern is found in its transposed form too.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from itertools import combinations, product
from typing import TypeAlias

from ..diagram.generators import Boundary, Generator, XSpider, ZBox, flipped, same_generator
from ..diagram.greens import leg_dims
from ..diagram.mixed import MixedBox
from ..diagram.wires import OPPOSITE, Side, number_of
from ..diagram.wiring import Diagram
from ..errors import TooLargeError
from .site import Mismatch

# Where a vertex of the pattern lies, and whether it is turned round there.
Image: TypeAlias = tuple[int, bool]
Embedding: TypeAlias = dict[int, Image]
Ends: TypeAlias = Counter[tuple[Side | None, Side | None]]

# Dead ends, since the last embedding, after which a search gives up.
MAX_DEAD_ENDS = 200_000


class Misfit(Mismatch):
    """The vertices are not this pattern. `vertex` is one that is like none of the pattern's, if any is."""

    def __init__(self, reason: str, pattern: "Pattern", vertex: int | None = None) -> None:
        super().__init__(reason)
        self.pattern, self.vertex = pattern, vertex


def family(generator: Generator) -> type[Generator]:
    return ZBox if isinstance(generator, ZBox) else type(generator)


def side_at(diagram: Diagram, image: Image, side: Side) -> Side | None:
    """The side that a leg counts as being on, or None where sides do not matter.

    At a mixed box, its dimension.
    """
    generator = diagram.generator(image[0])
    if isinstance(generator, MixedBox):
        return str(number_of(side))
    if not generator.sided or (diagram.vertices[image[0]].dim == 2 and isinstance(generator, XSpider)):
        return None
    return OPPOSITE[side] if image[1] else side


def ends_between(diagram: Diagram, a: Image, b: Image) -> Ends:
    return Counter(
        (side_at(diagram, a, leg.side), side_at(diagram, b, leg.far_side))
        for leg in diagram.legs_to(a[0], b[0])
    )


def _legs(diagram: Diagram, image: Image) -> Counter[Side | None]:
    vertex, legs = diagram.vertices[image[0]], Counter[Side | None]()
    if isinstance(vertex.generator, MixedBox):
        return Counter(side_at(diagram, image, leg.side) for leg in diagram.legs(image[0]))
    legs[side_at(diagram, image, "in")] += vertex.inputs
    legs[side_at(diagram, image, "out")] += vertex.outputs
    return legs


def describe(diagram: Diagram, v: int) -> str:
    vertex = diagram.vertices[v]
    if isinstance(vertex.generator, MixedBox):
        return f"{vertex.generator!r} with legs of the dimensions {sorted(leg_dims(diagram, v))!r:.60}"
    where = f" of dimension {vertex.dim}" if diagram.is_mixed and diagram.region_of(v) else ""
    if side_at(diagram, (v, False), "in") is None:
        return f"{vertex.generator!r} with {diagram.degree(v)} leg(s){where}"
    return f"{vertex.generator!r} with {vertex.inputs} in and {vertex.outputs} out{where}"


class Pattern:
    def __init__(self, diagram: Diagram, any_green_label: bool = False) -> None:
        self.diagram = diagram
        self.boundaries = [*diagram.inputs, *diagram.outputs]
        self._any_green_label = any_green_label
        self.inner = [v for v, x in diagram.vertices.items() if not isinstance(x.generator, Boundary)]
        inner = set(self.inner)
        # For each inner vertex, its wires to each inner neighbour.
        self.wires = {
            p: {
                q: ends_between(diagram, (p, False), (q, False))
                for q in diagram.vertices[p].links
                if q in inner
            }
            for p in self.inner
        }
        ranks = {b: i for i, b in enumerate(self.boundaries)}
        neighbours = {b: next(iter(diagram.vertices[b].links)) for b in self.boundaries}
        self.bare_wires = [(a, b) for a, b in neighbours.items() if ranks.get(b, -1) > ranks[a]]
        self._groups = self._order()

    def _order(self) -> list[list[int]]:
        """Depth first, so that a wrong choice shows at once. Interchangeable vertices are placed together."""
        twins: dict[object, list[int]] = defaultdict(list)
        group_of = {}
        for p in self.inner:
            wires = frozenset((q, frozenset(ends.items())) for q, ends in self.wires[p].items())
            vertex = self.diagram.vertices[p]
            kind = vertex.generator, vertex.dim, frozenset(_legs(self.diagram, (p, False)).items()), wires
            group_of[p] = twins[p if p in self.wires[p] or p == self.inner[0] else kind]
            group_of[p].append(p)
        groups: dict[int, list[int]] = {}
        pending = self.inner[::-1]
        while pending:
            group = group_of[pending.pop()]
            if group[0] not in groups:
                groups[group[0]] = group
                pending += sorted(self.wires[group[0]], reverse=True)
        return list(groups.values())

    def images(self, p: int, host: Diagram, v: int) -> list[Image]:
        """The ways in which v is a vertex like p."""
        wanted, found = self.diagram.generator(p), host.generator(v)
        if family(wanted) is not family(found) or host.degree(v) != self.diagram.degree(p):
            return []
        if (dim := host.vertices[v].dim) != self.diagram.vertices[p].dim:
            return []
        turns = [(False, found)]
        if isinstance(found, XSpider) and dim > 2:
            turns.append((True, XSpider(-found.k)))
        is_free = self._any_green_label and isinstance(found, ZBox)
        return [
            (v, turned)
            for turned, generator in turns
            if (is_free or same_generator(wanted, generator, dim))
            and (
                not (found.sided or isinstance(found, MixedBox))
                or _legs(host, (v, turned)) == _legs(self.diagram, (p, False))
            )
        ]

    def embeddings(
        self, host: Diagram, among: Collection[int] | None = None, anchors: Iterable[int] | None = None
    ) -> Iterator[Embedding]:
        """Embeddings into `among`, earlier vertices first, with the first vertex on one of `anchors`."""
        if not self._groups:
            yield {}
            return
        ranks = None if among is None else {v: i for i, v in enumerate(among)}
        placed: Embedding = {}
        used: set[int] = set()
        stack = [self._choices(host, ranks, self._groups[0], placed, used, anchors)]
        dead_ends = 0
        while stack:
            group = self._groups[len(stack) - 1]
            used.difference_update([placed.pop(p)[0] for p in group if p in placed])
            choice = next(stack[-1], None)
            if choice is None:
                stack.pop()
                dead_ends = dead_ends + 1 if len(stack) > 1 else 0
                if dead_ends > MAX_DEAD_ENDS:
                    raise TooLargeError("The rule has too many ways to almost match here. Split it up.")
                continue
            placed.update(zip(group, choice, strict=True))
            used.update(v for v, _ in choice)
            if len(stack) < len(self._groups):
                stack.append(self._choices(host, ranks, self._groups[len(stack)], placed, used, None))
            else:
                dead_ends = 0
                yield dict(placed)

    def _choices(
        self,
        host: Diagram,
        ranks: dict[int, int] | None,
        group: list[int],
        placed: Embedding,
        used: set[int],
        anchors: Iterable[int] | None,
    ) -> Iterator[tuple[Image, ...]]:
        p = group[0]
        known = {q: ends for q, ends in self.wires[p].items() if q in placed or q == p}
        if anchors is None:
            near = [host.vertices[placed[q][0]].links for q in known if q != p]
            pool: Collection[int] = min(near, key=len) if near else ranks or host.vertices
            anchors = sorted(pool) if ranks is None else sorted(ranks.keys() & pool, key=ranks.__getitem__)

        def is_wired(image: Image) -> bool:
            return all(ends <= ends_between(host, image, placed.get(q, image)) for q, ends in known.items())

        ways = (list(filter(is_wired, self.images(p, host, v))) for v in anchors if v not in used)
        fitting = filter(None, ways)
        for some in zip(fitting, strict=True) if len(group) == 1 else combinations(fitting, len(group)):
            yield from product(*some)

    def misfit(self, host: Diagram, vertices: Collection[int]) -> Misfit | None:
        """Why these vertices cannot be the pattern, if one of them shows that on its own."""
        if len(vertices) != len(self.inner):
            wanted = Counter(family(self.diagram.generator(p)).noun for p in self.inner)
            listed = ", ".join(f"{count} × {noun}" for noun, count in wanted.items()) or "none"
            return Misfit(
                f"the rule takes {len(self.inner)} vertices here ({listed}), not {len(vertices)}", self
            )
        kinds: dict[type, list[int]] = defaultdict(list)
        for p, *_ in self._groups:
            kinds[family(self.diagram.generator(p))].append(p)
        among, inner = set(vertices), self.wires.keys()
        unwired = None
        for v in vertices:
            peers = kinds[family(host.generator(v))]
            ways = ((p, image) for p in peers for image in self.images(p, host, v))
            lacks = None
            for p, image in ways:
                lacks = _surroundings(self.diagram, (p, False), inner) - _surroundings(host, image, among)
                if not lacks:
                    break
            if lacks is None:
                options = dict.fromkeys(describe(self.diagram, p) for p in peers[:3])
                need = f"needs {' or '.join(options)}" if peers else f"has no {host.generator(v).noun}"
                return Misfit(f"vertex {v} is {describe(host, v)}, but the rule {need}", self, v)
            if lacks and unwired is None:
                side, noun, far_side = next(iter(lacks))
                far = f"the {far_side}put of a {noun}" if far_side else f"a {noun}"
                unwired = (
                    f"vertex {v} lacks a wire from {f'its {side}put' if side else 'it'} to {far} of the match"
                )
        return None if unwired is None else Misfit(unwired, self)


def _surroundings(
    diagram: Diagram, image: Image, among: Collection[int]
) -> Counter[tuple[Side | None, str, Side | None]]:
    """The wires to the other vertices of the match. A pink neighbour's sides are not known yet."""
    wires: Counter[tuple[Side | None, str, Side | None]] = Counter()
    for leg in diagram.legs(image[0]):
        if leg.neighbour in among:
            other = diagram.generator(leg.neighbour)
            far_side = leg.far_side if flipped(other) is None else None
            wires[side_at(diagram, image, leg.side), other.noun, far_side] += 1
    return wires
