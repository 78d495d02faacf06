"""Matrices, printed with ω and √d where their entries are exact."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..algebra.exact import Exact, as_product, term_count, whole_root
from ..algebra.numbers import ComplexArray
from ..algebra.tolerances import LAST_BITS, ROUNDING
from .notation import Printed, in_full
from .svg import NO_MATH, markup

# A larger matrix shows its corners.
_MAX_SHOWN, _CORNER = 32, 8
# What rounding leaves of a sum that cancels, as a share of the largest entry.
_NOISE = 0.4 * LAST_BITS


def _for_floats(matrix: ComplexArray, notation: Printed) -> tuple[str | None, Callable[[Any], str]]:
    """A size that all the entries share, such as 1/√d, and the text of an entry without it."""
    sizes = np.abs(matrix)
    largest = float(sizes.max(initial=0, where=np.isfinite(sizes)))
    noise = _NOISE * min(largest, 100)
    smallest = float(sizes.min(initial=largest, where=sizes > noise))
    is_shared = matrix.size > 1 and largest > 0 and largest - smallest <= ROUNDING * largest
    factor = notation.guessed(largest) if is_shared and np.isfinite(sizes).all() else None
    scale = largest if factor not in (None, "1") else 1

    @cache
    def text(entry: complex) -> str:
        z = complex(entry.real / scale, entry.imag / scale)
        return "0" if abs(entry) <= noise else notation.guessed(z) or notation.decimal(z)

    return factor, text


def _for_exact(matrix: NDArray[np.object_], notation: Printed) -> tuple[str | None, Callable[[Any], str]]:
    """The same for `Exact` entries, with perhaps some floats among them."""
    sizes = (
        as_product(x)[:2] if isinstance(x, Exact) and term_count(x) == 1 else None for x in matrix.flat if x
    )
    first = next(sizes, None)
    is_shared = matrix.size > 1 and all(size == first for size in sizes)
    size, radicand = first if first and is_shared and notation.is_short(*first) else (Fraction(1), 1)
    scale = size * whole_root(radicand)

    def text(entry: Exact | complex) -> str:
        return notation.number(entry / scale) if isinstance(entry, Exact) else notation.decimal(entry)

    return notation.exact(scale), text


class PrettyMatrix:
    """What `zxw.pretty` returns: text when printed, and a table in a notebook."""

    def __init__(self, matrix: NDArray[Any], dim: int) -> None:
        rows, columns = map(_shown, matrix.shape)
        factor, text = (_for_exact if matrix.dtype == object else _for_floats)(matrix, in_full(dim, 4))
        self._factor = "" if factor in (None, "1") else f"{factor} ×"
        self._cells = [
            ["⋮" if i is None else "…" if j is None else text(matrix.item(i, j)) for j in columns]
            for i in rows
        ]
        notes = [f"ω = e^(2πi/{dim})"] * any("ω" in cell for cells in self._cells for cell in cells)
        notes += [f"{matrix.shape[0]:,} × {matrix.shape[1]:,}"] * (None in rows + columns)
        self._note = ", ".join(notes)

    def __repr__(self) -> str:
        widths = [max(map(len, cells)) for cells in zip(*self._cells, strict=True)]
        last, lines = len(self._cells) - 1, []
        for i, cells in enumerate(self._cells):
            left, right = "[]" if not last else "⎡⎤" if not i else "⎣⎦" if i == last else "⎢⎥"
            front = f"{self._factor} " * bool(self._factor)
            body = "  ".join(map(str.rjust, cells, widths))
            lines.append(f"{front if i == last // 2 else ' ' * len(front)}{left} {body} {right}")
        return "\n".join(lines + [self._note] * bool(self._note))

    def _repr_html_(self) -> str:
        """A grid rather than a table, which notebooks would stripe, or LaTeX, which may need the network."""
        cells = "".join(
            '<span style="opacity:.35">0</span>' if cell == "0" else f"<span>{markup(cell)}</span>"
            for cells in self._cells
            for cell in cells
        )
        grid = (
            f"display:grid;grid-template-columns:repeat({len(self._cells[0])},auto);gap:2px 14px;"
            "padding:4px 10px;text-align:center;border:solid;border-width:0 1.5px;border-radius:8px"
        )
        return (
            f'<div class="{NO_MATH}" style="display:flex;align-items:center;gap:8px;white-space:nowrap;'
            f'overflow:auto"><span>{self._factor}</span><div style="{grid}">{cells}</div>'
            f'<small style="opacity:.7">{self._note}</small></div>'
        )


def _shown(count: int) -> list[int | None]:
    return [*range(count)] if count <= _MAX_SHOWN else [*range(_CORNER), None, *range(count - _CORNER, count)]
