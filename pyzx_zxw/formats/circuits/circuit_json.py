"""Our JSON format for circuits. `docs/circuit_files.md` describes it."""

from typing import Any

from ...circuit.gate_list import GateList, checked_gates
from ...circuit.gates import KINDS, OPTIONS, Gate, check_gate, spider_of
from ...diagram.generators import PLAIN_GREEN, ZSpider, label_of
from ...errors import FormatError
from .. import files, parts
from ..values import brief, decode_number, encode_number, expect, located, record
from .reading import Contents

VERSIONS = "zxw-circuit-1", "zxw-circuit-2"
# A file without these keeps the first version, so that older releases open it.
_SECOND_GATES = "TOF", "CCZ"


def to_text(circuit: GateList) -> str:
    gates = [_encode(gate) for gate in checked_gates(circuit)]
    version = VERSIONS[any(gate.name in _SECOND_GATES for gate in circuit.gates)]
    content = {"version": version, "name": str(circuit.name), "qudits": circuit.qudits, "dim": circuit.dim}
    return files.json_lines(content | {"gates": gates}, ("gates",))


def _encode(gate: Gate) -> dict[str, Any]:
    entry: dict[str, Any] = {"name": gate.name, "wires": gate.wires}
    entry |= {"power": encode_number(gate.power)} if gate.power != 1 else {}
    if (spider := spider_of(gate)) is not None:
        entry["angles"] = parts.encode_generator(spider)
    elif gate.matrix is not None:
        entry["matrix"] = [[[z.real, z.imag] for z in row] for row in gate.matrix.tolist()]
    else:
        values = {option: getattr(gate, option) for option in KINDS[gate.name].options}
        entry |= {option: x if isinstance(x, tuple) else encode_number(x) for option, x in values.items()}
    return entry | ({"controls": tuple(gate.controls.items())} if gate.controls else {})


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
        empty, gates = GateList(content["qudits"], content["dim"], expect(content["name"], str, '"name"')), []
    for number, entry in enumerate(expect(content["gates"], list, '"gates"')):
        with located(f"Gate number {number}"):
            gates.append(_decode(entry, empty.dim))
            check_gate(gates[-1], empty.qudits, empty.dim)
    return Contents(empty.qudits, empty.dim, gates, empty.name)


def _decode(entry: Any, dim: int) -> Gate:
    options: dict[str, Any] = {}
    for key, value in record(entry, ("name", "wires"), (*OPTIONS, "power", "controls")).items():
        if key in ("power", "factor"):
            options[key] = parts.decode_integer(value)
        elif key in ("theta", "phi"):
            options[key] = decode_number(value)
        elif key in ("images", "levels"):
            options[key] = expect(value, list, f'"{key}"')
        elif key == "angles":
            options[key] = parts.decode_generator(expect(value, dict, '"angles"'), dim)
            if not isinstance(options[key], ZSpider) and options[key] != PLAIN_GREEN:
                raise FormatError('"angles" must be a ZSpider.')
            options[key] = label_of(options[key])
        elif key == "matrix":
            rows = (expect(row, list, "A row") for row in expect(value, list, '"matrix"'))
            options[key] = [[decode_number(expect(z, list, "An entry")) for z in row] for row in rows]
        elif key == "controls":
            pairs = [
                [expect(x, int, "A control") for x in expect(pair, list, "A control")]
                for pair in expect(value, list, '"controls"')
            ]
            if any(len(pair) != 2 for pair in pairs) or len({pair[0] for pair in pairs}) < len(pairs):
                raise FormatError("Each control is [wire, level], with a wire of its own.")
            options[key] = {pair[0]: pair[1] for pair in pairs}
    return Gate(entry["name"], *expect(entry["wires"], list, '"wires"'), **options)
