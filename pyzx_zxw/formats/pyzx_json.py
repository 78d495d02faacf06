"""The JSON of PyZX and ZXLive (version 2), read as a diagram with d = 2.

PyZX's own reader merges parallel edges and then overwrites the scalar that this cost, so it is not used.
"""

import re
import warnings
from typing import Any

from pyzx.utils import EdgeType, VertexType

from ..diagram.backend import as_position
from ..diagram.wiring import Diagram
from ..errors import FormatError, users_stack_level
from ..qubits.importing import QubitGraph, import_graph
from . import files, pyzx_parts
from .pyzx_parts import angle, reading
from .values import MAX_POWER, boundary_ids, brief, checked_data, expect, record, vertex_entries

_KEYS = ("backend", "name", "auto_simplify", "variable_types", "scalar", "inputs", "outputs", "edata")
_SCALAR_KEYS = ("power2", "phase", "floatfactor", "phasenodes", "sum_of_phases", "is_zero", "is_unknown")
# A Python tuple. The type is there in a multigraph, and earlier versions of PyZX spell it out.
_EDGE = re.compile(r"\((-?\d{1,200}), ?(-?\d{1,200})(?:, ?(?:<EdgeType\.\w+: )?(\d)>?)?\)")


def read_pyzx(content: dict[str, Any], direction: str | None = None) -> Diagram:
    """`direction` is that of the layout, for a file that lists no inputs or outputs."""
    pyzx_parts.check_direction(direction)
    if "wire_vertices" in content or "node_vertices" in content:
        raise FormatError(
            "This is PyZX's old .qgraph format. Open it with PyZX 0.10.7 or earlier and save it again."
        )
    if content.get("version") != 2 or "vertices" not in content:
        raise FormatError(
            'This is not a diagram of pyzx_zxw, PyZX or ZXLive: it has no "vertices", or its "version" '
            f"is {brief(content.get('version'))}. From a ZXLive proof, save the one diagram you want."
        )
    graph = pyzx_parts.empty_graph()
    with reading("The diagram"):
        record(content, ("version", "vertices", "edges"), _KEYS)
        kinds = pyzx_parts.variable_kinds(content.get("variable_types", {}))
    for v, entry in vertex_entries(content):
        with reading(f"Vertex {v}"):
            _read_vertex(graph, v, entry, kinds)
    edges = set()
    for number, entry in enumerate(expect(content["edges"], list, '"edges"')):
        with reading(f"Edge number {number}"):
            edges.add(_read_edge(graph, entry))
    for key, data in expect(content.get("edata", {}), dict, '"edata"').items():
        with reading(f"The data of the edge {key!r:.40}"):
            # PyZX can leave the data of an edge behind when it removes the edge.
            for edge in _edges_named(key) & edges:
                graph.set_edata_dict(edge, checked_data(data))
    with reading("The scalar"):
        _read_scalar(graph.scalar, content.get("scalar", {}), kinds)
    with reading("The diagram"):
        listed = {key: list(x) if isinstance(x, tuple) else x for key, x in content.items()}
        inputs, outputs = (boundary_ids(listed, key) for key in ("inputs", "outputs"))
        graph.set_inputs(inputs)
        graph.set_outputs(outputs)
        if not inputs and not outputs:  # ZXLive leaves them to the layout.
            _find_boundaries(graph, direction)
        return import_graph(graph)


def _find_boundaries(graph: QubitGraph, direction: str | None) -> None:
    try:
        pyzx_parts.find_boundaries(graph, direction, "Vertex {}".format)
    except FormatError as error:
        # PyZX succeeds only if each boundary has a side, so that nothing but their order is in doubt.
        try:
            graph.auto_detect_io()
        except TypeError:
            raise error from None
        warnings.warn(
            "The file lists no inputs or outputs, and some boundaries are level with each other. They are "
            f"taken in the file's order, as in PyZX: inputs {brief(graph.inputs())}, outputs "
            f"{brief(graph.outputs())}. If that is wrong, use set_inputs and set_outputs.",
            stacklevel=users_stack_level(),
        )


