"""What PyZX's JSON and its TikZ share: numbers as it prints them, and boundaries left to the layout."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from itertools import pairwise
from typing import Any

import pyzx
from pyzx.symbolic import Poly
from pyzx.utils import VertexType

from ..algebra.polynomials import Variable, collected, to_pyzx
from ..errors import FormatError
from ..qubits.importing import QubitGraph
from .values import expect, located

_PHASE = re.compile(r"([+-]?)((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d{1,3})?)?\*?(π|\\?pi)?(?:/(\d+))?(π|\\?pi)?")
_POWER = re.compile(r"([^\W\d][\w\[\]]*)(?:\^(\d{1,4}))?")
_MAX_PHASE_LENGTH = 2000


def empty_graph() -> QubitGraph:
    """One that keeps parallel edges as they are."""
    graph: QubitGraph = pyzx.Graph("multigraph")
    graph.set_auto_simplify(False)
    return graph


@contextmanager
def reading(where: str) -> Iterator[None]:
    with located(where):
        try:
            yield
        except (ValueError, TypeError, OverflowError) as error:  # PyZX's checks raise these.
            raise FormatError(str(error)) from None


def variable_kinds(value: Any) -> dict[str, bool]:
    """Whether each variable is Boolean."""
    kinds = expect(value, dict, '"variable_types"')
    return {
        name: expect(kind, bool, f"The type of the variable {name!r:.40}") for name, kind in kinds.items()
    }


def angle(value: Any, kinds: dict[str, bool]) -> Fraction | Poly:
    """In units of π, whether or not the text has one."""
    polynomial = _polynomial(expect(value, str, "A phase"), kinds, fraction)
    return fraction(value) if polynomial is None else polynomial


def label(text: str, kinds: dict[str, bool]) -> complex | Fraction | Poly:
    polynomial = _polynomial(text, kinds, _number)
    return _number(text) if polynomial is None else polynomial


def _polynomial(
    text: str, kinds: dict[str, bool], number: Callable[[str], complex | Fraction]
) -> Poly | None:
    """What PyZX prints for a `Poly`, such as "-2/3⋅t^2⋅s + 1/4". None if it has no variable."""
    terms = []
    for term in text.split(" + ") if len(text) <= _MAX_PHASE_LENGTH else ():
        words = term.strip().split("⋅")
        found = [match for word in words if (match := _POWER.fullmatch(word)) and not _PHASE.fullmatch(word)]
        powers = [(Variable(x[1], kinds.get(x[1], False)), int(x[2] or 1)) for x in found]
        terms.append((powers, [word for word in words if word not in (x[0] for x in found)], words))
    if not any(powers for powers, _, _ in terms):
        return None
    if not all(len(rest) <= 1 and all(words) for _, rest, words in terms):
        raise FormatError(f"{text!r:.40} is no polynomial as PyZX writes them.")
    return to_pyzx(collected((powers, number(rest[0]) if rest else 1) for powers, rest, _ in terms))


def _number(text: str) -> complex | Fraction:
    try:
        return fraction(text) if re.fullmatch(r"-?[0-9]+", text) else complex(text)
    except ValueError:  # PyZX writes a fraction as if it were a phase.
        return fraction(text)


def fraction(value: Any) -> Fraction:
    text = expect(value, str, "A phase").lower()
    if not text.strip():
        return Fraction(0)
    is_plain = len(text) <= _MAX_PHASE_LENGTH and not re.search(r"[\d.] +[\d.]", text)
    match = _PHASE.fullmatch(text.replace(" ", "")) if is_plain else None
    if match is None or not (match[2] or match[3]) or (match[3] and match[5]) or int(match[4] or 1) == 0:
        raise FormatError(
            f"{value!r:.40} is neither a number nor a polynomial. Correct it in PyZX, and save again."
        )
    return Fraction(match[1] + (match[2] or "1")) / int(match[4] or 1)


def check_direction(direction: str | None) -> None:
    if direction not in (None, "down", "right"):
        raise FormatError(f'The direction must be "down" or "right", not {direction!r:.40}.')


def find_boundaries(graph: QubitGraph, direction: str | None, name: Callable[[int], str]) -> None:
    """Take the inputs and outputs from the layout. A graph that reads down is turned to read to the right.

    Left to right is PyZX's habit, so it holds unless a boundary's wire is vertical.
    """
    check_direction(direction)
    steps: dict[int, complex] = {}
    for v in graph.vertices():
        if graph.type(v) == VertexType.BOUNDARY:
            if graph.vertex_degree(v) != 1 or v in graph.neighbors(v):
                raise FormatError(f"{name(v)}: A boundary needs exactly one wire.")
            (w,) = graph.neighbors(v)
            steps[v] = complex(graph.row(w) - graph.row(v), graph.qubit(w) - graph.qubit(v))
    vertical = [v for v, step in steps.items() if not step.real]
    if direction is None and vertical:
        if any(abs(step.real) > abs(step.imag) for step in steps.values()):
            raise FormatError(
                f"{name(vertical[0])}: Its wire is vertical and others are not, so it may be an input or an "
                'output. Move it, or pass direction="down" or direction="right".'
            )
        direction = "down"
    if direction == "down":
        for v in graph.vertices():
            graph.set_position(v, graph.row(v), graph.qubit(v))
    rows = [graph.row(v) for v in graph.vertices()]
    first, last = min(rows, default=0), max(rows, default=0)
    sides: tuple[list[int], list[int]] = [], []
    for v, step in steps.items():
        # Beside its neighbour, only a boundary on the picture's first or last line has a side.
        slope = step.imag if direction == "down" else step.real
        slope = slope or (graph.row(v) == first) - (graph.row(v) == last)
        if not slope:
            raise FormatError(
                f"{name(v)}: Its wire runs sideways, so it may be an input or an output. Move it."
            )
        sides[slope < 0].append(v)
    for side in sides:
        side.sort(key=graph.qubit)
        for v, w in pairwise(side):
            if graph.qubit(v) == graph.qubit(w):
                raise FormatError(
                    f"{name(w)}: It is in line with another boundary, so they have no order. Move one."
                )
    graph.set_inputs(tuple(sides[0]))
    graph.set_outputs(tuple(sides[1]))
