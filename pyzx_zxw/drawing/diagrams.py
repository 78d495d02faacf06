"""The scene of a diagram."""

from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

from ..algebra.text import shorten
from ..diagram.wiring import Diagram, Wire, direction
from .notation import scalar_text
from .routing import Routing, route
from .scene import (
    EDGE,
    INK,
    PAPER,
    Box,
    Curve,
    Group,
    Polygon,
    Scene,
    Shape,
    Text,
    along,
    card,
    fitted,
    row,
    summary,
    text_width,
    words,
)

MAX_VERTICES = 1000
# Counting the types of more than this would keep the summary waiting.
_MAX_COUNTED = 100_000
_ID_COLOUR = "#2456c8"
_ADVICE = "Simplify it first, as with full_reduce(g), or read g.stats()."


class Mark(NamedTuple):
    """Vertices, and wires by their keys, to be shown on a coloured ground."""

    colour: str
    vertices: Collection[int]
    wires: Collection[int]


def marking(diagram: Diagram, vertices: Collection[int], colour: str) -> Mark:
    """These vertices and the wires among them."""
    near = (leg for v in vertices for leg in diagram.legs(v))
    return Mark(colour, vertices, {leg.wire.key for leg in near if leg.neighbour in vertices})


def fits(diagram: Diagram, limit: int) -> bool:
    return len(diagram.vertices) <= limit and len(diagram.wires) <= 2 * limit


def diagram_card(
    diagram: Diagram,
    labels: bool = False,
    marks: Sequence[Mark] = (),
    keys: Sequence[str] = (),
    show_scalar: bool = True,
) -> Scene:
    scene = Figure(diagram, is_term=False).scene(labels, marks, keys)
    return card(scene, f"d = {diagram.dim}" + f", scalar {scalar_text(diagram.scalar)}" * show_scalar)


class Figure:
    """A diagram as it was when the figure was made, ready to be drawn with different marks."""

    def __init__(self, diagram: Diagram, limit: int = MAX_VERTICES, is_term: bool = True) -> None:
        self._scalar = scalar_text(diagram.scalar, is_alone=False)
        self._routing = route(diagram, is_term) if fits(diagram, limit) else None
        self._summary = _summary(diagram, is_term) if self._routing is None else Scene()
        self._data = {v: x.data for v, x in diagram.vertices.items() if x.data} if self._routing else {}
        self._ports = _misplaced_boundaries(diagram, self._routing) if self._routing else []

    def term(self, labels: bool, marks: Sequence[Mark] = ()) -> Scene:
        """As one side of an equation: with its scalar in front."""
        scene = self.scene(labels, marks)
        return scene if self._scalar == "1" else row([words(f"{self._scalar} ·", 12, INK), scene], 6)

    def scene(self, labels: bool, marks: Sequence[Mark], keys: Sequence[str] = ()) -> Scene:
        """The data under these `keys` is written below each vertex."""
        routing = self._routing
        if routing is None:
            return self._summary
        if not routing.glyphs:
            return fitted([Box(0, 26, 26, PAPER, 3, EDGE)])
        shapes: list[Shape] = []
        for number, mark in enumerate(marks):
            shapes += _ground(routing, mark, 5 + 3 * (len(marks) - 1 - number))
        shapes += [Curve(curve) for curve in routing.curves.values()]
        shapes += [_arrowhead(routing, *leg) for leg in routing.bent]
        for v, glyph in routing.glyphs.items():
            data = [f"{key!s:.40}: {value!s:.200}" for key, value in self._data.get(v, {}).items()]
            title = "; ".join(filter(None, [glyph.title, *data[:20]]))
            shapes.append(Group(glyph.shapes(routing.points[v], routing.facing[v]), title=title))
        for v, glyph in routing.glyphs.items() if labels else ():
            name = self._data.get(v, {}).get("name")
            text = str(v) if name is None else f"{v} {shorten(str(name), 24)}"
            shapes.append(Text(routing.points[v] - 1j * (glyph.height / 2 + 7), text, 9, _ID_COLOUR))
        for v, own in self._data.items():
            below = routing.points[v] + 1j * (routing.glyphs[v].height / 2 + 8)
            lines = [shorten(f"{key}: {own[key]!s:.30}", 24) for key in keys if key in own]
            shapes += [Text(below + 11j * i, text, 9, _ID_COLOUR) for i, text in enumerate(lines)]
        is_abridged = bool(self._data) or any(glyph.is_abridged for glyph in routing.glyphs.values())
        return fitted([*shapes, *self._ports], is_abridged)


