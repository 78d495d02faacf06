"""Vertices, wires and scalars in JSON, as diagrams and derivations both have them."""

import dataclasses
import math
from typing import Any

from ..algebra import expressions, labels, symbolic
from ..algebra.exact import Exact, whole_root
from ..algebra.labels import Box, PhasePolynomial, Phases
from ..algebra.modular import as_dimension, as_wire_dimension
from ..algebra.numbers import as_number
from ..algebra.scalar import NO_DIM, Scalar, multiply_by_power
from ..algebra.symbolic import SymbolicAngles, SymbolicBox, SymbolicEntries
from ..diagram import generators
from ..diagram.backend import as_position
from ..diagram.changes import KeptWire
from ..diagram.generators import Generator, ZBox, ZSpider, is_mixed, is_ordered, label_of
from ..diagram.matrix import MAX_SIDE, Matrix, checked_matrix, compact, stored_in
from ..diagram.mixed import MixedBox, Splitter
from ..diagram.stored import Stored
from ..diagram.vertex import VertexState, check_label
from ..diagram.wires import Wire, is_side
from ..errors import FormatError
from .values import (
    MAX_POWER,
    brief,
    checked_data,
    decode_number,
    decode_polynomial,
    decode_rational,
    decode_value,
    encode_number,
    encode_polynomial,
    encode_value,
    expect,
    located,
    record,
    vertex_entries,
)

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
        Splitter,
    )
}
_MAX_SUM_POWER = 10**6
_PLACE_KEYS = ("id", "qubit", "row", "data")
_LABEL_KEYS = {"ZBox": ("label", "last", "polynomial"), "ZSpider": ("angles", "differences", "polynomials")}


def encode_dim(dim: int) -> int | None:
    return None if dim == NO_DIM else dim


def decode_dim(value: Any, may_be_mixed: bool) -> int:
    """Where it is `NO_DIM`, each vertex has its own."""
    return NO_DIM if value is None and may_be_mixed else as_dimension(value)


def encode_vertex(v: int, state: VertexState, dim: int) -> dict[str, Any]:
    with located(f"Vertex {v}"):
        entry = {"id": v, **encode_generator(generator := state.generator)}
        if dim == NO_DIM and not (is_mixed(generator) and is_ordered(generator)):
            entry["dim"] = state.dim
        entry |= {"qubit": state.qubit, "row": state.row}
        return entry | ({"data": checked_data(state.data)} if state.data else {})


def decode_vertices(content: dict[str, Any], dim: int) -> dict[int, VertexState]:
    states = {}
    for v, entry in vertex_entries(content):
        with located(f"Vertex {v}"):
            if v in states:
                raise FormatError("Its id is used twice.")
            generator, own = decode_typed({key: x for key, x in entry.items() if key not in _PLACE_KEYS}, dim)
            if isinstance(generator, ZBox):
                labels.check_fits(label_of(generator), own, "It")
            check_label(v, generator, own)
            record(entry, ("qubit", "row"), entry)
            data = checked_data(entry["data"]) if "data" in entry else None
            states[v] = VertexState(
                generator, as_position(entry["qubit"]), as_position(entry["row"]), data, own
            )
    return states


def decode_typed(entry: dict[str, Any], dim: int) -> tuple[Generator, int]:
    """A vertex type and its dimension. Only where that is `NO_DIM` may it have another, or mixed legs."""
    if dim != NO_DIM:
        if is_mixed(generator := decode_generator(entry, dim)):
            raise FormatError(f'Its legs differ in dimension, but "dim" is {dim} and not null.')
        return generator, dim
    own = as_wire_dimension(entry["dim"]) if "dim" in entry else NO_DIM
    generator = decode_generator({key: x for key, x in entry.items() if key != "dim"}, own)
    if ("dim" in entry) == (is_mixed(generator) and is_ordered(generator)):
        raise FormatError('Each vertex needs a "dim", except a splitter and a matrix with mixed legs.')
    return generator, own


def encode_wire(wire: Wire, data: dict[str, Any] | None) -> list[Any]:
    ends = [wire.source, wire.source_side, wire.target, wire.target_side]
    if not data:
        return ends
    with located(f"The wire from {wire.source} to {wire.target}"):
        return [*ends, checked_data(data)]


def decode_wire(entry: Any) -> KeptWire:
    """The wire has no key yet."""
    if len(expect(entry, list, "A wire")) not in (4, 5):
        raise FormatError("Expected [vertex, side, vertex, side].")
    for v, side in entry[:2], entry[2:4]:
        expect(v, int, "A vertex")
        if not is_side(side):
            raise FormatError(
                f'The side at vertex {v} must be "in" or "out", or as in "in1", not {brief(side)}.'
            )
    return Wire(entry[0], entry[2], entry[1], entry[3], -1), checked_data(entry[4]) if len(
        entry
    ) == 5 else None


