"""Labels with variables. Whatever asks one for a number raises `UnboundError`, so no rule can guess."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NoReturn

import numpy as np
from pyzx.symbolic import Poly

from ..errors import DiagramError, UnboundError
from . import labels, polynomials
from .labels import Box, Label, Phases
from .numbers import Angle
from .polynomials import Polynomial, Values, combined


def check_bound(some: Iterable[Label]) -> None:
    if names := sorted({name for label in some for name in label.variables}):
        listed = ", ".join(f"{name!r:.40}" for name in names[:10]) + ", …" * (len(names) > 10)
        raise UnboundError(
            f"There is no value for {listed}. Use substitute_variables({{{names[0]!r:.40}: …}})."
        )


class _Unknown(Label):
    def _refuse(self, *_: Any) -> NoReturn:
        check_bound([self])
        raise AssertionError

    def entry(self, j: int, dim: int) -> NoReturn:
        self._refuse()

    def floats(self, dim: int) -> NoReturn:
        self._refuse()


class SymbolicAngles(_Unknown, Phases):
    """α_j is that of `base`, plus parts[j − 1], which has no constant. Build one with `angles`."""

    dim: int

    def __init__(self, base: Phases, parts: Sequence[Polynomial]) -> None:
        self.base, self.parts, self.dim = base, tuple(parts), len(parts) + 1
        self.variables = polynomials.names(parts)

    def angle(self, j: int) -> NoReturn:
        self._refuse()

    def float_angles(self, dim: int) -> NoReturn:
        self._refuse()

    def polynomial(self, j: int) -> Polynomial:
        return polynomials.collected([*self.parts[j - 1], ((), self.base.angle(j))])

    def given_angles(self) -> tuple[Angle | Poly, ...]:
        return tuple(
            polynomials.to_pyzx(self.polynomial(j)) if part else self.base.angle(j)
            for j, part in enumerate(self.parts, 1)
        )

    def power(self, exponent: int) -> Phases:
        return _with_parts(self.base.power(exponent), [combined((exponent, part)) for part in self.parts])

    def reindexed(self, base: Phases, factor: int, shift: int) -> Phases:
        """α_{factor·j + shift} − α_shift, where `base` has had that done to it."""
        parts, dim = ((), *self.parts), self.dim
        moved = [
            combined((1, parts[(factor * j + shift) % dim]), (-1, parts[shift % dim])) for j in range(1, dim)
        ]
        return _with_parts(base, moved)

    def _times(self, other: Label, dim: int) -> Label | None:
        parts = self.parts
        if isinstance(other, SymbolicAngles):
            parts = tuple(combined((1, a), (1, b)) for a, b in zip(parts, other.parts, strict=True))
            other = other.base
        base = labels.product(self.base, other, dim) if isinstance(other, Phases) else None
        return _with_parts(base, parts) if isinstance(base, Phases) else None

    def key(self) -> Hashable:
        return self.base.key(), self.parts


class SymbolicBox(_Unknown):
    """(0, …, 0, last). The derivative of an angle that is not linear needs one."""

    dim = None

    def __init__(self, last: Polynomial) -> None:
        self.last, self.variables = last, polynomials.names([last])

    def conjugate(self) -> Label:
        """Variables are real."""
        return box(polynomials.collected((monomial, c.conjugate()) for monomial, c in self.last))

    def key(self) -> Hashable:
        return "symbolic box", self.last


def _with_parts(base: Phases, parts: Sequence[Polynomial]) -> Phases:
    return SymbolicAngles(base, parts) if any(parts) else base


def angles(given: Sequence[Polynomial]) -> Phases:
    if any(coefficient != coefficient.conjugate() for terms in given for _, coefficient in terms):
        raise DiagramError("An angle must be real, in units of π, but this one has a complex coefficient.")
    pairs = [polynomials.split(terms) for terms in given]
    return _with_parts(labels.from_angles([constant for _, constant in pairs]), [part for part, _ in pairs])


def box(last: Polynomial) -> Label:
    part, constant = polynomials.split(last)
    return SymbolicBox(last) if part else Box(labels.as_entry(constant, "The label"))


def _listed(given: Any) -> tuple[Any, bool]:
    """A user's list, so that it can be read twice, and whether it has a polynomial."""
    if isinstance(given, np.ndarray):
        return given, given.dtype == object and given.ndim == 1 and any(isinstance(x, Poly) for x in given)
    if not isinstance(given, Iterable) or isinstance(given, str | bytes | dict | set | frozenset):
        return given, False
    values = list(given)
    return values, any(isinstance(value, Poly) for value in values)


def from_angles(given: Any) -> Phases:
    values, is_symbolic = _listed(given)
    return angles([*map(polynomials.from_pyzx, values)]) if is_symbolic else labels.from_angles(values)


def from_entries(given: Any) -> Label:
    values, is_symbolic = _listed(given)
    return from_last(values[0]) if is_symbolic and len(values) == 1 else labels.from_entries(values)


def from_last(given: Any) -> Label:
    if isinstance(given, Poly):
        return box(polynomials.from_pyzx(given))
    return Box(labels.as_entry(given, "The label"))


def substituted(label: Label, values: Values) -> Label:
    if isinstance(label, SymbolicAngles):
        return angles([polynomials.substituted(label.polynomial(j), values) for j in range(1, label.dim)])
    return box(polynomials.substituted(label.last, values)) if isinstance(label, SymbolicBox) else label


def all_variables(label: Label) -> set[polynomials.Variable]:
    parts = (
        label.parts
        if isinstance(label, SymbolicAngles)
        else [label.last]
        if isinstance(label, SymbolicBox)
        else []
    )
    return {x for terms in parts for monomial, _ in terms for x, _ in monomial}
