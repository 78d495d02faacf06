"""The JSON of PyZX and ZXLive (version 2), read as a diagram with d = 2.

PyZX's own reader merges parallel edges and then overwrites the scalar that this cost, so it is not used.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

import pyzx
from pyzx.symbolic import Poly
from pyzx.utils import EdgeType, VertexType

from ..algebra.polynomials import Variable, collected, to_pyzx
from ..diagram.backend import as_position
from ..diagram.wiring import Diagram
from ..errors import FormatError
from ..qubits.importing import QubitGraph, import_graph
from .values import MAX_POWER, boundary_ids, brief, checked_data, expect, located, vertex_entries

_PHASE = re.compile(r"([+-]?)((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d{1,3})?)?\*?(π|\\?pi)?(?:/(\d+))?(π|\\?pi)?")
_POWER = re.compile(r"([^\W\d][\w\[\]]*)(?:\^(\d{1,4}))?")
_MAX_PHASE_LENGTH = 2000


def read_pyzx(content: dict[str, Any]) -> Diagram:
    if "wire_vertices" in content or "node_vertices" in content:
        raise FormatError(
            "This is PyZX's old .qgraph format. Open it with PyZX 0.10.7 or earlier and save it again."
        )
    if content.get("version") != 2 or "vertices" not in content:
        raise FormatError(
            'This is not a diagram of pyzx_zxw, PyZX or ZXLive: it has no "vertices", or its "version" '
            f"is {brief(content.get('version'))}. From a ZXLive proof, save the one diagram you want."
        )
    graph: QubitGraph = pyzx.Graph("multigraph")
    graph.set_auto_simplify(False)
    kinds = expect(content.get("variable_types", {}), dict, '"variable_types"')
    for v, entry in vertex_entries(content):
        with _reading(f"Vertex {v}"):
            _read_vertex(graph, v, entry, kinds)
    for number, entry in enumerate(expect(content.get("edges"), list, '"edges"')):
        with _reading(f"Edge number {number}"):
            u, v, kind = (expect(x, int, "Each of its parts") for x in expect(entry, list, "It"))
            if u not in graph.vertices() or v not in graph.vertices():
                raise FormatError(f"It joins {u} and {v}, which are not both vertices.")
            graph.add_edge((u, v), EdgeType(kind))
    with _reading("The scalar"):
        _read_scalar(graph.scalar, expect(content.get("scalar", {}), dict, "It"), kinds)
    with _reading("The diagram"):
        inputs, outputs = (boundary_ids(content, key) for key in ("inputs", "outputs"))
        graph.set_inputs(inputs)
        graph.set_outputs(outputs)
        if not inputs and not outputs:  # ZXLive leaves them to the layout.
            graph.auto_detect_io()
        return import_graph(graph)


@contextmanager
def _reading(where: str) -> Iterator[None]:
    with located(where):
        try:
            yield
        except (ValueError, TypeError, OverflowError) as error:  # PyZX's checks raise these.
            raise FormatError(str(error)) from None


def _read_vertex(graph: QubitGraph, v: int, entry: dict[str, Any], kinds: dict[str, Any]) -> None:
    row, qubit = map(as_position, expect(entry.get("pos"), list, '"pos"'))
    kind = VertexType(expect(entry.get("t"), int, 'Its type "t"'))
    graph.add_vertex(kind, qubit, row, _angle(entry.get("phase", ""), kinds), bool(entry.get("is_ground")), v)
    data = checked_data(entry.get("data", {}))
    if isinstance(data.get("label"), str) and kind in (VertexType.Z_BOX, VertexType.H_BOX):
        data["label"] = _polynomial(data["label"], kinds, _label) or _label(data["label"])
    graph.set_vdata_dict(v, data)


def _angle(value: Any, kinds: dict[str, Any]) -> Fraction | Poly:
    return _polynomial(expect(value, str, "A phase"), kinds, _phase) or _phase(value)


def _polynomial(text: str, kinds: dict[str, Any], number: Callable[[str], complex | Fraction]) -> Poly | None:
    """What PyZX prints for a `Poly`, such as "-2/3⋅t^2⋅s + 1/4". None if it has no variable."""
    terms = []
    for term in text.split(" + ") if len(text) <= _MAX_PHASE_LENGTH else ():
        words = term.strip().split("⋅")
        found = [match for word in words if (match := _POWER.fullmatch(word)) and not _PHASE.fullmatch(word)]
        powers = [(Variable(x[1], kinds.get(x[1]) is True), int(x[2] or 1)) for x in found]
        terms.append((powers, words[: len(words) - len(found)], words))
    if not any(powers for powers, _, _ in terms):
        return None
    if not all(len(rest) <= 1 and all(words) for _, rest, words in terms):
        raise FormatError(f"{text!r:.40} is no polynomial as PyZX writes them.")
    return to_pyzx(collected((powers, number(rest[0]) if rest else 1) for powers, rest, _ in terms))


def _label(text: str) -> complex | Fraction:
    try:
        return complex(text)
    except ValueError:  # PyZX writes a fraction as if it were a phase.
        return _phase(text)


def _phase(value: Any) -> Fraction:
    text = expect(value, str, "A phase").lower().replace(" ", "")
    match = _PHASE.fullmatch(text) if len(text) <= _MAX_PHASE_LENGTH else None
    if not text:
        return Fraction(0)
    if match is None or not (match[2] or match[3]) or int(match[4] or 1) == 0:
        raise FormatError(
            f"{value!r:.40} is neither a number nor a polynomial. Correct it in PyZX, and save again."
        )
    return Fraction(match[1] + (match[2] or "1")) / int(match[4] or 1)


def _read_scalar(scalar: Any, fields: dict[str, Any], kinds: dict[str, Any]) -> None:
    scalar.power2 = expect(fields.get("power2", 0), int, "power2")
    if abs(scalar.power2) > MAX_POWER:
        raise FormatError(f"The limit for power2 is {MAX_POWER:,}.")
    scalar.phase = _angle(fields.get("phase", ""), kinds)
    scalar.floatfactor = complex(fields.get("floatfactor", 1))
    scalar.phasenodes = [
        _angle(node, kinds) for node in expect(fields.get("phasenodes", []), list, "phasenodes")
    ]
    for phase, count in expect(fields.get("sum_of_phases", {}), dict, "sum_of_phases").items():
        angle = _phase(phase)
        scalar.sum_of_phases[angle] = scalar.sum_of_phases.get(angle, 0) + expect(count, int, "A count")
    scalar.is_zero, scalar.is_unknown = bool(fields.get("is_zero")), bool(fields.get("is_unknown"))
