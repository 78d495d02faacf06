"""From a picture to a diagram. Our own figures are read like any other: the drawing gives the tensor."""

from collections import defaultdict
from itertools import pairwise

from ...algebra.modular import as_dimension
from ...algebra.scalar import NO_DIM, Scalar, multiply_by_root
from ...diagram import generators as types
from ...diagram.backend import as_position
from ...diagram.generators import Generator, accepts
from ...diagram.mixed import MixedBox
from ...diagram.wires import Side
from ...diagram.wiring import Diagram
from ...errors import FormatError
from .. import files
from ..pyzx_parts import check_direction
from ..values import checked_data, located
from . import dimensions, lettering, notes, qubits, strands, symbols, syntax
from .dimensions import Dimensions
from .geometry import DOWN, ON, RIGHT, Grid, along
from .strands import End
from .syntax import Edge, Node, Options, Picture

DIRECTIONS = {"down": DOWN, "right": RIGHT}
# A leg within 10° of square to the flow has no side. One within 20° of an axis runs along it.
_SLANTED, _PARALLEL = 0.17, 0.94
_MARK_REACH = 0.9
# Any other option might turn, move, hide or relabel what is drawn.
_HARMLESS = frozenset({notes.KEY, "thick", "thin", "line width", "font"})
_PICTURE_OPTIONS = _HARMLESS | {
    *notes.DECLARATION,
    *notes.version_mark(2),
    *notes.EDGE_DEFAULTS,
    *notes.MIXED_DEFAULTS,
    "baseline",
    "tikzfig",
    "scale",
    "transform shape",
}
_NODE_OPTIONS = _HARMLESS | {"inner sep", "minimum size", "minimum width", "minimum height"}
_EDGE_OPTIONS = _HARMLESS | {"style", "-", "in", "out", "bend left", "bend right", "looseness", "loop"}


def from_text(text: str | bytes, dim: int | None, direction: str | None) -> Diagram:
    if not isinstance(text, str | bytes):
        raise FormatError(f"Expected the text of a figure, not {text!r:.60}. A path goes to load().")
    text = syntax.decode(text) if isinstance(text, bytes) else text
    picture = syntax.parse(text)
    with located(picture.place):
        if (version := picture.options.get(notes.VERSION_KEY, "2")) not in notes.VERSIONS:
            raise FormatError(
                f"Its version {version!r:.40} is newer than our {notes.VERSIONS[-1]}. Upgrade pyzx_zxw."
            )
        noted = notes.read(picture.options)
        check_direction(noted.get("direction"))
    check_direction(direction := direction or noted.get("direction"))
    _check_options(picture)
    if is_labelled := dimensions.has_dimensions(picture):
        if theirs := next((node for node in picture.nodes if node.style in qubits.STYLES), None):
            raise theirs.error(f"The style {theirs.style!r} is PyZX's, for qubits alone. Use our styles.")
    elif dim is None and picture.is_generated and qubits.is_for_pyzx(picture, None):
        dim = 2
    if dim is not None or "dim" in noted or not is_labelled:
        dim = _dimension(dim, noted.get("dim"), picture)
    is_for_pyzx = not is_labelled and qubits.is_for_pyzx(picture, dim)
    wires = strands.follow([edge for edge in picture.edges if _is_wire(edge, is_for_pyzx)])
    if is_for_pyzx:
        return qubits.read(picture, wires, text, direction)
    written_for = dim if "dim" in noted else NO_DIM if version == "4" else None
    return _read(picture, wires, dim, written_for, direction)


