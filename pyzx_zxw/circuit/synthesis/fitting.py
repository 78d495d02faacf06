"""Any gate on one wire as PHASE, H, PHASE, …, with the angles fitted by Levenberg–Marquardt."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...algebra.numbers import ComplexArray
from ...errors import CircuitError, TooLargeError
from ..gates import Gate

MAX_ENTRIES, MAX_DIM = 1024, 256
# A fit is kept only if no entry is further off than this. It goes on until rounding stops it.
WITHIN = 1e-13
_ATTEMPTS, _STEPS = 12, 150
# The entries of all the normal equations that are solved together.
_BATCH = 2**20

Floats = NDArray[np.float64]


def check_size(dim: int, columns: int) -> None:
    if dim * columns > MAX_ENTRIES or dim > MAX_DIM:
        raise TooLargeError(
            f"A fitted gate is limited to d ≤ {int(MAX_ENTRIES**0.5)}, or to d ≤ {MAX_DIM} if it moves "
            f"few levels: d times their number must be at most {MAX_ENTRIES:,}."
        )


def layers_for(dim: int, columns: int) -> int:
    """A few more PHASE gates than it takes to have as many angles as the columns have freedoms."""
    return min(dim + 3, (2 * dim - columns) * columns // (dim - 1) + 3)


def fitted(targets: Sequence[ComplexArray]) -> list[list[Gate]]:
    """For arrays of one shape, gates on wire 0 whose first columns they are, up to a phase.

    The starting points are fixed, so the same target always gets the same gates.
    """
    dim, columns = targets[0].shape
    found: dict[int, Floats] = {}
    for attempt in range(_ATTEMPTS):
        layers, left = layers_for(dim, columns) + attempt // 2, [*{*range(len(targets))} - found.keys()]
        start = np.random.RandomState(attempt).uniform(-np.pi, np.pi, (layers, dim)) if left else np.zeros(1)
        size = max(1, _BATCH // start.size**2)
        for some in (left[i : i + size] for i in range(0, len(left), size)):
            wanted = np.array([targets[i] for i in some])
            angles = _descend(wanted, start)
            errors = abs(_prefixes(angles)[:, -1, :, :columns] - wanted).max(axis=(1, 2))
            found |= {i: x for i, x, error in zip(some, angles, errors, strict=True) if error < WITHIN}
    if len(found) < len(targets):
        raise CircuitError(f"No fit of a gate on one wire came within {WITHIN:g}. Split it into two gates.")
    hadamard = Gate("H", 0)
    return [
        [x for row in found[i] for x in (hadamard, Gate("PHASE", 0, angles=(row[1:] - row[0]) / np.pi))][1:]
        for i in range(len(targets))
    ]


def _prefixes(angles: Floats) -> ComplexArray:
    """The product of the gates up to each PHASE."""
    count, layers, dim = angles.shape
    turns, levels = np.exp(1j * angles)[..., None], np.arange(dim)
    fourier = np.exp(2j * np.pi * (np.outer(levels, levels) % dim) / dim) / dim**0.5
    products = np.empty((count, layers, dim, dim), complex)
    products[:, 0] = turns[:, 0] * np.eye(dim)
    steps = turns * fourier
    for layer in range(1, layers):
        np.matmul(steps[:, layer], products[:, layer - 1], out=products[:, layer])
    return products


def _descend(targets: ComplexArray, start: Floats) -> Floats:
    """With F the stacked prefixes and B their first columns, JᵀJ is Re(FF† ∘ conj BB†)."""
    count, dim, columns = targets.shape

    def distance(products: ComplexArray) -> Floats:
        return np.asarray((abs(products[:, -1, :, :columns] - targets) ** 2).sum(axis=(1, 2)))

    angles = np.repeat(start[None], count, axis=0)
    result, places, products = angles.copy(), np.arange(count), _prefixes(angles)
    costs, damping, identity = distance(products), np.full(count, 0.1 / dim), np.eye(start.size)
    for _ in range(_STEPS + 10 * dim):
        stacked, whole = products.reshape(len(places), -1, dim), products[:, -1]
        first = stacked[:, :, :columns].conj()
        back = whole.conj().transpose(0, 2, 1) @ (whole[:, :, :columns] - targets)
        gradient = (stacked @ back * first).sum(axis=2).imag
        overlaps = first @ first.conj().transpose(0, 2, 1)
        normal = overlaps.conj() if columns == dim else stacked @ stacked.conj().transpose(0, 2, 1)
        weights = (damping * costs**0.5 + 1e-13)[:, None, None]
        step = np.linalg.solve((normal * overlaps).real + weights * identity, gradient[..., None])
        tried = (angles - step.reshape(angles.shape) + np.pi) % (2 * np.pi) - np.pi
        new_products = _prefixes(tried)
        new_costs = distance(new_products)
        is_done = (new_costs < 1e-30 * start.size) | ((new_costs > costs / 4) & (costs < WITHIN**2))
        better = new_costs < costs
        angles[better], products[better], costs[better] = (
            tried[better],
            new_products[better],
            new_costs[better],
        )
        damping *= np.where(better, 0.5, 4)
        result[places] = angles
        if not (going := ~is_done & (damping < 1e6)).any():
            break
        if not going.all():
            places, targets, angles, products = places[going], targets[going], angles[going], products[going]
            costs, damping = costs[going], damping[going]
    return result