def _sequence(value: Any, names: tuple[str, ...], what: str) -> list[Any]:
    """`to_dict` has tuples where JSON has lists."""
    if not isinstance(value, list | tuple) or len(value) != len(names):
        raise FormatError(f"{what} must be [{', '.join(names)}], not {brief(value)}.")
    return list(value)


def _member(kind: type[VertexType] | type[EdgeType], value: Any) -> Any:
    if not isinstance(value, kind) and expect(value, int, "Its type") not in [*kind]:
        raise FormatError(f"Its type is {brief(value)}, which is no {kind.__name__} of PyZX.")
    return kind(value)


def _read_vertex(graph: QubitGraph, v: int, entry: dict[str, Any], kinds: dict[str, bool]) -> None:
    record(entry, ("id", "t", "pos"), ("phase", "data", "is_ground"))
    if v in graph.vertices():
        raise FormatError("Its id is used twice.")
    row, qubit = map(as_position, _sequence(entry["pos"], ("row", "qubit"), '"pos"'))
    kind, phase = _member(VertexType, entry["t"]), angle(entry.get("phase", ""), kinds)
    if kind == VertexType.BOUNDARY and phase != 0:
        raise FormatError("A boundary cannot have a phase. Put it on a spider.")
    graph.add_vertex(kind, qubit, row, phase, expect(entry.get("is_ground", False), bool, '"is_ground"'), v)
    data = checked_data(entry.get("data", {}))
    if isinstance(data.get("label"), str) and kind in (VertexType.Z_BOX, VertexType.H_BOX):
        data["label"] = pyzx_parts.label(data["label"], kinds)
    graph.set_vdata_dict(v, data)


def _read_edge(graph: QubitGraph, entry: Any) -> tuple[int, int, EdgeType]:
    u, v, kind = _sequence(entry, ("vertex", "vertex", "type"), "It")
    if any(expect(end, int, "A vertex") not in graph.vertices() for end in (u, v)):
        raise FormatError(f"It joins {brief(u)} and {brief(v)}, which are not both vertices.")
    graph.add_edge((u, v), kind := _member(EdgeType, kind))
    return min(u, v), max(u, v), kind


def _edges_named(key: Any) -> set[tuple[int, int, EdgeType]]:
    if not (match := _EDGE.fullmatch(expect(key, str, "Its key"))):
        raise FormatError('Expected a key such as "(0, 1)" or "(0, 1, 2)".')
    u, v = sorted((int(match[1]), int(match[2])))
    return {(u, v, kind) for kind in ([_member(EdgeType, int(match[3]))] if match[3] else EdgeType)}


def _read_scalar(scalar: Any, given: Any, kinds: dict[str, bool]) -> None:
    # PyZX also takes the scalar as JSON text of its own.
    fields = record(files.parse_json(given) if isinstance(given, str) else given, (), _SCALAR_KEYS)
    scalar.power2 = expect(fields.get("power2", 0), int, "power2")
    if abs(scalar.power2) > MAX_POWER:
        raise FormatError(f"The limit for power2 is {MAX_POWER:,}.")
    scalar.phase = angle(fields.get("phase", ""), kinds)
    factor = fields.get("floatfactor", 1)
    try:
        scalar.floatfactor = complex(factor if type(factor) in (str, int, float) else "")
    except (ValueError, OverflowError):
        raise FormatError(f'floatfactor must be a number such as "(1+2j)", not {brief(factor)}.') from None
    scalar.phasenodes = [
        angle(node, kinds) for node in expect(fields.get("phasenodes", []), list, "phasenodes")
    ]
    for phase, count in expect(fields.get("sum_of_phases", {}), dict, "sum_of_phases").items():
        turn = pyzx_parts.fraction(phase)
        scalar.sum_of_phases[turn] = scalar.sum_of_phases.get(turn, 0) + expect(count, int, "A count")
    scalar.is_zero = expect(fields.get("is_zero", False), bool, "is_zero")
    scalar.is_unknown = bool(fields.get("is_unknown"))  # PyZX writes [true].
