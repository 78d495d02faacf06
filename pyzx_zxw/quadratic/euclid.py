"""Composite d: unimodular changes of variable, where no weight can be divided by.

Z_d is a product of rings Z_q, for the prime powers q = p^e in d, and a shear can act on one of them alone. In
Z_q, of any two numbers one divides the other. So, from the units upwards, each summable variable is either
parted from all the others, or chained to one variable outside that has no other such link. The weights along
a chain have ever more factors p, so at most e variables stay for each one outside.
"""

import math
from collections.abc import Iterator

from ..algebra.modular import prime_powers
from .form import QuadraticForm
from .matrix import Vector

Block = tuple[int, ...]


def compress(form: QuadraticForm, summable: list[int]) -> None:
    """Leave a cluster as it is unless it loses a variable."""
    for cluster in list(_clusters(form, summable)):
        trial, names = _copy_of_rows(form, cluster)
        closed = _separate(trial, list(range(1, len(cluster) + 1)))
        if closed:
            for _, (v, *others), weights in trial.moves:
                form.shear(names[v], {names[u]: weight for u, weight in zip(others, weights, strict=True)})
            for block in closed:
                form.drop(*(names[v] for v in block))


def _clusters(form: QuadraticForm, summable: list[int]) -> Iterator[list[int]]:
    """Those that are linked, directly or by a common neighbour."""
    edges = {v: form.edges(v) for v in summable}
    links: dict[int, list[int]] = {v: [] for v in summable}
    for v, row in edges.items():
        for u in row:
            links[v].append(u)
            links.setdefault(u, []).append(v)
    for start in summable:
        pending, cluster = [start], []
        while pending:
            if (v := pending.pop()) in links:
                pending += links.pop(v)
                cluster += [v] * (v in edges)
        if cluster:
            yield sorted(cluster)


def _copy_of_rows(form: QuadraticForm, cluster: list[int]) -> tuple[QuadraticForm, dict[int, int]]:
    trial, rows = QuadraticForm(form.dim), {v: form.edges(v) for v in cluster}
    outside = sorted({u for row in rows.values() for u in row} - rows.keys())
    ids = {v: trial.add_variable() for v in (*cluster, *outside)}
    for v, row in rows.items():
        trial.matrix.add(ids[v], ids[v], form.quadratic(v))
        for u, weight in row.items():
            if ids[u] > ids[v]:
                trial.matrix.add(ids[v], ids[u], weight)
    return trial, {new: v for v, new in ids.items()}


def _separate(form: QuadraticForm, cluster: list[int]) -> list[Block]:
    """Shear, and return the blocks that are then cut off from everything."""
    parts = [_Part(form, prime, power, cluster) for prime, power in prime_powers(form.dim)]
    # Only the first prime can be 2, which has blocks of two. The others make way for its blocks.
    kept, closed = set(parts[0].chained), parts[0].blocks
    while len(kept) < max(len(part.chained) for part in parts):
        kept.update(closed.pop())
    for part in parts[1:]:
        for v, u in zip(sorted(part.chained - kept), sorted(kept - part.chained), strict=False):
            for a, b, sign in (v, u, 1), (u, v, -1), (v, u, 1):
                part.shear(a, {b: sign})
    return closed


class _Part:
    """Sorts the variables, as far as Z_q is concerned, into `chained` ones and `blocks`."""

    def __init__(self, form: QuadraticForm, prime: int, power: int, cluster: list[int]) -> None:
        self._form, self._prime, self._power = form, prime, power
        self._idempotent = form.dim // power * pow(form.dim // power, -1, power)
        self._open = set(cluster)
        self.chained: set[int] = set()
        self.blocks: list[Block] = []
        # It divides every entry in the rows of the open variables.
        self._level = 1
        while self._level < power:
            pending = sorted(self._open, reverse=True)
            while pending:
                if (v := pending.pop()) in self._open:
                    pending += self._part_off(v)
            for v in sorted(self._open):
                self._chain(v)
            self._level *= prime
        self.blocks += [(v,) for v in sorted(self._open)]

    def shear(self, v: int, shift: Vector) -> None:
        self._form.shear(v, {u: x * self._idempotent for u, x in shift.items()})

    def _edges(self, v: int) -> Vector:
        """Divided by the level."""
        return {u: x % self._power // self._level for u, x in self._form.edges(v).items() if x % self._power}

    def _diagonal(self, v: int) -> int:
        return self._form.quadratic(v) % self._power // self._level

    def _lowest(self, edges: Vector) -> Iterator[int]:
        return (u for u, x in edges.items() if math.gcd(x, self._prime) == 1)

    def _part_off(self, v: int) -> list[int]:
        """Returns the variables to look at again."""
        row, a = self._edges(v), self._diagonal(v)
        if a % self._prime:
            inverse = pow(a, -1, self._power)
            self.shear(v, {u: -inverse * x for u, x in row.items()})
            return self._close((v,), row)
        u = min(self._open.intersection(self._lowest(row)), default=None)
        if u is None:
            return []
        if (c := self._diagonal(u)) % self._prime:
            return [v, u]
        if self._prime > 2:
            self.shear(u, {v: 1})
            return [v]
        other, w = self._edges(u), row.pop(u)
        del other[v]
        inverse = pow(a * c - w * w, -1, self._power)
        both = {j: (row.get(j, 0), other.get(j, 0)) for j in row | other}
        self.shear(v, {j: inverse * (w * y - c * x) for j, (x, y) in both.items()})
        self.shear(u, {j: inverse * (w * x - a * y) for j, (x, y) in both.items()})
        return self._close((v, u), row | other)

    def _close(self, block: Block, neighbours: Vector) -> list[int]:
        self._open.difference_update(block)
        self.blocks.append(block)
        return sorted(self._open.intersection(neighbours), reverse=True)

    def _chain(self, v: int) -> None:
        row = self._edges(v)
        if (anchor := min(self._lowest(row), default=None)) is not None:
            self._open.remove(v)
            self.chained.add(v)
            inverse = pow(row[anchor], -1, self._power)
            self.shear(v, {u: -inverse * x for u, x in self._edges(anchor).items() if u in self._open})
