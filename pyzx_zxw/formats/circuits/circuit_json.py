"""Our JSON format for circuits. `docs/circuit_files.md` describes it."""

from typing import Any

from ...algebra.expressions import Expression, as_value, for_user
from ...algebra.numbers import ComplexArray
from ...circuit.gate_list import GateList, checked_operations, dims_of
from ...circuit.gates import KINDS, OPTIONS, Gate, has_variable_rotation, spider_of
from ...circuit.operations import (
    Conditional,
    Measurement,
    Noise,
    Operation,
    Reset,
    check_operation,
    check_operations,
    noise_with_strength,
    strength_of,
)
from ...diagram.generators import PLAIN_GREEN, ZSpider, label_of
from ...diagram.sheet import Dims, dim_at
from ...errors import FormatError
from .. import files, parts
from ..values import (
    brief,
    decode_number,
    decode_polynomial,
    decode_value,
    encode_number,
    encode_polynomial,
    encode_value,
    expect,
    located,
    record,
)
from .reading import Contents

VERSIONS = "zxw-circuit-1", "zxw-circuit-2", "zxw-circuit-3", "zxw-circuit-4"
# The second adds these gates and ROT with variables, the third what is not unitary, and the fourth a list for
# "dim". A file has the first version that holds it, so that older releases open it.
_SECOND_GATES = "TOF", "CCZ"


def to_text(circuit: GateList) -> str:
    gates = [_encode(gate) for gate in checked_operations(circuit)]
    dim = dims_of(circuit)
    version = VERSIONS[max(map(_first_version, circuit), default=0) if isinstance(dim, int) else 3]
    content = {"version": version, "name": str(circuit.name), "qudits": circuit.qudits, "dim": dim}
    return files.json_lines(content | {"gates": gates}, ("gates",))


def _first_version(gate: Gate) -> int:
    return (
        2 if isinstance(gate, Operation) else int(gate.name in _SECOND_GATES or has_variable_rotation(gate))
    )


def _encode(gate: Gate) -> dict[str, Any]:
    if isinstance(gate, Conditional):
        when = {"when": tuple(gate.when.items())} if gate.when else {}
        return _encode(gate.gate) | when | ({} if gate.per is None else {"per": gate.per})
    entry: dict[str, Any] = {"name": gate.name, "wires": gate.wires}
    if isinstance(gate, Noise):
        if gate.operators:
            return entry | {"kind": gate.kind, "operators": [*map(_encode_matrix, gate.operators)]}
        return entry | {"kind": gate.kind, "p": encode_polynomial(strength_of(gate))}
    if isinstance(gate, Operation):
        return entry
    entry |= {"power": encode_number(gate.power)} if gate.power != 1 else {}
    if (spider := spider_of(gate)) is not None:
        entry["angles"] = parts.encode_generator(spider)
    elif gate.matrix is not None:
        entry["matrix"] = _encode_matrix(gate.matrix)
    else:
        values = {option: getattr(gate, option) for option in KINDS[gate.name].options}
        entry |= {
            option: x if isinstance(x, tuple) else encode_value(as_value(x, option))
            for option, x in values.items()
        }
    return entry | ({"controls": tuple(gate.controls.items())} if gate.controls else {})


def _encode_matrix(matrix: ComplexArray) -> list[Any]:
    return [[[z.real, z.imag] for z in row] for row in matrix.tolist()]


