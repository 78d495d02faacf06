"""Our JSON format for diagrams. `docs/files.md` describes it."""

import dataclasses
import json
from typing import Any

from ..algebra import labels
from ..algebra.labels import Box, PhasePolynomial, Phases
from ..algebra.numbers import as_number
from ..algebra.scalar import Scalar
from ..diagram import generators
from ..diagram.backend import as_position
from ..diagram.generators import Generator, ZBox, ZSpider
from ..diagram.wiring import Diagram, Port
from ..errors import FormatError
from .pyzx_json import read_pyzx
from .values import (
    MAX_POWER,
    boundary_ids,
    brief,
    checked_data,
    decode_number,
    decode_rational,
    encode_number,
    expect,
    located,
    record,
    vertex_entries,
)

VERSION = "zxw-1"

_TYPES: dict[str, Any] = {
    kind.__name__: kind
    for kind in (
        generators.Boundary,
        generators.XSpider,
        generators.W,
        generators.Hadamard,
        generators.Dualiser,
        generators.Multiplier,
        generators.Triangle,
        generators.VBox,
        generators.MBox,
    )
}
_VERTEX_KEYS = ("id", "type", "qubit", "row")
_LABEL_KEYS = {"ZBox": ("label", "last"), "ZSpider": ("angles", "differences")}


def to_dict(diagram: Diagram) -> dict[str, Any]:
    diagram.check()
    vertices = []
    wires: list[list[Any]] = []
    for v, vertex in diagram.vertices.items():
        with located(f"Vertex {v}"):
            entry = {"id": v, **_encode_generator(vertex.generator), "qubit": vertex.qubit, "row": vertex.row}
            vertices.append(entry | ({"data": checked_data(vertex.data)} if vertex.data else {}))
    for u, v, u_side, v_side, key in diagram.wires.values():
        wires.append([u, u_side, v, v_side])
        if data := diagram.wire_data.get(key):
            with located(f"The wire from {u} to {v}"):
                wires[-1].append(checked_data(data))
    return {
        "version": VERSION,
        "dim": diagram.dim,
        "scalar": _encode_scalar(diagram.scalar),
        "inputs": list(diagram.inputs),
        "outputs": list(diagram.outputs),
        "vertices": vertices,
        "wires": wires,
    }


def to_text(diagram: Diagram) -> str:
    """One vertex or wire to a line, so that files compare well."""
    lines = []
    for key, value in to_dict(diagram).items():
        if key in ("vertices", "wires") and value:
            lines.append(f' "{key}": [\n' + ",\n".join(f"  {json.dumps(item)}" for item in value) + "\n ]")
        else:
            lines.append(f' "{key}": {json.dumps(value)}')
    return "{\n" + ",\n".join(lines) + "\n}\n"


def from_dict(content: Any) -> Diagram:
    """Read our format, or PyZX's."""
    version = expect(content, dict, "A diagram").get("version")
    if version == VERSION:
        return _decode_diagram(content)
    if isinstance(version, str) and version.startswith("zxw-"):
        raise FormatError(f"The format {version!r:.40} is newer than our {VERSION!r}. Upgrade pyzx_zxw.")
    return read_pyzx(content)


def _decode_diagram(content: dict[str, Any]) -> Diagram:
    with located("The diagram"):
        record(content, ("version", "dim", "scalar", "inputs", "outputs", "vertices", "wires"))
        diagram = Diagram(content["dim"])
    with located("The scalar"):
        _decode_scalar(content["scalar"], diagram.scalar)
    for v, entry in vertex_entries(content):
        with located(f"Vertex {v}"):
            if v in diagram.vertices:
                raise FormatError("Its id is used twice.")
            generator = _decode_generator(entry, diagram.dim)
            diagram.add(generator, as_position(entry["qubit"]), as_position(entry["row"]), v)
            diagram.vertices[v].data = checked_data(entry["data"]) if "data" in entry else None
    for number, entry in enumerate(expect(content["wires"], list, '"wires"')):
        with located(f"Wire number {number}"):
            if len(expect(entry, list, "It")) not in (4, 5):
                raise FormatError("Expected [vertex, side, vertex, side].")
            wire = diagram.connect(_decode_port(diagram, *entry[:2]), _decode_port(diagram, *entry[2:4]))
            if len(entry) == 5:
                diagram.wire_data[wire.key] = checked_data(entry[4])
    with located("The diagram"):
        diagram.inputs, diagram.outputs = (
            diagram.boundary_list(boundary_ids(content, key)) for key in ("inputs", "outputs")
        )
        diagram.check()
    return diagram


