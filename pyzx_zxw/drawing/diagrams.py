"""The scene of a diagram."""

from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

from ..algebra.scalar import NO_DIM, in_dimension
from ..algebra.text import shorten
from ..diagram.display import weight_text
from ..diagram.wires import Wire, direction
from ..diagram.wiring import Diagram
from ..layouts.choosing import route
from ..layouts.dimensions import Dimensions, written_dimensions
from ..layouts.routing import Routing
from ..layouts.shapes import along
from ..layouts.skeleton import Skeleton, skeleton
from ..layouts.tags import tag_places
from .glyphs import glyph
from .notation import scalar_text
from .scene import (
    DEEP_BLUE,
    EDGE,
    EDGE_BLUE,
    FAINT,
    INK,
    PAPER,
    Box,
    Curve,
    Group,
    Polygon,
    Scene,
    Shape,
    Text,
    card,
    dimension_tag,
    fitted,
    row,
    summary,
    text_width,
    words,
)
from .wrapping import wrapped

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


class Style(NamedTuple):
    """`has_edges` draws a Hadamard between two green spiders as an edge.

    `has_dims` writes dimensions on a uniform diagram too, as one that stands beside a mixed one needs.
    """

    has_edges: bool = True
    wraps: bool = True
    has_dims: bool = False


def dimension_caption(diagram: Diagram, style: Style) -> str:
    return "dimensions in purple" if diagram.is_mixed or style.has_dims else f"d = {diagram.dim}"


def diagram_card(
    diagram: Diagram,
    labels: bool = False,
    marks: Sequence[Mark] = (),
    keys: Sequence[str] = (),
    show_scalar: bool = True,
    style: Style | None = None,
) -> Scene:
    style = style or Style()
    scene = Figure(diagram, style, is_term=False).scene(labels, marks, keys)
    caption = dimension_caption(diagram, style) if fits(diagram, MAX_VERTICES) else ""
    caption = caption or ("mixed dimensions" if diagram.is_mixed else f"d = {diagram.dim}")
    return card(scene, caption + f", scalar {scalar_text(diagram.scalar)}" * show_scalar)


def _wire_texts(diagram: Diagram, bare: Skeleton) -> dict[int, str]:
    """What is written on wires, by their keys: the weight of a Hadamard edge, unless it is 1."""
    weights = {
        key: weight_text(diagram.generator(v), diagram.vertices[v].dim) for key, v in bare.boxes.items()
    }
    return {key: shorten(text, 12).replace("-", "−") for key, text in weights.items() if text}


