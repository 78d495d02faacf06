"""Which places on the screen are taken, so that vertices can be kept apart without a search."""

from typing import Literal


def spot_of(qubit: float, row: float) -> complex:
    """The position, rounded so that vertices which the eye cannot tell apart share it."""
    return complex((qubit * 64 + 0.5) // 1, (row * 64 + 0.5) // 1)


class Spots:
    def __init__(self) -> None:
        self.counts: dict[complex, int] = {}
        # The vertices that came to a taken spot: see `arranging.separate`.
        self.latecomers: list[int] = []
        # Who last chose positions, if that is known. A user's are drawn as they are.
        self.placed_by: Literal["user", "rules"] | None = None
        # What `display.shown_place` found, and for which wiring. It goes when a vertex comes, goes or moves.
        self.shown: tuple[object, dict[int, complex]] | None = None

    def occupy(self, v: int, qubit: float, row: float) -> complex:
        spot, self.shown = spot_of(qubit, row), None
        count = self.counts[spot] = self.counts.get(spot, 0) + 1
        if count > 1:
            self.latecomers.append(v)
        return spot

    def vacate(self, spot: complex) -> None:
        self.shown = None
        if others := self.counts.pop(spot) - 1:
            self.counts[spot] = others
