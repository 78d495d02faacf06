"""What an unmodified `pyzx.draw` is told: the place of each vertex, and the text beside it."""

import inspect
from collections.abc import Callable
from fractions import Fraction
from importlib import import_module
from numbers import Number
from typing import Any, NoReturn

from pyzx.symbolic import Poly
from pyzx.utils import VertexType, get_mode, settings

from ..algebra.text import shorten
from ..guards import DRAWING, called_by_drawing, qubit_only_attribute
from .generators import (
    DirectedBox,
    Generator,
    Hadamard,
    W,
    XSpider,
    ZBox,
    ZSpider,
    is_mixed,
    is_ordered,
    label_of,
)
from .greens import green_at
from .naming import gate_name, short_residue
from .wires import direction, number_of
from .wiring import Diagram

# PyZX pastes text into JSON.parse('…') in a script, unescaped. These look alike and do no harm there.
_HARMLESS = dict.fromkeys(range(32), " ") | str.maketrans("'\"\\<>$", "’”⧵‹›＄")
# In points: the height of a line of PyZX's text in matplotlib.
_LINE = 9.6
_MAX_MEASURED = 1000


def harmless(value: object) -> str:
    return str(value).translate(_HARMLESS)


def shown_place(diagram: Diagram, v: int) -> complex:
    """Row + i·qubit. If the positions cannot be read, and are not the user's, it is that of a layout.

    The diagram is not moved, since its rows steer the simplifiers: drawing must not change later results.
    """
    spots = diagram.spots
    if spots.placed_by == "user":
        return complex(diagram.vertices[v].row, diagram.vertices[v].qubit)
    is_plotted = get_mode() == "shell" or settings.drawing_backend == "matplotlib"
    key = is_plotted, diagram.next_wire, len(diagram.wires), len(diagram.inputs), len(diagram.outputs)
    if spots.shown is None or spots.shown[0] != key:
        # PyZX calls this floor, and layouts are on the next one up.
        places = import_module("..layouts.places", __package__).places_for_pyzx(diagram, is_plotted)
        spots.shown = key, places
    return spots.shown[1][v]


def is_hadamard_edge(diagram: Diagram, v: int) -> bool:
    """Whether it is a Hadamard between two green spiders."""
    vertex = diagram.vertices[v]
    return (
        isinstance(vertex.generator, Hadamard)
        and len(vertex.links) == diagram.degree(v) == 2
        and all(isinstance(diagram.generator(u), ZBox) for u in vertex.links)
    )


def weight_text(generator: Generator, dim: int) -> str:
    """What is written on a Hadamard edge: its weight, unless that is 1."""
    assert isinstance(generator, Hadamard)
    return str(short_residue(generator.weight, dim)) * (generator.weight % dim != 1)


def label_shown(diagram: Diagram, v: int) -> str:
    green, dim = green_at(diagram, v), diagram.vertices[v].dim
    name = gate_name(label_of(green), dim) if isinstance(green, ZSpider) and dim > 1 else ""
    if isinstance(pink := diagram.generator(v), XSpider) and pink.k % dim:
        name = f"K{short_residue(pink.k, dim)}"
    return harmless(shorten(name or diagram.generator(v)._text(dim)))


def dimensions_shown(diagram: Diagram, v: int) -> str:
    """PyZX writes nothing on a wire, so each vertex of a mixed diagram gives the dimensions of its legs."""
    generator = diagram.generator(v)
    if not diagram.is_mixed or is_hadamard_edge(diagram, v):
        return ""
    if not is_mixed(generator) or not diagram.degree(v):
        return f"[{diagram.vertices[v].dim}]"
    sides = sorted((leg.side for leg in diagram.legs(v)), key=number_of)
    sides = sides if is_ordered(generator) else [*dict.fromkeys(sides)]
    dims = (
        ",".join(str(diagram.port_dim(v, x)) for x in sides if direction(x) == way) for way in ("in", "out")
    )
    return f"[{shorten('→'.join(dims), 24)}]"


def vertex_text(diagram: Diagram, v: int, is_drawn: bool = False) -> str:
    text, shape = _own_text(diagram, v, is_drawn), diagram.generator(v)._shape
    if not is_drawn and (shape != VertexType.Z_BOX or not _pyzx_drawing()):
        return text
    text = " ".join(filter(None, [text, dimensions_shown(diagram, v)]))
    # PyZX's text has one size. Where it would cover its vertex, an empty line lifts it above.
    drop, half = (0.25, 0.1) if shape in (VertexType.H_BOX, VertexType.Z_BOX) else (0.5, 0.2)
    return text + "\n" * bool(text and (drop + half) * _points_per_row() < _LINE - 1)


def _pyzx_drawing() -> dict[str, Any]:
    """The variables of PyZX's drawing function, if that is what is asking."""
    frame = inspect.currentframe()
    for _ in range(10):
        if frame is not None and frame.f_globals.get("__name__") == DRAWING:
            return frame.f_locals
        frame = frame and frame.f_back
    return {}


def _points_per_row() -> float:
    """The scale of the matplotlib figure that PyZX is drawing. It is infinite if that is not known."""
    known = _pyzx_drawing()
    if known.get("rows") or not {"figsize", "layout"} <= known.keys() or len(known["layout"]) > _MAX_MEASURED:
        return float("inf")
    spans = (max(xs) - min(xs) + 0.4 for xs in zip(*known["layout"].values(), strict=True))
    # The axes take 77% of the figure, and leave a margin of 10%.
    return min(float(72 * 0.7 * inches / span) for inches, span in zip(known["figsize"], spans, strict=False))


def _own_text(diagram: Diagram, v: int, is_drawn: bool) -> str:
    generator, text = diagram.generator(v), label_shown(diagram, v)

    def row(u: int) -> float:
        return shown_place(diagram, u).real if is_drawn else diagram.vertices[u].row

    if is_drawn and is_hadamard_edge(diagram, v):
        return shorten(weight_text(generator, diagram.vertices[v].dim))
    if isinstance(generator, DirectedBox | W):
        # PyZX's shapes cannot turn round, so mark those whose input is right of their outputs.
        rows: dict[str, list[float]] = {"in": [], "out": []}
        for leg in diagram.legs(v):
            rows[leg.side].append(row(leg.neighbour))
        if rows["in"] and rows["in"][0] > max(rows["out"], default=row(v)):
            return (text or "W") + "ᵀ"
    return text


class PhaseText(Fraction, Poly):  # type: ignore[misc]
    """What `g.phase(v)` returns: it prints as the vertex's label and refuses to be a number.

    PyZX's `phase_to_s` reaches a bare `str()` only for a `Fraction` that is also a `Poly`.
    """

    text: str
    _drawn: Callable[[], str] | None

    def __new__(cls, text: str, drawn: Callable[[], str] | None = None) -> "PhaseText":
        """`drawn` gives the text for a picture, which may need a layout."""
        self = super().__new__(cls)
        self.text, self._drawn = text, drawn
        return self

    def __init__(self, *_: object) -> None:
        """`Poly.__init__` must not run."""

    def __str__(self) -> str:
        return self._drawn() if self._drawn and called_by_drawing() else self.text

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


def phase_text(diagram: Diagram, v: int) -> PhaseText:
    return PhaseText(vertex_text(diagram, v), lambda: vertex_text(diagram, v, is_drawn=True))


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