class Figure:
    """A diagram as it was when the figure was made, ready to be drawn with different marks."""

    def __init__(
        self, diagram: Diagram, style: Style, limit: int = MAX_VERTICES, is_term: bool = True
    ) -> None:
        self.has_dims = diagram.is_mixed or style.has_dims
        scalar = in_dimension(diagram.scalar, NO_DIM) if self.has_dims else diagram.scalar
        self._scalar, self._wraps = scalar_text(scalar, is_alone=False), style.wraps
        self.routing: Routing | None = None
        if not fits(diagram, limit):
            self._summary = _summary(diagram, is_term)
            return
        bare = skeleton(diagram, style.has_edges)
        self._glyphs = {v: glyph(x.generator, x.dim) for v, x in bare.diagram.vertices.items()}
        self.routing = route(diagram, bare, self._glyphs, is_term)
        self._boxes, self._texts = bare.boxes, _wire_texts(diagram, bare)
        self._dims = written_dimensions(bare, self.routing) if self.has_dims else Dimensions({}, {})
        self._ends = {key: {*bare.diagram.wires[key][:2]} for key in bare.boxes}
        self._data = {v: x.data for v, x in diagram.vertices.items() if x.data}
        self._ports = _misplaced_boundaries(diagram, self.routing)

    def term(self, labels: bool, marks: Sequence[Mark] = ()) -> Scene:
        """As one side of an equation: with its scalar in front."""
        scene = self.scene(labels, marks)
        return scene if self._scalar == "1" else row([words(f"{self._scalar} ·", 12, INK), scene], 6)

    def scene(self, labels: bool, marks: Sequence[Mark], keys: Sequence[str] = ()) -> Scene:
        """The data under these `keys` is written below each vertex."""
        routing = self.routing
        if routing is None:
            return self._summary
        if not (glyphs := self._glyphs):
            return fitted([Box(0, 26, 26, PAPER, 3, EDGE)])
        shapes: list[Shape] = []
        for number, mark in enumerate(marks):
            edges = {
                k for k, v in self._boxes.items() if v in mark.vertices or self._ends[k] <= {*mark.vertices}
            }
            shapes += _ground(
                routing, mark._replace(wires={*mark.wires, *edges}), 5 + 3 * (len(marks) - 1 - number)
            )
        shapes += [Curve(curve) for key, curve in routing.curves.items() if key not in self._boxes]
        shapes += [Curve(routing.curves[key], EDGE_BLUE, is_dashed=True) for key in self._boxes]
        shapes += [_arrowhead(routing, *leg) for leg in routing.bent]
        shapes += self._tags(routing, labels)
        for v, shown in glyphs.items():
            data = [f"{key!s:.40}: {value!s:.200}" for key, value in self._data.get(v, {}).items()]
            title = "; ".join(filter(None, [shown.title, *data[:20]]))
            shapes += (
                [Group(parts, title=title)]
                if (parts := shown.shapes(routing.points[v], routing.facing[v]))
                else []
            )
        for v, shown in glyphs.items() if labels else ():
            name = self._data.get(v, {}).get("name")
            text = str(v) if name is None else f"{v} {shorten(str(name), 24)}"
            shapes.append(Text(routing.points[v] - 1j * (shown.height / 2 + 7), text, 9, _ID_COLOUR))
        for v, dim in self._dims.vertices.items():
            shapes += dimension_tag(routing.points[v] + 1j * (glyphs[v].height / 2 + 8), f"d={dim}")
        for v, own in self._data.items():
            below = routing.points[v] + 1j * (glyphs[v].height / 2 + 8 + 12 * (v in self._dims.vertices))
            lines = [shorten(f"{key}: {own[key]!s:.30}", 24) for key in keys if key in own]
            shapes += [Text(below + 11j * i, text, 9, _ID_COLOUR) for i, text in enumerate(lines)]
        is_abridged = bool(self._data) or any(shown.is_abridged for shown in glyphs.values())
        return (wrapped if self._wraps else fitted)([*shapes, *self._ports], is_abridged)

    def _tags(self, routing: Routing, labels: bool) -> list[Shape]:
        """The texts on wires. With `labels`, a Hadamard edge has the id of its vertex above its weight."""
        ids = {key: str(v) for key, v in self._boxes.items()} if labels else {}
        widths = {
            k: max(text_width(x.get(k, ""), 9) for x in (self._texts, ids)) + 3 for k in self._texts | ids
        }
        widths |= {key: text_width(str(dim), 9) + 4 for key, dim in self._dims.wires.items()}
        shapes: list[Shape] = []
        for key, (_, at) in tag_places(routing, {key: width + 11j for key, width in widths.items()}).items():
            if key in self._dims.wires:
                shapes += dimension_tag(at, str(self._dims.wires[key]))
            if text := self._texts.get(key):
                shapes += [Box(at, text_width(text, 9) + 3, 11, PAPER, 4, ""), Text(at, text, 9, DEEP_BLUE)]
            if key in ids:
                shapes.append(Text(at - (10j if text else 6j), ids[key], 7, FAINT))
        return shapes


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
    loose = (v for v, outline in routing.outlines.items() if outline.form == "end" and diagram.degree(v) != 1)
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
    for v, outline in routing.outlines.items():
        if v in mark.vertices:
            size = outline.width + 2 * border, outline.height + 2 * border
            shapes.append(Box(routing.points[v], *size, mark.colour, min(*size, 22) / 2, ""))
    return shapes


def _arrowhead(routing: Routing, wire: Wire, at_source: bool) -> Polygon:
    """Just clear of the spider: pointing into it on an input, and away on an output.

    Parallel wires have theirs further out, where they are apart.
    """
    curve = routing.curves[wire.key][:: 1 if at_source else -1]
    points = list(along(curve, 1.5))
    clear = routing.outlines[wire.source if at_source else wire.target].height / 2 + 7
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