def encode_generator(generator: Generator) -> dict[str, Any]:
    if isinstance(generator, Matrix):
        return _encode_matrix(generator)
    if isinstance(generator, MixedBox):
        return encode_generator(generator.green) | {"mixed": True}
    if not isinstance(generator, ZBox):
        if type(generator) not in _TYPES.values():
            raise FormatError(f"The type {type(generator).__name__} has no form in files.")
        fields = {k: x if isinstance(x, bool) else encode_number(x) for k, x in vars(generator).items()}
        return {"type": type(generator).__name__, **fields}
    label = label_of(generator)
    if isinstance(label, SymbolicBox):
        if (polynomial := expressions.as_polynomial(label.last)) is None:
            return {"type": "ZBox", "last": encode_value(label.last)}
        return {"type": "ZBox", "polynomial": encode_polynomial(polynomial)}
    if isinstance(label, SymbolicEntries):
        return {"type": "ZBox", "label": [encode_value(expressions.simplest(x)) for x in label.values]}
    if isinstance(label, SymbolicAngles):
        return {
            "type": "ZSpider",
            "polynomials": [encode_polynomial(label.polynomial(j)) for j in range(1, label.dim)],
        }
    if isinstance(label, Box):
        return {"type": "ZBox", "last": encode_number(label.last)}
    if label.dim is None:
        return {"type": "ZBox"}
    if isinstance(label, PhasePolynomial):
        return {"type": "ZSpider", "differences": [encode_number(c) for c in label.differences]}
    if isinstance(label, Phases):
        return {"type": "ZSpider", "angles": [encode_number(angle) for angle in label.angles(label.dim)]}
    return {"type": "ZBox", "label": [encode_number(entry) for entry in label.entries(label.dim)]}


def decode_generator(entry: dict[str, Any], dim: int) -> Generator:
    name = expect(entry.get("type"), str, "The type")
    if name in _LABEL_KEYS and entry.get("mixed") is True:
        return MixedBox(_decode_green({key: x for key, x in entry.items() if key != "mixed"}, name, dim))
    if name in _LABEL_KEYS:
        return _decode_green(entry, name, dim)
    if name == "Matrix":
        return _decode_matrix(entry, dim)
    if name not in _TYPES:
        raise FormatError(f"The type {name!r:.40} is unknown.")
    fields = dataclasses.fields(_TYPES[name])
    record(entry, ("type", *(field.name for field in fields)))
    values = [
        expect(entry[f.name], bool, f.name) if f.type is bool else decode_integer(entry[f.name])
        for f in fields
    ]
    generator: Generator = _TYPES[name](*values)
    return generator


def _encode_matrix(matrix: Matrix) -> dict[str, Any]:
    count = len(matrix.controls)
    return {
        "type": "Matrix",
        "name": matrix.name,
        "controls": list(matrix.controls),
        **({"control_dims": list(matrix.input_dims[:count])} if is_mixed(matrix) else {}),
        "outputs": list(matrix.output_dims[count:]),
        "inputs": list(matrix.input_dims[count:]),
        "entries": [[*levels, encode_number(x)] for levels, x in stored_in(matrix).entries().items()],
    }


def _decode_matrix(entry: dict[str, Any], dim: int) -> Matrix:
    record(
        entry,
        ("type", "name", "controls", "outputs", "inputs", "entries", *["control_dims"] * (dim == NO_DIM)),
    )
    controls, outputs, inputs, control_dims = (
        [expect(x, int, f'Each of the "{key}"') for x in expect(entry.get(key, []), list, f'"{key}"')]
        for key in ("controls", "outputs", "inputs", "control_dims")
    )
    if dim != NO_DIM and {*outputs, *inputs} - {dim}:
        raise FormatError(f"Each leg of a matrix must have the dimension {dim}.")
    if any(math.prod(sorted(map(as_wire_dimension, side))[-64:]) > MAX_SIDE for side in (outputs, inputs)):
        raise FormatError("A side of a matrix may have at most 2^62 levels.")
    if dim == NO_DIM and len(control_dims) != len(controls):
        raise FormatError('"control_dims" must give the dimension of each of the "controls".')
    shape, entries = (*outputs, *inputs), {}
    for item in expect(entry["entries"], list, '"entries"'):
        *levels, value = expect(item, list, "An entry") or [None]
        if len(levels) != len(shape) or not all(
            type(x) is int and 0 <= x < n for x, n in zip(levels, shape, strict=True)
        ):
            raise FormatError(
                f"An entry must be {len(shape)} levels, below {shape!r:.60}, and then a number."
            )
        if tuple(levels) in entries:
            raise FormatError(f"The entry at {levels} is given twice.")
        entries[tuple(levels)] = labels.as_entry(decode_number(value), "An entry")
    stored = compact(Stored.of_entries(shape, entries))
    return checked_matrix(
        stored, len(outputs), tuple(map(as_dimension, control_dims)) or dim, entry["name"], controls
    )


