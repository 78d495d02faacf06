"""The tableau of a quadratic form with inputs and outputs, in any dimension."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..algebra.modular import prime_powers
from ..errors import TooLargeError
from ..quadratic.form import ONE, QuadraticForm
from .synthesis.paulis import Paulis, integers

MAX_VARIABLES = 3000


def tableau_of_form(form: QuadraticForm, inputs: Sequence[int], outputs: Sequence[int]) -> Paulis | None:
    """None unless it is a multiple of a unitary. The form has no labels.

    Shifting the variables by s multiplies each term by ω^{(As)·x} τ^{sAs}. Where As is 0 on all that are
    summed, U X^s Z^{−As} on the inputs is a phase times X^s Z^{As} U on the outputs.
    """
    dim, count, ends = form.dim, len(inputs), {*inputs, *outputs}
    order = [*inputs, *(v for v in form.variables() if v not in ends), *outputs, ONE]
    places, size = {v: i for i, v in enumerate(order)}, len(order) - 1
    if size > MAX_VARIABLES:
        raise TooLargeError(
            f"At a composite d, extraction is limited to {MAX_VARIABLES:,} spiders after reduction, and "
            f"this has {size:,}. Circuit.from_graph reads the unreduced graph of a circuit of any size."
        )
    matrix = integers((size + 1, size + 1), dim)
    for v in order[:-1]:
        for u, weight in form.row(v).items():
            matrix[places[v], places[u]] = matrix[places[u], places[v]] = weight
    shifts, each = integers((size, 2 * count), dim), np.arange(count)
    shifts[each, each] = 1
    wanted = -matrix[: size - count, :size] @ shifts
    wanted[each, count + each] = -1
    if (solution := _solve(matrix[: size - count, count:size], wanted, dim)) is None:
        return None
    shifts[count:] = solution
    tableau, products = Paulis(count, 2 * count, dim), matrix[:, :size] @ shifts % (2 * dim)
    tableau.x[:], tableau.z[:] = shifts[size - count :], products[size - count : size] % dim
    squares = (shifts * products[:size]).sum(axis=0) % (2 * dim)
    tableau.phase[:] = (2 * products[size] + (dim + 1 if dim % 2 else 1) * squares) % (2 * dim)
    return tableau


def _solve(matrix: NDArray[Any], wanted: NDArray[Any], dim: int) -> NDArray[Any] | None:
    """For a square matrix. Modulo a prime power, the entry with the fewest factors divides all the others."""
    size, total = len(matrix), integers(wanted.shape, dim)
    for prime, power in prime_powers(dim):
        table, pivots, level = np.hstack([matrix, wanted]) % power, [], 1
        while level < power:
            if not len(found := np.argwhere(table[:, :size] % (level * prime) != 0)):
                level *= prime
                continue
            row, column = found[0]
            unit = table[row] * pow(int(table[row, column]) // level, -1, power) % power
            table = (table - np.outer(table[:, column] // level, unit)) % power
            pivots.append((unit, column, level))
        if table.any():
            return None
        part = integers(wanted.shape, dim)
        for unit, column, level in reversed(pivots):
            if ((left := (unit[size:] - unit[:size] @ part) % power) % level).any():
                return None
            part[column] = left // level
        total = (total + part * (dim // power * pow(dim // power, -1, power))) % dim
    return total