def _decode_port(diagram: Diagram, v: Any, side: Any) -> Port:
    if expect(v, int, "A vertex") not in diagram.vertices:
        raise FormatError(f"There is no vertex {v}.")
    if side not in ("in", "out"):
        raise FormatError(f'The side at vertex {v} must be "in" or "out", not {brief(side)}.')
    return v, side


def _encode_generator(generator: Generator) -> dict[str, Any]:
    if not isinstance(generator, ZBox):
        if type(generator) not in _TYPES.values():
            raise FormatError(f"The type {type(generator).__name__} has no form in files.")
        fields = {k: x if isinstance(x, bool) else encode_number(x) for k, x in vars(generator).items()}
        return {"type": type(generator).__name__, **fields}
    label = generator._label
    if isinstance(label, Box):
        return {"type": "ZBox", "last": encode_number(label.last)}
    if label.dim is None:
        return {"type": "ZBox"}
    if isinstance(label, PhasePolynomial):
        return {"type": "ZSpider", "differences": [encode_number(c) for c in label.differences]}
    if isinstance(label, Phases):
        return {"type": "ZSpider", "angles": [encode_number(angle) for angle in label.angles(label.dim)]}
    return {"type": "ZBox", "label": [encode_number(entry) for entry in label.entries(label.dim)]}


def _decode_generator(entry: dict[str, Any], dim: int) -> Generator:
    name = expect(entry.get("type"), str, "The type")
    if name in _LABEL_KEYS:
        return _decode_green(entry, name, dim)
    if name not in _TYPES:
        raise FormatError(f"The type {name!r:.40} is unknown.")
    fields = dataclasses.fields(_TYPES[name])
    record(entry, (*_VERTEX_KEYS, *(field.name for field in fields)), ("data",))
    values = [
        expect(entry[f.name], bool, f.name) if f.type is bool else _decode_integer(entry[f.name])
        for f in fields
    ]
    generator: Generator = _TYPES[name](*values)
    return generator


def _decode_integer(value: Any) -> int:
    number = decode_rational(value)
    if number.denominator != 1:
        raise FormatError(f"Expected an integer, not {brief(value)}.")
    return number.numerator


def _decode_green(entry: dict[str, Any], name: str, dim: int) -> ZBox:
    record(entry, _VERTEX_KEYS, ("data", *_LABEL_KEYS[name]))
    match [key for key in _LABEL_KEYS[name] if key in entry]:
        case [] if name == "ZBox":
            return ZBox()
        case ["last"]:
            return ZBox(decode_number(entry["last"]))
        case ["differences"]:
            differences = expect(entry["differences"], list, '"differences"')
            if len(differences) > min(labels.DEGREE, dim - 1):
                raise FormatError(f'There are too many "differences" for d = {dim}.')
            return ZSpider(labels.polynomial(dim, map(decode_rational, differences)))
        case [key]:
            values = [decode_number(value) for value in expect(entry[key], list, f'"{key}"')]
            return ZBox(values) if name == "ZBox" else ZSpider(values)
        case _:
            raise FormatError(f"A {name} takes one of the keys {' and '.join(_LABEL_KEYS[name])}.")


def _encode_scalar(scalar: Scalar) -> dict[str, Any]:
    _check_powers(scalar)
    return {
        "rational": encode_number(scalar.rational),
        "dim_power": scalar.dim_power,
        "angle": encode_number(scalar.angle),
        "mantissa": encode_number(complex(scalar.mantissa)),
        "exponent": scalar.exponent,
    }


def _decode_scalar(value: Any, scalar: Scalar) -> None:
    fields = record(value, ("rational", "dim_power", "angle", "mantissa", "exponent"))
    scalar.add_float(decode_rational(fields["rational"]))
    scalar.add_phase(decode_rational(fields["angle"]))
    scalar.dim_power = expect(fields["dim_power"], int, "dim_power")
    scalar.exponent = expect(fields["exponent"], int, "exponent")
    scalar.mantissa = complex(
        as_number(decode_number(expect(fields["mantissa"], list, "mantissa")), "mantissa")
    )
    if not 0.5 <= max(abs(scalar.mantissa.real), abs(scalar.mantissa.imag)) <= 1:
        raise FormatError("The larger part of the mantissa must lie between 0.5 and 1 in size.")
    _check_powers(scalar)


def _check_powers(scalar: Scalar) -> None:
    if max(abs(scalar.dim_power), abs(scalar.exponent)) > MAX_POWER:
        raise FormatError(f"The limit for the scalar's powers is {MAX_POWER:,}.")