def _read(
    picture: Picture,
    drawn: list[strands.Strand],
    dim: int | None,
    written_for: int | None,
    direction: str | None,
) -> Diagram:
    """`dim` is that of the wires that no label reaches."""
    ends = {end.node for wire in drawn for end in wire.ends or ()}
    vertices = [node for node in picture.nodes if node.style != "none" or node in ends]
    beside = dimensions.attach_labels(picture, drawn)
    places = {node: place for node in vertices if (place := _noted_place(node))}
    _check_dashed(drawn, vertices)
    bends = {bend for wire in drawn for bend in wire.bends if _is_unmoved(bend)}
    wires = strands.thread(drawn, vertices, bends | places.keys())
    if dim is None or dimensions.has_dimensions(picture):
        dims = dimensions.infer(wires, vertices, beside, dim)
    else:
        dims = Dimensions(dim, dict.fromkeys(wires, dim), dict.fromkeys(vertices, dim))
    generators = _generators(wires, dims, written_for)
    scalar, captions = _read_texts(picture, ends, generators, dims.whole, written_for or dims.whole)
    strands.check_clear(drawn, captions)
    legs: dict[Node, list[End]] = defaultdict(list)
    for end in (end for wire in wires for end in wire.ends or ()):
        legs[end.node].append(end)
    flow = DIRECTIONS[direction] if direction else _flow(generators, legs, dims)
    if len(places) < len(vertices):
        places = _drawn_places(vertices, flow)
    diagram = Diagram(max(dims.whole, 2))
    ids = _add_vertices(diagram, generators, places, dims)
    diagram.settle()
    diagram.set_scalar(scalar)
    ordered = {
        leg: side
        for node, own in dimensions.legs_of(wires).items()
        if types.is_ordered(generators[node])
        for leg, side in zip(own, dimensions.ordered_sides(node, generators[node], own), strict=True)
    }
    for wire in wires:
        _add_wire(diagram, wire, dims.wires[wire], ids, flow, ordered)
    for node, generator in generators.items():
        vertex = diagram.vertices[ids[node]]
        if not accepts(generator, vertex.inputs, vertex.outputs):
            raise node.error(
                f"A {generator.noun} takes {generator.legs_wanted}, but as drawn it has {vertex.inputs} in "
                f"and {vertex.outputs} out."
            )
        with located(node.place):
            diagram.check_legs([ids[node]])
    open_ends = [legs[node][0] for node in vertices if node.style == "none"]
    diagram.inputs, diagram.outputs = (
        {ids[node]: None for node in _in_order([x.node for x in open_ends if _side(x, flow) == side], flow)}
        for side in ("out", "in")
    )
    return diagram


def _generators(
    wires: list[strands.Strand], dims: Dimensions, written_for: int | None
) -> dict[Node, Generator]:
    generators: dict[Node, Generator] = {}
    for node, dim in dims.vertices.items():
        with located(node.place):
            generators[node] = (
                types.BOUNDARY if node.style == "none" else symbols.generator(node, dim, written_for)
            )
    for wire in wires:
        for node, _ in wire.ends or ():
            is_mixed = dims.wires[wire] != dims.vertices[node]
            if is_mixed and isinstance(green := generators[node], types.ZBox):
                generators[node] = MixedBox(green)
    for node, generator in generators.items():
        if dims.vertices[node] == 1 and isinstance(generator, types.ZBox):
            generators[node] = MixedBox(generator)
    return generators


def _dimension(dim: int | None, noted: str | None, picture: Picture) -> int:
    if dim is not None:
        if noted not in (None, str(as_dimension(dim))):
            raise FormatError(f"The figure was written for d = {noted:.30}, not {dim}. Leave dim out.")
        return as_dimension(dim)
    if noted is None or not symbols.INTEGER.fullmatch(noted):
        raise FormatError("The figure does not say its dimension. Pass dim=.")
    with located(picture.place):
        return as_dimension(int(noted))


def _unknown(options: Options, known: frozenset[str]) -> str:
    key = next((key for key in options if key not in known), None)
    return "" if key is None else f"The option {key!r:.40} may change what is drawn. Remove it."


def _check_options(picture: Picture) -> None:
    if reason := _unknown(picture.options, _PICTURE_OPTIONS):
        raise FormatError(f"{picture.place}: {reason}")
    if (syntax.decimal(picture.options.get("scale", "1")) or 0) <= 0:
        raise FormatError(f"{picture.place}: Its scale must be a positive number.")
    known = {*symbols.STYLES, *symbols.CAPTION_STYLES, *qubits.STYLES}
    for node in picture.nodes:
        if not node.style:
            node.style = next(
                (key for key, value in node.options.items() if key in known and not value), "none"
            )
            node.options.pop(node.style, None)
        if node.style not in known:
            raise node.error(
                f"The style {node.style!r:.40} is none of ours ({', '.join(symbols.STYLES)}), "
                f"of the captions' ({', '.join(symbols.CAPTION_STYLES)}) "
                f"or of PyZX's ({', '.join(qubits.STYLES)})."
            )
        if node.style in (*symbols.CAPTION_STYLES, lettering.DIMENSION):
            node.caption, node.style = node.style, "none"
        if reason := _unknown(node.options, _NODE_OPTIONS):
            raise node.error(reason)


