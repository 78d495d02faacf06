"""Figures in PyZX's styles, read at d = 2 with the meaning and the normalisation that PyZX gives them."""

import base64
import re
from fractions import Fraction
from typing import Any

from pyzx.utils import EdgeType, VertexType

from ...algebra.scalar import Scalar
from ...diagram.variables import multiply_by_phase
from ...diagram.wiring import Diagram
from ...errors import FormatError, TooLargeError
from ...qubits.importing import QubitGraph, as_angle, import_graph
from .. import files, pyzx_parts
from ..pyzx_parts import reading
from ..values import MAX_POWER, expect
from . import arithmetic, strands, symbols
from .strands import Strand
from .syntax import Node, Picture

STYLES = {
    "Z dot": VertexType.Z,
    "Z phase dot": VertexType.Z,
    "X dot": VertexType.X,
    "X phase dot": VertexType.X,
    "hadamard": VertexType.H_BOX,
    "Z box": VertexType.Z_BOX,
    "W input": VertexType.W_INPUT,
    "W triangle": VertexType.W_OUTPUT,
}
EDGE_STYLES = {"none": EdgeType.SIMPLE, "hadamard edge": EdgeType.HADAMARD, "W io edge": EdgeType.W_IO}

_METADATA = re.compile(r"^[ \t\ufeff]*+%[ \t]*+pyzx-metadata:(.*)", re.MULTILINE)
_FRACTION = re.compile(r"\\frac\{(-?\d*\\pi)\}\{(\d+)\}")
_SCALAR = re.compile(
    r"\$(?P<factor>-|[-+.e0-9]+j?|\([-+.e0-9]+j\))?(?:\\sqrt\{2\}\^\{(?P<power>-?\d{1,20})\})?"
    r"(?:\\exp\(i~(?P<angle>\\frac\{-?\d+\\pi\}\{\d+\})\)|\\exp\(i\\pi ~\((?P<polynomial>[^()]*)\)\))?\$"
)


def is_for_pyzx(picture: Picture, dim: int | None) -> bool:
    """Whether it has PyZX's styles, or is bare qubit wires as PyZX writes them."""
    styled = [node for node in picture.nodes if node.style != "none"]
    theirs = next((node for node in styled if node.style in STYLES), None)
    if theirs and (ours := next((node for node in styled if node.style not in STYLES), None)):
        raise ours.error(
            f"Its style is ours, but that of node ({theirs.name}) is PyZX's, where spiders have another "
            "normalisation. Keep to one set of styles."
        )
    if theirs and dim not in (None, 2):
        raise theirs.error(
            f"The style {theirs.style!r} is PyZX's, for qubits. Pass dim=2, or use our styles."
        )
    if styled:
        return theirs is not None
    has_styles = any(edge.style in EDGE_STYLES and edge.style != "none" for edge in picture.edges)
    return dim in (None, 2) and (has_styles or picture.is_generated)


def read(picture: Picture, wires: list[Strand], text: str, direction: str | None) -> Diagram:
    """What PyZX wrote is read by its edges alone, since PyZX lets wires run under vertices."""
    ends = {end.node for wire in wires for end in wire.ends or ()}
    vertices = [node for node in picture.nodes if node.style != "none" or node in ends]
    if not picture.is_generated:
        wires = strands.thread(wires, vertices, ())
    graph, kinds = pyzx_parts.empty_graph(), _variable_kinds(text)
    ids = symbols.vertex_ids(vertices)
    for node in vertices:
        with reading(node.place):
            _add_vertex(graph, node, ids[node], kinds if picture.is_generated else None)
    for wire in wires:
        _add_wire(graph, wire, ids)
    places = {v: node.place for node, v in ids.items()}
    pyzx_parts.find_boundaries(graph, direction, places.__getitem__)
    with reading("The picture"):
        diagram = import_graph(graph)
    _read_texts(picture, wires, ends, diagram, kinds)
    return diagram


def _variable_kinds(text: str) -> dict[str, bool]:
    if not (match := _METADATA.search(text)):
        return {}
    with reading(
        f"Line {text.count(chr(10), 0, match.start()) + 1}: PyZX's note of the variables is damaged"
    ):
        content = files.parse_json(base64.b64decode(match[1].strip(), b"-_", True).decode())
        return pyzx_parts.variable_kinds(expect(content, dict, "It").get("variable_types"))