def from_dict(content: Any) -> Contents:
    version = expect(content, dict, "A circuit").get("version")
    if version not in VERSIONS:
        if isinstance(version, str) and version.startswith("zxw-circuit-"):
            raise FormatError(
                f"The format {version!r:.40} is newer than our {VERSIONS[-1]!r}. Upgrade pyzx_zxw."
            )
        raise FormatError(
            f"This is no circuit: its version is {brief(version)}. A diagram goes to Graph.load."
        )
    with located("The circuit"):
        record(content, ("version", "name", "qudits", "dim", "gates"))
        if isinstance(content["dim"], list) != (version == VERSIONS[3]):
            raise FormatError(f'"dim" is a list in {VERSIONS[3]!r}, and one number in the earlier versions.')
        empty, gates = GateList(content["qudits"], content["dim"], expect(content["name"], str, '"name"')), []
        dim = dims_of(empty)
    outcomes = 0
    for number, entry in enumerate(expect(content["gates"], list, '"gates"')):
        with located(f"Gate number {number}"):
            gates.append(
                _decode_operation(entry, dim, outcomes) if version in VERSIONS[2:] else _decode(entry, dim)
            )
            check_operation(gates[-1], empty.qudits, dim, outcomes)
            outcomes += isinstance(gates[-1], Measurement)
    if not isinstance(dim, int):
        with located("The circuit"):
            check_operations(gates, empty.qudits, dim)
    return Contents(empty.qudits, dim, gates, empty.name)


def _decode_operation(entry: Any, dim: Dims, outcomes: int) -> Gate:
    name = expect(entry, dict, "A gate").get("name")
    if name in ("MEASURE", "RESET"):
        if len(wires := expect(record(entry, ("name", "wires"))["wires"], list, '"wires"')) != 1:
            raise FormatError(f"{name} takes one wire.")
        return Reset(wires[0]) if name == "RESET" else Measurement(wires[0], outcomes)
    if name == "NOISE":
        record(entry, ("name", "wires", "kind", "p" if "p" in entry else "operators"))
        kind, wires = entry["kind"], expect(entry["wires"], list, '"wires"')
        if "p" in entry:
            return noise_with_strength(kind, wires, decode_polynomial(entry["p"]))
        return Noise(
            kind, *wires, operators=[*map(_decode_matrix, expect(entry["operators"], list, '"operators"'))]
        )
    gate = _decode({key: value for key, value in entry.items() if key not in ("when", "per")}, dim)
    when = _decode_pairs(entry.get("when", []), "when", "condition", "outcome", "value")
    return Conditional(gate, when, entry.get("per")) if when or entry.get("per") is not None else gate


def _decode_matrix(value: Any) -> list[Any]:
    rows = (expect(row, list, "A row") for row in expect(value, list, '"matrix"'))
    return [[decode_number(expect(z, list, "An entry")) for z in row] for row in rows]


def _decode_pairs(value: Any, key: str, noun: str, first: str, second: str) -> dict[int, int]:
    what = f"A {noun}"
    pairs = [
        [expect(x, int, what) for x in expect(pair, list, what)] for pair in expect(value, list, f'"{key}"')
    ]
    if any(len(pair) != 2 for pair in pairs) or len({pair[0] for pair in pairs}) < len(pairs):
        raise FormatError(f"Each {noun} is [{first}, {second}], with its own {first}.")
    return {pair[0]: pair[1] for pair in pairs}


def _decode(entry: Any, dim: Dims) -> Gate:
    options: dict[str, Any] = {}
    for key, value in record(entry, ("name", "wires"), (*OPTIONS, "power", "controls")).items():
        if key in ("power", "factor"):
            options[key] = parts.decode_integer(value)
        elif key in ("theta", "phi"):
            options[key] = for_user(x) if isinstance(x := decode_value(value), Expression) else x
        elif key in ("images", "levels"):
            options[key] = expect(value, list, f'"{key}"')
        elif key == "angles":
            wire = expect(next(iter(expect(entry["wires"], list, '"wires"')), 0), int, "A wire")
            if not isinstance(dim, int) and not 0 <= wire < len(dim):
                raise FormatError(f"There is no wire {wire}: the wires are 0 to {len(dim) - 1}.")
            options[key] = parts.decode_generator(expect(value, dict, '"angles"'), dim_at(dim, wire))
            if not isinstance(options[key], ZSpider) and options[key] != PLAIN_GREEN:
                raise FormatError('"angles" must be a ZSpider.')
            options[key] = label_of(options[key])
        elif key == "matrix":
            options[key] = _decode_matrix(value)
        elif key == "controls":
            options[key] = _decode_pairs(value, key, "control", "wire", "level")
    return Gate(entry["name"], *expect(entry["wires"], list, '"wires"'), **options)
