"""What each line of Quipper's text says. `quipper.py` puts the lines together."""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from ...circuit.assembling import not_unitary
from ...errors import FormatError
from .parameters import decimal
from .qubit_gates import GATES, check_distinct, phase, rotation
from .turns import Controls, Step, controlled, inverse, placed

STRING = r'"((?:[^"\\]|\\.)*+)"'
_WIRES = r" ?\(([\d, ]*)\)"
_TAIL = r"(?: with controls ?= ?\[([-+\d, ]*)\])?(?: with nocontrol)?"
_GATE = re.compile(rf"(?:QGate\[{STRING}\]|QRot\[{STRING} ?,([^\]]*)\]) ?(\*?){_WIRES}{_TAIL}")
_CALL = re.compile(
    rf"Subroutine ?(?:\(x(\d{{1,18}})\))?\[{STRING}, ?shape {STRING}\] ?(\*?)"
    rf"{_WIRES} ?(?:->{_WIRES}|\(\)){_TAIL}"
)
_EVENT = re.compile(r"(QInit|QTerm|QMeas)((?<!s)[01]|(?<=s)) ?\( ?(\d{1,18}) ?\)(?: with nocontrol)?")
_COMMENT = re.compile(rf"Comment\[{STRING}\] ?\*? ?\((?: ?\d+ ?: ?{STRING} ?,?)*+ ?\)")
_CLASSICAL_EVENT = re.compile(
    r"(?:([QC]Discard)|(CInit|CTerm)([01])) ?\( ?(\d{1,18}) ?\)(?: with nocontrol)?"
)
_NOT_UNITARY = re.compile(r"(QDiscard|QPrep|QUnprep|CInit|CTerm|CDiscard|CGate|CNot|CSwap|DTerm)")
_CONTROL = re.compile(r"([+-]) ?(\d{1,18})")
_END = re.compile(r"(\d{1,18}) ?: ?([QC])bit")
_NAMES = {"not": "x", "swap": "swap"} | {name: name.lower() for name in "XYZHST"}
_AXES = {f"exp(-i%{axis})": axis for axis in "XYZ"}


class Gates(NamedTuple):
    """The steps are on the wires 0, 1, …, which stand for these."""

    wires: list[int]
    steps: Sequence[Step]


class Event(NamedTuple):
    """QInit, QTerm, CInit or CTerm with its level; or QMeas, QDiscard or CDiscard."""

    name: str
    level: int
    wire: int


class Call(NamedTuple):
    name: str
    shape: str
    repeats: int
    is_inverse: bool
    inputs: list[int]
    outputs: list[int]
    controls: Controls


Operation: TypeAlias = Gates | Event | Call


def operation(text: str, measurements: bool) -> Operation | None:
    """None for a comment."""
    if match := _GATE.fullmatch(text):
        name, turn, number, star, listed, tail = match.groups()
        wires, controls = _wires(listed), _controls(tail)
        check_distinct(wires, controls)
        steps = _named(name, len(wires)) if turn is None else _rotated(turn, number.strip(), len(wires))
        places = tuple((len(wires) + i, level) for i, (_, level) in enumerate(controls))
        return Gates([*wires, *dict(controls)], controlled(inverse(steps) if star else steps, places))
    if match := _EVENT.fullmatch(text):
        return Event(match[1], int(match[2] or 0), int(match[3]))
    if match := _CLASSICAL_EVENT.fullmatch(text):
        if not measurements:
            raise not_unitary(match[1] or match[2], can_be_kept=True)
        return Event(match[1] or match[2], int(match[3] or 0), int(match[4]))
    if match := _CALL.fullmatch(text):
        inputs, outputs, controls = _wires(match[5]), _wires(match[6] or ""), _controls(match[7])
        check_distinct(inputs, controls)
        check_distinct(outputs, controls)
        return Call(match[2], match[3], int(match[1] or 1), bool(match[4]), inputs, outputs, controls)
    if _COMMENT.fullmatch(text):
        return None
    if match := _NOT_UNITARY.match(text):
        raise not_unitary(match[1])
    raise FormatError(f"{text!r:.80} is no gate, comment or call of Quipper's that can be read.")


def ends(text: str, word: str) -> dict[int, bool]:
    """The wires of the line Inputs or Outputs, in order, and whether each is classical."""
    start, colon, listed = text.partition(":")
    parts = [] if listed.strip() in ("", "none") else listed.strip().removesuffix(",").split(",")
    matches = [_END.fullmatch(part.strip()) for part in parts]
    found = {int(match[1]): match[2] == "C" for match in matches if match}
    if start != word or not colon or len(found) < len(parts):
        raise FormatError(f"Expected a line such as `{word}: 0:Qbit, 1:Qbit`, not {text!r:.60}.")
    return found


def _named(name: str, count: int) -> Sequence[Step]:
    if name == "multinot":
        return [step for wire in range(count) for step in placed(GATES["x"].steps(), [wire])]
    if name not in _NAMES:
        raise FormatError(
            f"The gate {name!r:.40} is unknown. Those read are {', '.join(_NAMES)} and multinot."
        )
    return GATES[_NAMES[name]].on(name, range(count))


def _rotated(name: str, number: str, count: int) -> Sequence[Step]:
    value = decimal(number)
    if count == 1 and name in _AXES:
        return [rotation(_AXES[name], 2 * value.angle())]
    if count == 1 and name == "R(2pi/%)" and abs(float(value)) >= 1:
        return [phase(Fraction(2) / value.number())]
    raise FormatError(
        f"The rotation {name!r:.40} by {number:.40} on {count} wire(s) is unknown. "
        f"Those read are {', '.join(_AXES)} and R(2pi/%), on one wire."
    )


def _wires(listed: str) -> list[int]:
    words = [word.strip() for word in listed.split(",")] if listed.strip() else []
    if not all(word.isdecimal() and len(word) < 19 for word in words):
        raise FormatError(f"Expected wires with commas between them, not {listed!r:.40}.")
    return [*map(int, words)]


def _controls(listed: str | None) -> Controls:
    matches = [] if listed is None else [_CONTROL.fullmatch(word.strip()) for word in listed.split(",")]
    if not all(matches):
        raise FormatError(f"Expected controls such as [+0, -2], not [{listed:.40}].")
    return tuple((int(match[2]), int(match[1] == "+")) for match in matches if match)