def _add_vertex(graph: QubitGraph, node: Node, v: int, kinds: dict[str, bool] | None) -> None:
    """`kinds` is None for a label that a person typed."""
    kind = STYLES.get(node.style, VertexType.BOUNDARY)
    graph.add_vertex(kind, 0.0 - node.at.imag, node.at.real, int(kind == VertexType.H_BOX), index=v)
    if kind == VertexType.BOUNDARY or not (found := symbols.tokens_of(node.label)):
        return
    if kind in (VertexType.W_INPUT, VertexType.W_OUTPUT):
        raise FormatError("A W takes no label.")
    # PyZX prints a Python number: an H-box has a complex label, or else a phase.
    printed = _FRACTION.sub(r"\1/\2", node.label.strip().strip("$"))
    is_complex = re.fullmatch(r"\(?[-+.e0-9]+j\)?", printed) is not None
    is_entry = kind == VertexType.Z_BOX or (kind == VertexType.H_BOX and is_complex)
    value: Any
    if kinds is not None or (is_entry and is_complex):
        value = (pyzx_parts.label if is_entry else pyzx_parts.angle)(printed, kinds or {})
    else:
        value = _typed(node, found, is_entry)
    if is_entry:
        graph.set_vdata(v, "label", value)
    else:
        graph.set_phase(v, value)


def _typed(node: Node, found: list[str], is_entry: bool) -> Any:
    try:
        value = arithmetic.value(found, 2)
        if not is_entry:
            return Fraction(value.angle())
        if not value.pis:  # PyZX writes the label 1/2 as π/2.
            return value.plain()
    except (ValueError, ArithmeticError, TooLargeError):
        pass
    wanted = r"a number without \pi" if is_entry else r"a multiple of \pi"
    raise FormatError(
        f"The label {node.label!r:.60} cannot be read. Write {wanted}, with numbers for any letters."
    )


def _add_wire(graph: QubitGraph, wire: Strand, ids: dict[Node, int]) -> None:
    styles = [EDGE_STYLES[edge.style] for edge in wire.styled]
    if len(styles) > 1 or (styles and wire.ends is None):
        raise wire.styled[-1].error("A wire takes one styled edge, and a ring none. Put a spider between.")
    if wire.ends is None:
        graph.scalar.add_power(2)
        return
    source, target = (end.node for end in wire.ends)
    with reading(f"{source.place}: Its wire to node ({target.name})"):
        graph.add_edge((ids[source], ids[target]), styles[0] if styles else EdgeType.SIMPLE)


def _read_texts(
    picture: Picture, wires: list[Strand], ends: set[Node], diagram: Diagram, kinds: dict[str, bool]
) -> None:
    captions = []
    for node in (node for node in picture.nodes if node.style == "none" and node.label.strip()):
        if picture.is_generated and node.caption:  # A dummy vertex.
            continue
        with reading(node.place):
            is_scalar = node is picture.nodes[0] and node not in ends
            if is_scalar and (picture.is_generated or r"\exp(i" in node.label):
                _read_scalar(node.label, diagram, kinds)
            elif (meaning := symbols.free_text(node, 2, 2)) == "caption":
                captions += [node] * (node not in ends and not node.caption)
            elif isinstance(meaning, Scalar) and node not in ends:
                diagram.scalar.mult_with_scalar(meaning)
            else:
                raise FormatError("A factor must stand by itself, and PyZX's figures have no exponents.")
    strands.check_clear(wires, captions)


def _read_scalar(label: str, diagram: Diagram, kinds: dict[str, bool]) -> None:
    """What `draw_scalar=True` writes."""
    match = _SCALAR.fullmatch("$0$" if label == "0" else label) if len(label) <= symbols.MAX_LABEL else None
    # PyZX prints a factor of 1 only where it has left others out.
    if match is None or (match["factor"] not in (None, "-") and complex(match["factor"]) == 1):
        raise FormatError(
            f"The text {label!r:.60} does not give PyZX's scalar in full. Use its JSON, or from_pyzx."
        )
    if abs(power := int(match["power"] or 0)) > MAX_POWER:
        raise FormatError(f"The limit for the scalar's powers is {MAX_POWER:,}.")
    diagram.scalar.add_dim_power(power)
    diagram.scalar.add_float({None: 1, "-": -1}.get(match["factor"]) or complex(match["factor"]))
    phase = match["polynomial"] or _FRACTION.sub(r"\1/\2", match["angle"] or "")
    multiply_by_phase(diagram, as_angle(pyzx_parts.angle(phase, kinds), "The scalar's phase"))
