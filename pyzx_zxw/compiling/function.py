"""The callable that `zxw.compile` returns."""

import functools
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..algebra import polynomials
from ..algebra.labels import Phases
from ..algebra.numbers import ComplexArray
from ..algebra.polynomials import Polynomial, name_of
from ..algebra.tolerances import ACCURACY, ROUNDING
from ..constructions.calculus import derivative
from ..diagram import composition
from ..diagram.generators import XSpider
from ..diagram.variables import polynomials_in, substitute, symbolic_labels
from ..diagram.wiring import Diagram
from ..errors import CircuitError, DiagramError, DimensionError, TooLargeError, UnboundError
from ..memory import within_limits
from ..tensor.evaluate import cost, evaluate
from ..tensor.expectations import Options, expected
from ..tensor.grouping import sandwich
from ..tensor.limits import ENTRY_BYTES, check_memory, check_result, memory_budget
from .summands import Compilation, Compiler, Points, Summand
from .tapes import Tape

# The points of one run are as many as keep its arrays within about this many entries, and so in the cache.
_ENTRIES_AT_ONCE = 2**16
_COPIES = 6
# After an underflow, a result below this may owe its size to it.
_TINY = 2.0**-600
# A circuit's noise covers the rounding of angles up to this size, and grows in proportion beyond it.
_ORDINARY_ANGLE = 64
# Beyond this a float has under nine digits left mod 2, though twins may round it alike.
_HUGE_ANGLE = 2.0**19


class _Checked(NamedTuple):
    """Each has a row for each point."""

    found: ComplexArray
    # Whether an entry may not have kept nine digits, and the error of the others.
    doubtful: NDArray[np.bool_]
    noise: NDArray[np.float64]


