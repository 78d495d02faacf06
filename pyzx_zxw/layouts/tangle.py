"""Moving one vertex at a time, so that straight wires miss the vertices and seldom cross."""

from collections.abc import Collection, Iterable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from ..algebra.numbers import ComplexArray
from .shapes import UNIT

# What a wire costs if it runs through a vertex, or just past one, where a crossing costs 1.
_HIT, _GRAZE = 9, 4
# In pixels: a wire this near to a vertex hits it, and one this near grazes it.
_TOUCHING, _NEAR = 4, 14
# Crossings are counted up to so many wires.
_MAX_CROSSED = 250


def _cross(a: ComplexArray, b: ComplexArray) -> NDArray[np.float64]:
    return np.asarray(a.real * b.imag - a.imag * b.real)


def _clearance(a: ComplexArray, b: ComplexArray, at: ComplexArray, half: ComplexArray) -> NDArray[np.float64]:
    """How far the segments from a to b keep from the boxes, along the axis that parts them best."""
    arm = (b - a) / 2
    gap, x, y = at - (a + arm), abs(arm.real), abs(arm.imag)
    across = (abs(_cross(arm, gap)) - half.real * y - half.imag * x) / (abs(arm) + 1e-9)
    return np.asarray(
        np.maximum(across, np.maximum(abs(gap.real) - half.real - x, abs(gap.imag) - half.imag - y))
    )


def _penalty(clearance: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.asarray(_HIT * (clearance < _TOUCHING) + _GRAZE * np.clip(1 - clearance / _NEAR, 0, 1))


class Tangle:
    """`halves` are half the sizes of the vertices, which keep `gap` apart along one axis or the other.

    A wire to one of the `anchors` is kept short, which stretches the others apart. Vertices
    repel each other within their `reach`.
    """

    def __init__(
        self,
        points: Mapping[int, complex],
        halves: Mapping[int, complex],
        links: Iterable[tuple[int, int]],
        gap: complex,
        anchors: Collection[int] = (),
        reach: float = 1,
    ) -> None:
        self._index, self._gap, self._reach = {v: i for i, v in enumerate(points)}, gap, reach
        self._at = np.array([*points.values()], complex)
        self._half = np.array([halves[v] for v in points], complex)
        self._pull = np.array([1.2 if v in anchors else 0.1 for v in points])
        pairs = {(self._index[min(u, v)], self._index[max(u, v)]) for u, v in links if u != v}
        self._a, self._b = np.array(sorted(pairs), int).reshape(-1, 2).T

    def __getitem__(self, v: int) -> complex:
        return complex(self._at[self._index[v]])

    def points(self) -> dict[int, complex]:
        return dict(zip(self._index, self._at.tolist(), strict=True))

    def work(self) -> int:
        """About how many numbers it takes to try one place for every vertex."""
        wires = len(self._a)
        return 1 + wires * (3 * len(self._at) + 2 * wires * (wires <= _MAX_CROSSED))

    def entangled(self) -> list[int]:
        """The vertices that lie on a wire, and then the ends of those wires."""
        at, ids = self._at, [*self._index]
        hits = _clearance(at[self._a, None], at[self._b, None], at, self._half) < _TOUCHING
        for ends in self._a, self._b:
            hits[np.arange(len(ends)), ends] = False
        wires, vertices = hits.nonzero()
        return [ids[i] for i in dict.fromkeys([*vertices, *self._a[wires], *self._b[wires]])]

    def is_crowded(self, v: int) -> bool:
        return bool(self._overlaps(self._index[v], np.array([self[v]]))[0])

    def _overlaps(self, i: int, tried: ComplexArray) -> NDArray[np.bool_]:
        gaps, room = tried[:, None] - self._at, self._half + self._half[i] + self._gap
        overlaps = (abs(gaps.real) < room.real) & (abs(gaps.imag) < room.imag)
        overlaps[:, i] = False
        return np.asarray(overlaps.any(axis=1))

    def move(self, v: int, options: Sequence[complex] | ComplexArray) -> bool:
        """To the best of these places, if that is better than where it is. Returns whether it moved."""
        i, at = self._index[v], self._at
        tried = np.array([at[i], *options], complex)
        is_kept = ~self._overlaps(i, tried)
        is_free, is_kept[0] = is_kept[0], True
        costs = self._costs(i, tried := tried[is_kept])
        costs[0] += 0 if is_free else 1e6
        # Rounding settles ties in the same way on every machine.
        best = int(costs.round(4).argmin())
        at[i] = tried[best]
        return best > 0

    def _costs(self, i: int, tried: ComplexArray) -> NDArray[np.float64]:
        at, half, is_own = self._at, self._half, (self._a == i) | (self._b == i)
        near, a, b = (self._a + self._b - i)[is_own], self._a[~is_own], self._b[~is_own]
        here, ends = tried[:, None, None], at[near, None]
        through = _penalty(_clearance(here, ends, at, half))
        through[:, :, i] = through[:, np.arange(len(near)), near] = 0
        costs = through.sum(axis=(1, 2)) + _penalty(_clearance(at[a], at[b], tried[:, None], half[i])).sum(
            axis=1
        )
        distances = abs(tried[:, None] - at)
        costs += (self._pull[near] * (distances[:, near] / UNIT) ** 1.3).sum(axis=1)
        distances[:, i] = np.inf
        costs += 9 * (np.clip(1 - distances / self._reach, 0, 1) ** 2).sum(axis=1)
        if len(is_own) <= _MAX_CROSSED:
            own, other = ends - here, at[b] - at[a]
            is_between = _cross(own, at[a] - here) * _cross(own, at[b] - here) < 0
            costs += (is_between & (_cross(other, here - at[a]) * _cross(other, ends - at[a]) < 0)).sum(
                axis=(1, 2)
            )
        return np.asarray(costs)
