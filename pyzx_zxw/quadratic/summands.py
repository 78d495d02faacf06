"""One term of a stabiliser decomposition: a reduced form at a prime d, packed to be kept or sent away."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..algebra import tolerances
from ..algebra.labels import Label
from ..algebra.numbers import IntArray
from ..algebra.scalar import Scalar
from .elimination import reduce
from .form import ONE, QuadraticForm


class Summand(NamedTuple):
    """scalar · Σ_x τ^{xᵀ·matrix·x} · Π labels. A variable is the number of its row, and row 0 is `ONE`."""

    scalar: Scalar
    matrix: IntArray
    phases: dict[int, Label]
    # The labels that the moves leave alone, since they may have zeros. These variables are pinned.
    boxes: dict[int, Sequence[Label]]

    @property
    def dim(self) -> int:
        return self.scalar.dim

    @property
    def size(self) -> int:
        return len(self.matrix) - 1

    def labels(self) -> list[tuple[int, Label]]:
        return [*self.phases.items(), *((v, label) for v, some in self.boxes.items() for label in some)]

    def hubs(self) -> dict[int, list[int]]:
        """The variables without labels, each with those that it constrains."""
        plain = (v for v in range(1, len(self.matrix)) if v not in self.phases and v not in self.boxes)
        return {v: [u for u in np.flatnonzero(self.matrix[v]).tolist() if u not in (ONE, v)] for v in plain}

    def pieces(self) -> list["Summand"]:
        """Its connected parts, the smallest first. It is `scalar` times their product."""
        joined, unseen = self.matrix != 0, np.arange(len(self.matrix)) != ONE
        found = []
        while unseen.any():
            latest, part = np.flatnonzero(unseen)[:1], []
            while len(latest):
                unseen[latest] = False
                part += latest.tolist()
                latest = np.flatnonzero(joined[latest].any(axis=0) & unseen)
            found.append(self._part([ONE, *sorted(part)]))
        return sorted(found, key=lambda piece: piece.size)

    def _part(self, kept: list[int]) -> "Summand":
        phases = {i: self.phases[v] for i, v in enumerate(kept) if v in self.phases}
        boxes = {i: self.boxes[v] for i, v in enumerate(kept) if v in self.boxes}
        return Summand(Scalar(self.dim), self.matrix[np.ix_(kept, kept)], phases, boxes)


class Draft:
    """A copy of a term as a form, which gets more factors and is then reduced to a new term."""

    def __init__(self, term: Summand) -> None:
        self.scalar, self._boxes = term.scalar.copy(), dict(term.boxes)
        self.form = form = QuadraticForm(term.dim, tolerances.LAST_BITS)
        for _ in range(term.size):
            form.add_variable()
        rows, columns = np.nonzero(np.triu(term.matrix))
        for entry in zip(rows.tolist(), columns.tolist(), term.matrix[rows, columns].tolist(), strict=True):
            form.matrix.add(*entry)
        form.labels.update(term.phases)

    def constrain(self, weights: Iterable[tuple[int, int]], value: int = 0) -> None:
        """Keep only the x with Σ weight · x_v = value."""
        hub = self.form.add_variable()
        self.form.dim_power -= 2
        for v, weight in (*weights, (ONE, -value)):
            self.form.matrix.add(hub, v, weight)

    def take_labels(self, v: int) -> list[Label]:
        """Remove them, so that v can be summed out."""
        return [*self._boxes.pop(v, ()), *([self.form.labels.pop(v)] if v in self.form.labels else [])]

    def finished(self) -> Summand:
        return reduced_summand(self.form, self._boxes, self.scalar)


def reduced_summand(form: QuadraticForm, boxes: Mapping[int, Sequence[Label]], factor: Scalar) -> Summand:
    """It uses the form up. The variables with `boxes` all stay, and keep their order."""
    form.pinned = set(boxes)
    reduce(form, "meeting")
    scalar = form.scalar()
    scalar.mult_with_scalar(factor)
    places = {v: i for i, v in enumerate([ONE, *sorted(form.variables())])}
    matrix = np.zeros((len(places), len(places)), np.int64)
    for v in form.variables():
        row = form.matrix.row(v)
        matrix[places[v], [places[u] for u in row]] = list(row.values())
    matrix[ONE] = matrix[:, ONE]
    phases = {places[v]: label for v, label in sorted(form.labels.items())}
    return Summand(scalar, matrix, phases, {places[v]: boxes[v] for v in sorted(boxes)})