class Compiled:
    """A diagram or an expectation as a fast function of its variables. `zxw.compile` makes one.

    It can be pickled, and so sent to the workers of a pool.
    """

    def __init__(
        self, diagram: Diagram, operator: Diagram | None, max_memory: Any, chances: Iterable[Polynomial] = ()
    ) -> None:
        """`chances` are the probabilities of noise, which each point must keep within [0, 1]."""
        self._diagram, self._operator = composition.copy(diagram), operator and composition.copy(operator)
        self._budget = memory_budget(max_memory)
        listed = (terms for x in filter(None, (diagram, operator)) for terms in polynomials_in(x))
        found = {x for terms in listed for monomial, _ in terms for x, _ in monomial}
        self._names = sorted({x.name for x in found})
        self._bits = sorted({self._names.index(x.name) for x in found if x.is_bool})
        self._chances = [
            x for x in dict.fromkeys(chances) if (used := polynomials.names([x])) and used <= {*self._names}
        ]
        self._shape = () if operator else diagram.shape
        self._compilation: Compilation | None = None
        self._refusal = ""
        if operator:
            _drop_phases(self._diagram)
        else:
            check_result(diagram, self._budget)
        try:
            self._compilation = self._compiled(is_wary=False)
        except FloatingPointError:  # Each point is then evaluated by itself.
            pass
        except TooLargeError as error:  # The same, in slices.
            self._refusal = str(error)
            if not operator:
                cost(self._at(diagram, np.ones(len(self._names))), "auto", self._budget)

    def _compiled(self, is_wary: bool) -> Compilation:
        compiler = Compiler(self._names, self._budget, is_wary)
        with np.errstate(all="ignore"):
            if self._operator is None:
                return compiler.tensor(self._diagram)
            return compiler.expectation(self._diagram, self._operator)

    @functools.cached_property
    def _wary(self) -> Compilation | None:
        """A circuit with twins, for the points at which the bound on its noise is too coarse."""
        try:
            return self._compiled(is_wary=True)
        except (FloatingPointError, TooLargeError):
            return None

    @property
    def variables(self) -> list[str]:
        """The names of the variables, sorted. The last axis of an array of points follows them."""
        return list(self._names)

    def __repr__(self) -> str:
        return f"Compiled({len(self._names)} variables, shape={self._shape})"

    @within_limits
    def __call__(self, values: Any = ()) -> Any:
        """The number or tensor at one point, or an array of them for a batch.

        Args:
            values: A dict by name, whose values may be arrays that broadcast; or an array whose last axis
                follows `variables`, and whose other axes are a batch.
        """
        points, batch = self._points(values)
        size = math.prod(self._shape)
        check_memory(points.shape[1] * size * ENTRY_BYTES, self._budget, "The result for these points")
        result = np.empty((points.shape[1], size), complex)
        for part in self._batches(points, remembers=False):
            result[part], doubtful, _ = self._checked(points[:, part], _values, size)
            for i in part.start + np.flatnonzero(doubtful.any(1)):
                result[i] = self._slowly(points[:, i])
        return result.reshape(*batch, *self._shape) if batch or self._shape else complex(result[0, 0])

    @within_limits
    def value_and_grad(self, values: Any = ()) -> tuple[Any, Any]:
        """A number and its whole gradient, in a few times what the number alone takes.

        Both are real where their imaginary parts are only rounding, as for an energy, so it goes straight
        into `scipy.optimize.minimize(f.value_and_grad, start, jac=True)`.

        Args:
            values: One point or a batch, as for a call. The gradient's last axis follows `variables`.
        """
        if self._shape:
            raise DimensionError(
                f"A gradient is for a number, but this is a tensor with {len(self._shape)} axes. Close "
                "its wires, or compile a state with an operator."
            )
        if self._refusal:
            raise TooLargeError(f"A gradient needs the whole plan at once. {self._refusal}")
        points, batch = self._points(values)
        result = np.empty((points.shape[1], 1 + len(points)), complex)
        noise = np.zeros((len(result), 1))
        for part in self._batches(points, remembers=True):
            result[part], doubtful, noise[part] = self._checked(points[:, part], _gradients, 1 + len(points))
            for i, j in np.argwhere(doubtful) + np.array([part.start, 0]):
                point = points[:, i]
                result[i, j] = self._slope(point, self._names[j - 1]) if j else self._slowly(point)[0]
        limit = np.maximum(ROUNDING * abs(result).max(1, keepdims=True), 8 * noise)
        found = result.real if (abs(result.imag) <= limit).all() else result
        value, gradient = found[:, 0].reshape(batch), found[:, 1:].reshape(*batch, len(points))
        return value if batch else value.item(), np.ascontiguousarray(gradient)

    def _points(self, values: Any) -> tuple[Points, tuple[int, ...]]:
        """With a row for each variable; and the shape of the batch."""
        names = self._names
        array = self._by_name(values) if isinstance(values, Mapping) else _reals(values, "The point")
        if array.ndim == 0 and len(names) == 1:
            array = array[None]
        if array.shape[-1:] != (len(names),):
            raise DimensionError(
                f"The last axis must have a value for each of the {len(names)} variables, {names!r:.100}, "
                f"but the shape is {array.shape}. To sweep one variable, pass a dict with an array."
            )
        points = array.reshape(int(np.prod(array.shape[:-1])), len(names)).T
        if not np.isfinite(points).all():
            i, j = np.argwhere(~np.isfinite(points))[0]
            raise DiagramError(f"The value of {names[i]!r:.40} is {points[i, j]}. It must be finite.")
        for i in self._bits:
            if not np.isin(points[i], (0, 1)).all():
                raise DiagramError(f"The variable {names[i]!r:.40} is Boolean. Give it 0 or 1.")
        for chance in self._chances:
            _check_chance(chance, dict(zip(names, points, strict=True)))
        return points, array.shape[:-1]

    def _by_name(self, values: Mapping[Any, Any]) -> Points:
        given = {name_of(variable): value for variable, value in values.items()}
        if unknown := sorted(given.keys() - {*self._names}):
            raise DiagramError(f"There is no variable {unknown[0]!r:.40}. They are {self._names!r:.200}.")
        if missing := [name for name in self._names if name not in given]:
            raise UnboundError(f"There is no value for {missing!r:.200}. Give one for each of `variables`.")
        columns, shape = [], tuple[int, ...]()
        for name in self._names:
            columns.append(column := _reals(given[name], f"The value of {name!r:.40}"))
            try:
                shape = np.broadcast_shapes(shape, column.shape) if column.ndim else shape
            except ValueError:
                raise DimensionError(
                    f"The values of {name!r:.40} have the shape {column.shape}, which does not broadcast "
                    f"with the {shape} of those before it."
                ) from None
        array = np.empty((*shape, len(columns)))
        for i, column in enumerate(columns):
            array[..., i] = column
        return array

    @functools.cached_property
    def _tapes(self) -> list[Tape]:
        return [tape for x in (self._compilation.summands if self._compilation else ()) for tape in x.tapes]

    @functools.cached_property
    def _sizes(self) -> tuple[int, int]:
        tapes = self._tapes
        return max((x.widest for x in tapes), default=1), max((x.remembered for x in tapes), default=0)

    @functools.cached_property
    def _angle_bound(self) -> tuple[float, int]:
        some = [tape.formulas for tape in self._tapes]
        return max((x.steepness for x in some), default=0), max((x.degree for x in some), default=0)

    def _batches(self, points: Points, remembers: bool) -> list[slice]:
        widest, remembered = self._sizes
        needed = ENTRY_BYTES * (_COPIES * widest + remembers * remembered)
        if remembers:
            check_memory(needed, self._budget, "The reverse pass")
        step = max(min(_ENTRIES_AT_ONCE // widest, self._budget // needed), 1)
        return [slice(first, first + step) for first in range(0, points.shape[1], step)]

    def _checked(self, points: Points, method: Any, width: int) -> _Checked:
        steepness, degree = self._angle_bound
        with np.errstate(all="ignore"):
            angles = steepness * abs(points).max(0, initial=1)[:, None] ** degree
            if self._tapes and not (angles <= _ORDINARY_ANGLE).all():
                angles = np.max([x.formulas.largest_angles(points) for x in self._tapes], axis=0)[:, None]
        known = self._compilation
        if known is None or known.twins is not None:
            checked = _beside_twins(known, points, method, width)
        else:
            checked = self._as_circuit(known, points, method, angles / _ORDINARY_ANGLE)
        return checked._replace(doubtful=checked.doubtful | (angles > _HUGE_ANGLE))

    def _as_circuit(self, known: Compilation, points: Points, method: Any, growth: Points) -> _Checked:
        with np.errstate(all="ignore"):
            found = method(known.summands, points)
            sizes, noise = abs(found).max(1, keepdims=True), known.noise * np.maximum(growth, 1)
            is_right = (noise <= ACCURACY * sizes) & (sizes > _TINY) & (sizes < np.inf)
            is_right |= (sizes < known.vanishing) & (growth <= 1)
        doubtful = np.zeros(found.shape, bool)
        if not is_right.all():
            rest = np.flatnonzero(~is_right)
            found[rest], doubtful[rest], noise[rest] = _beside_twins(
                self._wary, points[:, rest], method, found.shape[1]
            )
            if method is _gradients and self._wary is not None:
                # At a minimum a gradient is 0, and has no digits to keep. Its scale is then the circuit's.
                is_ordinary = (growth <= 1) & (sizes < np.inf) & (known.noise > _TINY)
                doubtful[:, 1:] &= ~is_ordinary
                noise = np.maximum(noise, known.noise)
        return _Checked(found, doubtful, noise)

    def _at(self, diagram: Diagram, point: Points) -> Diagram:
        substitute(diagram := composition.copy(diagram), dict(zip(self._names, point.tolist(), strict=True)))
        return diagram

    def _slowly(self, point: Points) -> ComplexArray:
        """As without compiling, which mends the result or warns."""
        diagram, options = self._at(self._diagram, point), Options("auto", self._budget, None, False)
        if self._operator is None:
            return evaluate(diagram, *options).ravel()
        return np.array([expected(diagram, self._at(self._operator, point), options)])

    def _slope(self, point: Points, name: str) -> complex:
        closed = self._diagram if self._operator is None else sandwich(self._diagram, self._operator)
        return complex(evaluate(self._at(derivative(closed, name), point), "auto", self._budget, None, False))


def _check_chance(chance: Polynomial, values: Mapping[str, Points]) -> None:
    p = np.ravel(sum(complex(c).real * math.prod(values[x.name] ** k for x, k in term) for term, c in chance))
    if len(outside := p[~((p >= -ROUNDING) & (p <= 1 + ROUNDING))]):
        raise CircuitError(
            f"The probability p= must be between 0 and 1, but is {outside[0]} at one of these values "
            f"of {sorted(polynomials.names([chance]))!r:.100}."
        )


def _drop_phases(state: Diagram) -> None:
    """An evolution's global phase is a closed piece, a level beside a spider. It cancels in an expectation,
    and without it the state is seen to be a circuit.
    """
    for v, label in symbolic_labels(state).items():
        if isinstance(label, Phases) and state.degree(v) == 1:
            level = state.legs(v)[0].neighbour
            if isinstance(state.generator(level), XSpider) and state.degree(level) == 1:
                state.remove(v)
                state.remove(level)
    state.settle()


def _beside_twins(compilation: Compilation | None, points: Points, method: Any, width: int) -> _Checked:
    if compilation is None:
        shape = points.shape[1], width
        return _Checked(np.zeros(shape, complex), np.ones(shape, bool), np.zeros((shape[0], 1)))
    underflows: list[str] = []
    with np.errstate(all="ignore", under="call", call=lambda kind, _: underflows.append(kind)):
        found = method(compilation.summands, points)
        errors, sizes = abs(found - method(compilation.twins, points)), abs(found)
        # An entry that is mostly error is no measure for the others.
        sizes = np.where(errors <= sizes / 64, sizes, 0).max(1, keepdims=True)
        is_right = (errors <= ACCURACY * sizes) & (sizes < np.inf)
    if underflows:
        is_right &= sizes > _TINY
    return _Checked(found, ~is_right, np.where(is_right, errors, 0).max(1, keepdims=True))


def _values(summands: Sequence[Summand], points: Points) -> ComplexArray:
    first, *others = [x.value(points) for x in summands] or [np.zeros((points.shape[1], 1), complex)]
    return sum(others, first)


def _gradients(summands: Sequence[Summand], points: Points) -> ComplexArray:
    total = np.zeros((points.shape[1], 1 + len(points)), complex)
    for value, slopes in (x.gradient(points) for x in summands):
        total[:, 0] += value
        total[:, 1:] += slopes.T
    return total


def _reals(values: Any, what: str) -> Points:
    try:
        array = np.asarray(values)
        if array.dtype.kind in "SU" or values is None:
            raise TypeError
        if array.dtype.kind in "cO" and (array := array.astype(complex)).imag.any():
            raise TypeError
    except (TypeError, ValueError, OverflowError):
        raise DiagramError(
            f"{what} must be a real number, or an array of them, not {values!r:.60}."
        ) from None
    return np.asarray(array.real, np.float64)
