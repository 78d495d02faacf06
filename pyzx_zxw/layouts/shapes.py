"""Outlines and curves. A point is x + iy in pixels, with x along the flow of the diagram and y across it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

# The pixels from one row or qubit to the next.
UNIT = 42

Form: TypeAlias = Literal["end", "round", "box", "triangle", "arrow"]
# A start, and three more points for each cubic piece.
Path: TypeAlias = list[complex]


@dataclass(frozen=True)
class Outline:
    """The room that a vertex takes. A triangle has its tip at its input, and an arrow at its output."""

    form: Form
    width: float
    height: float

    @property
    def is_directed(self) -> bool:
        return self.form in ("triangle", "arrow")

    @property
    def half(self) -> complex:
        return complex(self.width, self.height) / 2


def unit(z: complex) -> complex:
    return z / abs(z) if z else 1


def is_within(gap: complex, half: complex) -> bool:
    return abs(gap.real) < half.real and abs(gap.imag) < half.imag


def straight(a: complex, b: complex) -> Path:
    return [a, (2 * a + b) / 3, (a + 2 * b) / 3, b]


def pieces(path: Sequence[complex]) -> Iterator[Sequence[complex]]:
    return (path[i : i + 4] for i in range(0, len(path) - 1, 3))


def stations(path: Sequence[complex], gap: float) -> Iterator[tuple[float, complex]]:
    """Points on a path, about this far apart, each after its time. A piece takes one unit of time."""
    for start, (a, b, c, d) in enumerate(pieces(path)):
        count = 1 + int((abs(b - a) + abs(c - b) + abs(d - c)) / gap)
        p, q, r = 3 * (b - a), 3 * (a - 2 * b + c), d - a + 3 * (b - c)
        for k in range(count + 1):
            t = k / count
            yield start + t, a + t * (p + t * (q + t * r))


def along(path: Sequence[complex], gap: float) -> Iterator[complex]:
    return (point for _, point in stations(path, gap))


def split(path: Sequence[complex], time: float) -> tuple[Path, Path]:
    """The path before and after one of its `stations`."""
    i, t = 3 * int(time), time % 1
    if not t:
        return [*path[: i + 1]], [*path[i:]]
    a, b, c, d = path[i : i + 4]
    ab, bc, cd = a + t * (b - a), b + t * (c - b), c + t * (d - c)
    abc, bcd = ab + t * (bc - ab), bc + t * (cd - bc)
    cut = abc + t * (bcd - abc)
    return [*path[: i + 1], ab, abc, cut], [cut, bcd, cd, *path[i + 3 :]]