def _is_wire(edge: Edge, is_for_pyzx: bool) -> bool:
    style = edge.style
    if style == "braceedge":
        return False
    if style not in (qubits.EDGE_STYLES if is_for_pyzx else ("none", lettering.EDGE)):
        raise edge.error(f"The style {style!r:.40} is not that of a plain wire. Draw any H as an hbox.")
    if reason := _unknown(
        edge.options,
        _EDGE_OPTIONS | ({"min distance", "every loop/.style"} if "loop" in edge.options else set()),
    ):
        raise edge.error(reason)
    if "loop" in edge.options and edge.source is not edge.target:
        raise edge.error("A loop must end where it starts.")
    return True


def _read_texts(
    picture: Picture, ends: set[Node], generators: dict[Node, Generator], dim: int, written_for: int
) -> tuple[Scalar, list[Node]]:
    """The product of the factors, and the captions. It inverts the triangles that have a −1 beside them."""
    grid, scalar, captions = None, None, []
    texts = (node for node in picture.nodes if node.style == "none" and not dimensions.is_label(node))
    for node in (node for node in texts if node.label.strip()):
        with located(node.place):
            meaning = symbols.free_text(node, dim, written_for)
        if meaning != "caption" and node in ends:
            raise node.error("The end of a wire cannot carry a factor or an exponent.")
        if isinstance(meaning, Scalar):
            if scalar is not None:
                meaning.mult_with_scalar(scalar)
            scalar = meaning
            continue
        grid = grid or Grid(vertex for vertex in generators if vertex.style != "none")
        near = sorted((abs(x.at - node.at), x.name, x) for x in grid.around(node.at))
        if meaning == "inverse":
            gap, _, nearest = near[0] if near else (0, "", node)
            is_alone = gap < _MARK_REACH and (len(near) < 2 or near[1][0] > 1.25 * gap)
            if not is_alone or generators.get(nearest) != types.Triangle():
                raise node.error("An exponent −1 must stand beside one triangle, and nearest to it.")
            generators[nearest] = types.Triangle(True)
        elif near and near[0][0] < 2 * ON:
            raise node.error(f"Its text lies on node ({near[0][1]}). Make it that node's label, or move it.")
        elif node not in ends and not node.caption:
            captions.append(node)
    return Scalar(dim) if scalar is None else scalar, captions


def _check_dashed(wires: list[strands.Strand], vertices: list[Node]) -> None:
    """A dashed edge is a Hadamard only by its weight's node, which in turn shows only by the dashes."""
    dashed: set[Node] = set()
    for wire in (wire for wire in wires if wire.styled):
        weights = [end.node for end in wire.ends or () if end.node.style == lettering.WEIGHT]
        if len(weights) != 1:
            raise wire.styled[0].error(
                f"An edge of style {lettering.EDGE} needs a node of style {lettering.WEIGHT} at one end, "
                "which is the Hadamard. Add one, or draw a plain wire."
            )
        dashed.update(weights)
    for node in vertices:
        if node.style == lettering.WEIGHT and node not in dashed:
            raise node.error(f"It needs edges of style {lettering.EDGE}. On a plain wire, draw an hbox.")


def _is_unmoved(node: Node) -> bool:
    """Whether it is still where we drew it."""
    with located(node.place):
        x, y = (syntax.decimal(notes.read(node.options).get(key, "")) for key in "xy")
    return x is not None and y is not None and abs(complex(x, y) - node.at) <= 0.01


def _noted_place(node: Node) -> tuple[float, float] | None:
    """Its qubit and row, unless it has been moved."""
    if not _is_unmoved(node):
        return None
    with located(node.place):
        noted = notes.read(node.options)
        qubit, row = (as_position(files.parse_json(noted.get(key, "null"))) for key in ("qubit", "row"))
        return qubit, row


def _across(node: Node, flow: complex) -> float:
    return along(node.at, RIGHT if flow == DOWN else DOWN)


def _drawn_places(vertices: list[Node], flow: complex) -> dict[Node, tuple[float, float]]:
    side, start = min(_across(x, flow) for x in vertices), min(along(x.at, flow) for x in vertices)
    return {node: (_across(node, flow) - side, along(node.at, flow) - start) for node in vertices}