def too_large(vertices: int, wires: int, *more: str, advice: str = _ADVICE) -> Scene:
    return summary(f"Too large to draw: {vertices:,} vertices and {wires:,} wires", *more, advice)


def _summary(diagram: Diagram, is_brief: bool) -> Scene:
    lines = [f"inputs: {len(diagram.inputs):,}, outputs: {len(diagram.outputs):,}"]
    if len(diagram.vertices) <= _MAX_COUNTED and not is_brief:
        counts = Counter(vertex.generator.noun for vertex in diagram.vertices.values())
        counts.pop("boundary", None)
        lines.append(", ".join(f"{noun}: {count:,}" for noun, count in counts.most_common(4)))
    # A single step is drawn up to the same size as a graph.
    advice = "Draw one step: steps=range(i, i + 1)." if fits(diagram, MAX_VERTICES) else _ADVICE
    return too_large(len(diagram.vertices), len(diagram.wires), *lines, advice=advice)


def _misplaced_boundaries(diagram: Diagram, routing: Routing) -> list[Shape]:
    """Inputs are read down the left edge and outputs down the right. Where that would mislead, say so."""
    # While a graph is being built, a boundary may have no wire to show it.
    loose = (v for v, glyph in routing.glyphs.items() if glyph.form == "end" and diagram.degree(v) != 1)
    shapes: list[Shape] = [Box(routing.points[v], 4, 4, INK, 2) for v in loose]
    for ends, name, outward in (diagram.inputs, "in", -1), (diagram.outputs, "out", 1):
        points = [routing.points[v] for v in ends]
        heights = [point.imag for point in points]
        edge = max((outward * point.real for point in routing.points.values()), default=0)
        if heights != sorted(set(heights)) or any(outward * point.real < edge for point in points):
            for number, point in enumerate(points):
                text = f"{name} {number}"
                shapes.append(Text(point + outward * (4 + text_width(text, 9) / 2), text, 9, _ID_COLOUR))
    return shapes


def _ground(routing: Routing, mark: Mark, border: float) -> list[Shape]:
    shapes: list[Shape] = [
        Curve(curve, mark.colour, 2 * border) for key, curve in routing.curves.items() if key in mark.wires
    ]
    for v, glyph in routing.glyphs.items():
        if v in mark.vertices:
            size = glyph.width + 2 * border, glyph.height + 2 * border
            shapes.append(Box(routing.points[v], *size, mark.colour, min(*size, 22) / 2, ""))
    return shapes


def _arrowhead(routing: Routing, wire: Wire, at_source: bool) -> Polygon:
    """Just clear of the spider: pointing into it on an input, and away on an output.

    Parallel wires have theirs further out, where they are apart.
    """
    curve = routing.curves[wire.key][:: 1 if at_source else -1]
    points = list(along(curve, 1.5))
    clear = routing.glyphs[wire.source if at_source else wire.target].height / 2 + 7
    i = next((i for i, point in enumerate(points) if abs(point - points[0]) > clear), len(points) // 2)
    if wire.key in routing.parallel:
        # Each end keeps to its own half.
        middle = min(range(len(points)), key=lambda k: abs(points[k] - curve[len(curve) // 2]))
        i = max(middle - 4 * routing.is_bent(wire, not at_source), 1)
    heading = (points[i] - points[i - 1]) or 1
    heading /= abs(heading) * (
        1 if direction(wire.source_side if at_source else wire.target_side) == "out" else -1
    )
    return Polygon([points[i] + heading * corner for corner in (3.5, -2.5 + 2.4j, -2.5 - 2.4j)], INK)