def decode_integer(value: Any) -> int:
    number = decode_rational(value)
    if number.denominator != 1:
        raise FormatError(f"Expected an integer, not {brief(value)}.")
    return number.numerator


def _decode_green(entry: dict[str, Any], name: str, dim: int) -> ZBox:
    record(entry, ("type",), _LABEL_KEYS[name])
    match [key for key in _LABEL_KEYS[name] if key in entry]:
        case [] if name == "ZBox":
            return ZBox()
        case ["last"]:
            return ZBox(decode_value(entry["last"]))
        case ["differences"]:
            differences = expect(entry["differences"], list, '"differences"')
            if len(differences) > min(labels.DEGREE, dim - 1):
                raise FormatError(f'There are too many "differences" for d = {dim}.')
            return ZSpider(labels.polynomial(dim, map(decode_rational, differences)))
        case ["polynomial"]:
            return ZBox(expressions.of_polynomial(decode_polynomial(entry["polynomial"])))
        case ["polynomials"]:
            given = expect(entry["polynomials"], list, '"polynomials"')
            return ZSpider(symbolic.angles([decode_polynomial(item) for item in given]))
        case [key]:
            values = [decode_value(value) for value in expect(entry[key], list, f'"{key}"')]
            return ZBox(values) if name == "ZBox" else ZSpider(values)
        case _:
            raise FormatError(f"A {name} takes one of the keys {', '.join(_LABEL_KEYS[name])}.")


def encode_scalar(scalar: Scalar) -> dict[str, Any]:
    _check_powers(scalar)
    entry = {
        "rational": encode_number(scalar.rational),
        "dim_power": scalar.dim_power,
        "angle": encode_number(scalar.angle),
        "mantissa": encode_number(complex(scalar.mantissa)),
        "exponent": scalar.exponent,
    }
    if scalar.factors:
        entry["factors"] = [[encode_value(factor), power] for factor, power in scalar.factors]
    sums = list(scalar.sums)
    if scalar.dim % scalar.radicand:
        sums.append((whole_root(scalar.radicand), 1))
    elif scalar.radicand > 1:
        entry["radicand"] = encode_number(scalar.radicand)
    return entry | ({"sums": [[encode_number(value), power] for value, power in sums]} if sums else {})


def decode_scalar(value: Any, dim: int) -> Scalar:
    scalar = Scalar(dim)
    fields = record(
        value, ("rational", "dim_power", "angle", "mantissa", "exponent"), ("radicand", "sums", "factors")
    )
    scalar.add_float(decode_rational(fields["rational"]))
    scalar.add_phase(decode_rational(fields["angle"]))
    scalar.dim_power = expect(fields["dim_power"], int, "dim_power")
    if dim == NO_DIM and scalar.dim_power:
        raise FormatError("With mixed dimensions there is no one d, so the dim_power must be 0.")
    radicand = decode_integer(fields.get("radicand", 1))
    if radicand < 1 or dim % radicand:
        raise FormatError(f"The radicand must be a positive divisor of d = {dim}.")
    if radicand > 1:
        scalar.add_root(radicand)
    for pair in expect(fields.get("sums", []), list, '"sums"'):
        if [*map(type, expect(pair, list, "A sum"))] != [dict, int] or not 0 < abs(pair[1]) <= _MAX_SUM_POWER:
            raise FormatError(
                f"Each of the sums must be [number, power], with a power up to {_MAX_SUM_POWER:,}."
            )
        multiply_by_power(scalar, Exact(decode_number(pair[0])), pair[1])
    scalar.exponent = expect(fields["exponent"], int, "exponent")
    scalar.mantissa = complex(
        as_number(decode_number(expect(fields["mantissa"], list, "mantissa")), "mantissa")
    )
    if not 0.5 <= max(abs(scalar.mantissa.real), abs(scalar.mantissa.imag)) <= 1:
        raise FormatError("The larger part of the mantissa must lie between 0.5 and 1 in size.")
    for pair in expect(fields.get("factors", []), list, '"factors"'):
        if [*map(type, expect(pair, list, "A factor"))] != [dict, int] or not 0 < pair[1] <= _MAX_SUM_POWER:
            raise FormatError(
                f"Each factor must be [expression, power], with a power up to {_MAX_SUM_POWER:,}."
            )
        multiply_by_power(scalar, expressions.of(decode_value(pair[0])), pair[1])
    _check_powers(scalar)
    return scalar


def _check_powers(scalar: Scalar) -> None:
    if max(abs(scalar.dim_power), abs(scalar.exponent)) > MAX_POWER:
        raise FormatError(f"The limit for the scalar's powers is {MAX_POWER:,}.")
    if any(abs(power) > _MAX_SUM_POWER for _, power in (*scalar.sums, *scalar.factors)):
        raise FormatError(f"The limit for the powers of the scalar's sums is {_MAX_SUM_POWER:,}.")
