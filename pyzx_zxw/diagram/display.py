"""The text that an unmodified `pyzx.draw` shows beside each vertex."""

from fractions import Fraction
from numbers import Number
from typing import Any, NoReturn

from pyzx.symbolic import Poly

from ..algebra.text import shorten
from ..guards import called_by_drawing, qubit_only_attribute
from .generators import DirectedBox, W
from .wiring import Diagram

# PyZX pastes text into JSON.parse('…') in a script, unescaped. These look alike and do no harm there.
_HARMLESS = dict.fromkeys(range(32), " ") | str.maketrans("'\"\\<>$", "’”⧵‹›＄")


def harmless(value: object) -> str:
    return str(value).translate(_HARMLESS)


def vertex_text(diagram: Diagram, v: int) -> str:
    generator = diagram.generator(v)
    text = harmless(shorten(generator._text(diagram.vertices[v].dim)))
    if isinstance(generator, DirectedBox | W):
        # PyZX's shapes cannot turn round, so mark those whose input is right of their outputs.
        rows: dict[str, list[float]] = {"in": [], "out": []}
        for leg in diagram.legs(v):
            rows[leg.side].append(diagram.vertices[leg.neighbour].row)
        if rows["in"] and rows["in"][0] > max(rows["out"], default=diagram.vertices[v].row):
            return (text or "W") + "ᵀ"
    return text


class PhaseText(Fraction, Poly):  # type: ignore[misc]
    """What `g.phase(v)` returns: it prints as the vertex's label and refuses to be a number.

    PyZX's `phase_to_s` reaches a bare `str()` only for a `Fraction` that is also a `Poly`.
    """

    text: str

    def __new__(cls, text: str) -> "PhaseText":
        self = super().__new__(cls)
        self.text = text
        return self

    def __init__(self, text: str) -> None:
        """`Poly.__init__` must not run."""

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return f"PhaseText({self.text!r})"

    def __format__(self, spec: str) -> str:
        return format(self.text, spec)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, PhaseText):
            return self.text == other.text
        # PyZX compares with 0 and 1 while drawing. For anyone else, False would be a wrong answer.
        if isinstance(other, Number) and not called_by_drawing():
            _refuse()
        return False

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(self.text)


def _refuse(*_: Any) -> NoReturn:
    raise qubit_only_attribute("Computing with g.phase(v)", "g.generator(v), which holds the label")


for _name in ("add", "sub", "mul", "truediv", "floordiv", "mod", "divmod", "pow"):
    setattr(PhaseText, f"__{_name}__", _refuse)
    setattr(PhaseText, f"__r{_name}__", _refuse)
for _name in (
    *("lt", "le", "gt", "ge", "neg", "pos", "abs", "bool", "int", "float", "complex"),
    *("round", "floor", "ceil", "trunc", "copy", "deepcopy", "reduce"),
):
    setattr(PhaseText, f"__{_name}__", _refuse)
for _name in (
    *("numerator", "denominator", "real", "imag", "terms", "degree", "is_pauli", "is_clifford"),
    *("limit_denominator", "as_integer_ratio", "is_integer", "conjugate"),
):
    setattr(PhaseText, _name, property(_refuse))
