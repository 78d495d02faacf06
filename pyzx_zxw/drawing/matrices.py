"""Matrices and sums of kets, printed with ω and √d where their entries are exact."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..algebra.exact import Exact, as_product, term_count, whole_root
from ..algebra.expressions import Expression
from ..algebra.numbers import ComplexArray
from ..algebra.scalar import Scalar
from ..algebra.tolerances import LAST_BITS, ROUNDING
from ..diagram.normal import Levels
from .notation import Printed, in_full
from .svg import NO_MATH, markup

# A larger matrix shows its corners.
_MAX_SHOWN, _CORNER = 32, 8
_MAX_KETS = 128
# What rounding leaves of a sum that cancels, as a share of the largest entry.
_NOISE = 0.4 * LAST_BITS


def _for_floats(matrix: ComplexArray, notation: Printed) -> tuple[str | None, Callable[[Any], str]]:
    """A size that all the entries share, such as 1/√d, and the text of an entry without it."""
    sizes = np.abs(matrix)
    largest = float(sizes.max(initial=0, where=np.isfinite(sizes)))
    noise = _noise(matrix)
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
    """The same for `Exact` entries, with perhaps some floats and expressions among them."""
    sizes = (
        as_product(x)[:2] if isinstance(x, Exact) and term_count(x) == 1 else None for x in matrix.flat if x
    )
    first = next(sizes, None)
    is_shared = matrix.size > 1 and all(size == first for size in sizes)
    size, radicand = first if first and is_shared and notation.is_short(*first) else (Fraction(1), 1)
    scale = size * whole_root(radicand)

    def text(entry: Exact | Expression | complex) -> str:
        if isinstance(entry, Expression):
            return notation.expression(entry)
        return notation.number(entry / scale) if isinstance(entry, Exact) else notation.decimal(entry)

    return notation.exact(scale), text


class PrettyMatrix:
    """What `zxw.pretty` returns: text when printed, and a table in a notebook."""

    def __init__(self, matrix: NDArray[Any], dim: int, scalar: Scalar | None = None) -> None:
        rows, columns = map(_shown, matrix.shape)
        factor, text = (_for_exact if matrix.dtype == object else _for_floats)(matrix, in_full(dim, 4))
        self._factor = _front(factor, scalar, dim)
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
            f'overflow:auto"><span>{markup(self._factor)}</span><div style="{grid}">{cells}</div>'
            f'<small style="opacity:.7">{self._note}</small></div>'
        )


class PrettyKets:
    """What `zxw.pretty` returns for a state: the sum of its terms that are not 0."""

    def __init__(
        self,
        entries: Mapping[Levels, Any],
        shape: Levels,
        outputs: int,
        dim: int,
        scalar: Scalar | None = None,
    ) -> None:
        strings, notation = sorted(entries), in_full(dim, 4)
        values = np.array([entries[xs] for xs in strings] or [0j])
        if values.dtype != object:
            kept = np.flatnonzero(~(abs(values) <= _noise(values))).tolist()
            strings, values = [strings[i] for i in kept], values[kept]
        factor, text = (_for_exact if values.dtype == object else _for_floats)(values, notation)
        comma = "," * (max(shape, default=0) > 10)
        terms = [
            "…" if i is None else _term(text(values.item(i)), strings[i], outputs, comma, notation)
            for i in _shown(len(strings), _MAX_KETS)
        ]
        total, front = replace(notation, space=" ").added(terms), _front(factor, scalar, dim)
        self._text = f"{front} ({total})" if front and terms else total
        notes = [f"ω = e^(2πi/{dim})"] * ("ω" in self._text) + [f"{len(strings):,} terms"] * ("…" in terms)
        self._note = ", ".join(notes)

    def __repr__(self) -> str:
        return self._text + f"\n{self._note}" * bool(self._note)

    def _repr_html_(self) -> str:
        note = f'<small style="opacity:.7;margin-left:1em">{self._note}</small>'
        return f'<div class="{NO_MATH}">{markup(self._text)}{note}</div>'


def _term(coefficient: str, levels: Levels, outputs: int, comma: str, notation: Printed) -> str:
    ket, bra = (comma.join(map(str, xs)) for xs in (levels[:outputs], levels[outputs:]))
    basis = f"|{ket}⟩" * bool(ket) + f"⟨{bra}|" * bool(bra)
    factor = notation.bracketed(coefficient)
    if "/" in factor and not factor.startswith("("):
        factor = (
            notation.minus * factor.startswith(notation.minus) + f"({factor.removeprefix(notation.minus)})"
        )
    return notation.before(factor, "") + basis if basis else coefficient


def _front(factor: str | None, scalar: Scalar | None, dim: int) -> str:
    """`scalar` has the factors with variables that all entries share."""
    texts = [factor, in_full(dim, 4).scalar(scalar, is_alone=False) if scalar else None]
    return " ".join(f"{text} ×" for text in texts if text not in (None, "1"))


def _noise(matrix: ComplexArray) -> float:
    sizes = np.abs(matrix)
    return _NOISE * min(float(sizes.max(initial=0, where=np.isfinite(sizes))), 100)


def _shown(count: int, most: int = _MAX_SHOWN) -> list[int | None]:
    return [*range(count)] if count <= most else [*range(_CORNER), None, *range(count - _CORNER, count)]