def _has_sides(generator: Generator, dim: int) -> bool:
    """Modulo 2, a pink spider's inputs and outputs count alike."""
    return generator.sided and not (dim == 2 and isinstance(generator, types.XSpider))


def _flow(generators: dict[Node, Generator], legs: dict[Node, list[End]], dims: Dimensions) -> complex:
    """The direction of reading: by the open ends, or without any, by the legs whose side depends on it."""
    telling = [end for node in generators if node.style == "none" for end in legs[node]] or [
        end
        for node, generator in generators.items()
        if _has_sides(generator, dims.vertices[node]) and node.style not in symbols.INPUT_AT
        for end in legs[node]
    ]
    if not telling:
        return DOWN
    worst = {flow: min(abs(along(end.direction, flow)) for end in telling) for flow in (DOWN, RIGHT)}
    for flow, other in (DOWN, RIGHT), (RIGHT, DOWN):
        # In a slanted figure, one end that runs along this flow rules the other out.
        if worst[flow] > _PARALLEL or worst[flow] > _SLANTED > worst[other]:
            return flow
    node = min(telling, key=lambda end: abs(along(end.direction, DOWN))).node
    raise node.error(
        "Its wire does not tell whether the figure reads top to bottom or left to right. "
        'Pass direction="down" or direction="right".'
    )


def _side(end: End, flow: complex) -> Side:
    """A leg that points downstream is an output."""
    slope = along(end.direction, flow)
    if abs(slope) < _SLANTED:
        raise end.node.error(
            "A wire meets it sideways, so it may be an input or an output. Bend the wire with in= or out=."
        )
    return "out" if slope > 0 else "in"


def _in_order(nodes: list[Node], flow: complex) -> list[Node]:
    ordered = sorted(nodes, key=lambda node: _across(node, flow))
    for a, b in pairwise(ordered):
        if _across(b, flow) - _across(a, flow) < 0.01:
            raise b.error(f"This open end is in line with node ({a.name}), so they have no order. Move one.")
    return ordered


def _add_vertices(
    diagram: Diagram,
    generators: dict[Node, Generator],
    places: dict[Node, tuple[float, float]],
    dims: Dimensions,
) -> dict[Node, int]:
    ids = symbols.vertex_ids(list(generators))
    diagram.next_vertex = max([-1, *ids.values()]) + 1
    for node, generator in generators.items():
        with located(node.place):
            v = diagram.add(generator, *places[node], ids[node], dims.vertices[node])
            if data := notes.read(node.options).get("data"):
                diagram.vertices[v].data = checked_data(notes.unpacked(data))
    return ids


def _add_wire(
    diagram: Diagram,
    strand: strands.Strand,
    dim: int,
    ids: dict[Node, int],
    flow: complex,
    ordered: dict[tuple[strands.Strand, int], Side],
) -> None:
    """`ordered` has the sides of the legs of splitters and matrices."""
    if strand.ends is None:
        multiply_by_root(diagram.scalar, dim, 2)
        return
    with located((strand.edge or strand.ends[0].node).place):
        noted = notes.read(strand.edge.options) if strand.edge else {}
        data = checked_data(notes.unpacked(noted["data"])) if "data" in noted else None
    ports: list[tuple[int, Side]] = []
    for i, (end, key) in enumerate(zip(strand.ends, ("from", "to"), strict=True)):
        v, style = ids[end.node], end.node.style
        axis = -symbols.INPUT_AT[style] if style in symbols.INPUT_AT else flow
        generator, slope = diagram.generator(v), along(end.direction, axis)
        side: Side
        if types.is_ordered(generator):
            side = ordered[strand, i]
        elif isinstance(generator, types.W) and end.direction and abs(slope) < 1e-6:
            side = "out"  # The outputs of a wide W leave level with its base.
        elif _has_sides(generator, dim):
            side = _side(end, axis)
        else:
            side = "in" if noted.get(key, "in" if slope < 0 else "out") == "in" else "out"
        ports.append((v, f"{side}{dim}" if isinstance(generator, MixedBox) else side))
    source, target = ports
    wire = diagram.connect(source, target) if noted else diagram.join(source, target)
    if data:
        diagram.wire_data[wire.key] = data
