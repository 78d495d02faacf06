"""Matrices, printed with ω and √d where their entries are exact."""

from functools import cache

import numpy as np

from ..algebra.numbers import ComplexArray
from .notation import ROUNDING, decimal_text, exact_text
from .svg import NO_MATH, markup

# A larger matrix shows its corners.
_MAX_SHOWN, _CORNER = 32, 8
# What rounding leaves of a sum that cancels, as a share of the largest entry.
_NOISE = 4e-15


class PrettyMatrix:
    """What `zxw.pretty` returns: text when printed, and a table in a notebook."""

    def __init__(self, matrix: ComplexArray, dim: int) -> None:
        rows, columns = map(_shown, matrix.shape)
        sizes = np.abs(matrix)
        largest = float(sizes.max(initial=0, where=np.isfinite(sizes)))
        noise = _NOISE * min(largest, 100)
        smallest = float(sizes.min(initial=largest, where=sizes > noise))
        # A size that all the entries share, such as 1/√d, goes in front.
        is_shared = matrix.size > 1 and largest > 0 and largest - smallest <= ROUNDING * largest
        factor = exact_text(largest, dim) if is_shared and np.isfinite(sizes).all() else None
        self._factor = "" if factor in (None, "1") else f"{factor} ×"
        scale = largest if self._factor else 1

        @cache
        def text(z: complex) -> str:
            if abs(z) <= noise:
                return "0"
            z = complex(z.real / scale, z.imag / scale)
            return exact_text(z, dim) or decimal_text(z, 4)

        self._cells = [
            ["⋮" if i is None else "…" if j is None else text(complex(matrix[i, j])) for j in columns]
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
