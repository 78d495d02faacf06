"""What an entry of a label, or a factor of the scalar, is when it has variables."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from numbers import Number as AnyNumber
from typing import Any, NamedTuple, NoReturn, TypeAlias

from pyzx.symbolic import Poly

from ..errors import DiagramError, TooLargeError, UnboundError
from ..extras import imported
from . import numbers, polynomials
from .exact import Exact, of_float
from .modular import as_integer
from .numbers import Number
from .polynomials import Monomial, Polynomial, Values, Variable, combined

# Stand-ins for π and 1/π on the way to SymPy.
PI, OVER_PI = Variable("\0π", False), Variable("\0/π", False)
_MAX_DIVISION_STEPS = 2**10


class Part(NamedTuple):
    """amplitude · e^{iπ·angle}. The angle is real and has no constant, and the amplitude is not 0."""

    angle: Polynomial
    amplitude: Polynomial


@dataclass(frozen=True, eq=False, repr=False)
class Expression:
    """A sum of terms polynomial · e^{iπ·polynomial} in real variables. It can stand wherever a variable can.

    Rules make these when they multiply a box by a spider. Build one from `Expression.phase`, variables and
    numbers with `+ - * **`, and `/` by a number. It is frozen and hashable.

    >>> import pyzx_zxw as zxw
    >>> t = zxw.new_var("t")
    >>> cosine = (zxw.Expression.phase(t) + zxw.Expression.phase(-t)) / 2
    >>> zxw.Calculus(2).z_box(0, 1, [cosine]).substitute_variables({"t": 1}).to_tensor().real.tolist()
    [1.0, -1.0]
    """

    # With distinct angles, in order. Build them with `collected`.
    parts: tuple[Part, ...] = ()

    @classmethod
    def phase(cls, angle: Any) -> "Expression":
        """e^{iπ·angle}, for a real polynomial or number."""
        polynomial = polynomials.from_pyzx(angle)
        polynomials.check_real([polynomial])
        return collected([(polynomial, polynomials.ONE)])

    @property
    def variables(self) -> frozenset[str]:
        """The names of its variables."""
        return polynomials.names(polynomials_in(self))

    def conjugate(self) -> "Expression":
        """The complex conjugate. Variables are real."""
        return collected(
            (combined((-1, angle)), tuple((monomial, c.conjugate()) for monomial, c in amplitude))
            for angle, amplitude in self.parts
        )

    def to_sympy(self) -> Any:
        """The same in SymPy, with a real symbol for each variable. It needs the extra `sympy`."""
        sympy = imported("sympy", "sympy")
        symbols = {PI.name: sympy.pi, OVER_PI.name: 1 / sympy.pi}
        symbols = {name: sympy.Symbol(name, real=True) for name in self.variables} | symbols

        def converted(polynomial: Polynomial, unit: Any = 1) -> Any:
            terms = []
            for monomial, c in polynomial:
                number = Exact(c).to_sympy() if numbers.is_exact(c) else sympy.sympify(c)
                terms.append(sympy.Mul(unit, number, *(symbols[x.name] ** n for x, n in monomial)))
            return sympy.Add(*terms)

        return sympy.Add(*(converted(p) * sympy.exp(converted(a, sympy.I * sympy.pi)) for a, p in self.parts))

    def __add__(self, other: Any) -> "Expression":
        return total([self, other]) if _is_operand(other) else NotImplemented

    __radd__ = __add__

    def __neg__(self) -> "Expression":
        return self * -1

    def __sub__(self, other: Any) -> "Expression":
        return self + -of(other) if _is_operand(other) else NotImplemented

    def __rsub__(self, other: Any) -> "Expression":
        return (-self).__add__(other)

    def __mul__(self, other: Any) -> "Expression":
        if not _is_operand(other):
            return NotImplemented
        right = of(other)
        polynomials.check_size(term_count(self) * term_count(right))
        return collected(
            (combined((1, a), (1, b)) if a and b else a or b, polynomials.product(p, q))
            for a, p in self.parts
            for b, q in right.parts
        )

    __rmul__ = __mul__

    def __truediv__(self, other: Any) -> "Expression":
        return self * inverse(of(other)) if _is_operand(other) else NotImplemented

    def __rtruediv__(self, other: Any) -> "Expression":
        return inverse(self).__mul__(other)

    def __pow__(self, exponent: int) -> "Expression":
        count = as_integer(exponent, "A power of a variable", DiagramError)
        base, result, left = inverse(self) if count < 0 else self, ONE, abs(count)
        while left:
            result, left = result * base if left & 1 else result, left >> 1
            base = base * base if left else base
        return result

    def __bool__(self) -> bool:
        return bool(self.parts)

    def __eq__(self, other: object) -> bool:
        return self.parts == of(other).parts if _is_operand(other) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.parts if (number := constant(self)) is None else number)

    def __complex__(self) -> complex:
        return complex(refuse(self.variables) if (number := constant(self)) is None else number)

    def __repr__(self) -> str:
        def text(polynomial: Polynomial) -> str:
            return str(polynomials.to_exact_poly(polynomial))

        terms = (f"({text(p)})⋅exp(iπ({text(angle)}))" if angle else text(p) for angle, p in self.parts)
        return f"Expression({' + '.join(terms) or 0})"


ZERO, ONE = Expression(), Expression((Part((), polynomials.ONE),))
# An expression stands here only if it has variables: see `simplest`.
Value: TypeAlias = Number | Expression


def refuse(variables: Iterable[str]) -> NoReturn:
    names = sorted(variables)
    listed = ", ".join(f"{name!r:.40}" for name in names[:10]) + ", …" * (len(names) > 10)
    raise UnboundError(f"There is no value for {listed}. Use substitute_variables({{{names[0]!r:.40}: …}}).")


def _is_operand(value: Any) -> bool:
    return isinstance(value, Expression | Poly | AnyNumber)


def is_symbolic(value: Any) -> bool:
    return isinstance(value, Expression | Poly)


def collected(parts: Iterable[tuple[Polynomial, Polynomial]]) -> Expression:
    """The sum over pairs (angle, amplitude)."""
    amplitudes: dict[Polynomial, list[tuple[Number, Polynomial]]] = defaultdict(list)
    for angle, amplitude in parts:
        rest, turn = polynomials.split(angle)
        amplitudes[rest].append(
            (numbers.phase_number(numbers.as_angle(turn, "An angle")) if turn else 1, amplitude)
        )
    sums = (
        Part(angle, some[0][1] if len(some) == 1 == some[0][0] else combined(*some))
        for angle, some in amplitudes.items()
    )
    return Expression(tuple(sorted((part for part in sums if part.amplitude), key=_order)))


def _order(part: Part) -> list[Any]:
    return [(monomial, complex(c).real) for monomial, c in part.angle]


def of(value: Any) -> Expression:
    """Of a number, a `Poly` or an expression."""
    return value if isinstance(value, Expression) else of_polynomial(polynomials.from_pyzx(value))


def of_polynomial(polynomial: Polynomial) -> Expression:
    return Expression((Part((), polynomial),)) if polynomial else ZERO


def as_value(given: Any, what: str) -> Value:
    """A user's number, variable or expression, checked."""
    return simplest(of(given)) if is_symbolic(given) else numbers.as_number(given, what)


def for_user(x: Expression) -> "Number | Poly | Expression":
    if (number := constant(x)) is not None:
        return number
    return x if (polynomial := as_polynomial(x)) is None else polynomials.to_exact_poly(polynomial)


def as_polynomial(x: Expression) -> Polynomial | None:
    if any(part.angle for part in x.parts):
        return None
    return x.parts[0].amplitude if x.parts else ()


def constant(x: Expression) -> Number | None:
    """The number that it is, if it has no variables."""
    if (polynomial := as_polynomial(x)) is None:
        return None
    rest, number = polynomials.split(polynomial)
    return None if rest else number


def simplest(x: Expression) -> Value:
    return x if (number := constant(x)) is None else number


def as_unit(x: Expression) -> tuple[Number, Polynomial] | None:
    """(c, angle), if it is c · e^{iπ·angle}. Only these are known to be 0 at no value."""
    if len(x.parts) != 1:
        return None
    rest, number = polynomials.split(x.parts[0].amplitude)
    return None if rest else (number, x.parts[0].angle)


def inverse(x: Expression) -> Expression:
    if not x:
        raise DiagramError("An expression was divided by 0.")
    if (unit := as_unit(x)) is None:
        raise UnboundError(
            f"One cannot divide by an expression in {min(x.variables)!r:.40}, which may be 0. Substitute a "
            "value first, or give the inverse a variable of its own."
        )
    return collected([(combined((-1, unit[1])), polynomials.from_pyzx(numbers.divide(1, unit[0])))])


def quotient(top: Expression, bottom: Expression) -> Expression:
    """By long division. It raises `UnboundError` unless nothing is left over."""
    if as_unit(bottom) or not bottom:
        return top * inverse(bottom)
    waves = sorted({monomial for x in (top, bottom) for part in x.parts for monomial, _ in part.angle})
    variables = sorted(all_variables(top) | all_variables(bottom))

    def rank(term: tuple[Polynomial, Monomial, Number]) -> list[float]:
        slopes, powers = dict(term[0]), dict(term[1])
        return [*(complex(slopes.get(m, 0)).real for m in waves), *(powers.get(x, 0) for x in variables)]

    def leading(x: Expression) -> tuple[Polynomial, Monomial, Number]:
        return max(((angle, *term) for angle, terms in x.parts for term in terms), key=rank)

    result, (angle, monomial, number) = ZERO, leading(bottom)
    while top and term_count(result) < _MAX_DIVISION_STEPS:
        slopes, powers, c = leading(top)
        rest = Counter(dict(powers))
        rest.subtract(dict(monomial))
        if min(rest.values(), default=0) < 0:
            break
        amplitude = polynomials.collected([((+rest).items(), numbers.divide(c, number))])
        term = collected([(combined((1, slopes), (-1, angle)), amplitude)])
        result, top = result + term, top - term * bottom
        if top and leading(top)[:2] == (slopes, powers):  # Rounding has left some of it.
            break
    return refuse(bottom.variables) if top else result


def coefficients(x: Expression) -> dict[tuple[Polynomial, Monomial], Number]:
    """By the angle and the powers of each term."""
    return {(angle, monomial): c for angle, terms in x.parts for monomial, c in terms}


def total(values: Iterable[Any]) -> Expression:
    return collected(part for value in values for part in of(value).parts)


def multiply(a: Value, b: Value) -> Value:
    if isinstance(a, Expression) or isinstance(b, Expression):
        return simplest(of(a) * b)
    return numbers.multiply(a, b)


def divide(a: Value, b: Value) -> Value:
    if isinstance(a, Expression) or isinstance(b, Expression):
        return simplest(quotient(of(a), of(b)))
    return numbers.divide(a, b)


def add(values: Sequence[Value], add_numbers: Callable[[Sequence[Number]], Number] = numbers.total) -> Value:
    """The coefficients of like terms are added by `add_numbers`."""
    if len(plain := [x for x in values if not isinstance(x, Expression)]) == len(values):
        return add_numbers(plain)
    groups: dict[Polynomial, dict[Monomial, list[Number]]] = defaultdict(lambda: defaultdict(list))
    for (angle, monomial), c in (pair for x in values for pair in coefficients(of(x)).items()):
        groups[angle][monomial].append(c)
    return simplest(
        collected(
            (angle, polynomials.collected((m, add_numbers(some)) for m, some in terms.items()))
            for angle, terms in groups.items()
        )
    )


def polynomials_in(x: Expression) -> Iterator[Polynomial]:
    return (polynomial for part in x.parts for polynomial in part)


def all_variables(x: Expression) -> set[Variable]:
    return {v for polynomial in polynomials_in(x) for monomial, _ in polynomial for v, _ in monomial}


def term_count(x: Expression) -> int:
    return sum(len(part.amplitude) for part in x.parts)


def is_exact(x: Expression) -> bool:
    return all(numbers.is_exact(c) for polynomial in polynomials_in(x) for _, c in polynomial)


def derivative(x: Expression, name: str) -> tuple[Expression, Expression]:
    """(a, b), where the derivative is a + iπ·b. Both are as exact as x."""
    return (
        collected((angle, polynomials.derivative(p, name)) for angle, p in x.parts),
        collected(
            (angle, polynomials.product(polynomials.derivative(angle, name), p)) for angle, p in x.parts
        ),
    )


def substituted(x: Expression, values: Values) -> Expression:
    """Floats are rounded once, at the end, so terms that cancel lose no digits."""
    if x.variables.isdisjoint(values):
        return x
    result, is_rounded = unrounded(x, values)
    return rounded(result) if is_rounded else result


def substituted_angle(angle: Polynomial, values: Values) -> Polynomial:
    """A large angle is reduced mod 4 before it is rounded, so that its phase keeps its digits."""
    rest, constant = polynomials.split(found := polynomials.substituted(angle, values))
    if not isinstance(constant, int | float | Fraction) or -(2**10) < constant < 2**10:
        return found
    used = {name: _mapped(values[name], _as_fraction) for name in polynomials.names([angle]) & values.keys()}
    exact = polynomials.split(polynomials.substituted(_mapped(angle, _as_fraction), used))[1]
    if exact == constant or not isinstance(exact, int | Fraction):
        return found
    return polynomials.collected((*rest, ((), float(exact % 4))))


def rounded(x: Expression) -> Expression:
    """With floats for its coefficients, but for the short fractions in angles."""

    def slope(number: Number) -> Number:
        return number if isinstance(number, Fraction) and number.denominator < 2**20 else _rounded(number)

    return collected((_mapped(angle, slope), _mapped(p, _rounded)) for angle, p in x.parts)


def unrounded(x: Expression, values: Values) -> tuple[Expression, bool]:
    """With each float read as the fraction that it is, and whether there were any."""
    used = {name: values[name] for name in x.variables if name in values}
    is_rounded = not is_exact(x) or not all(numbers.is_exact(c) for p in used.values() for _, c in p)
    used = {name: _mapped(polynomial, _as_fraction) for name, polynomial in used.items()}
    angles, amplitudes = (
        [polynomials.substituted(_mapped(part[i], _as_fraction), used) for part in x.parts] for i in (0, 1)
    )
    polynomials.check_real(angles)
    return collected(zip(angles, amplitudes, strict=True)), is_rounded


def unrounded_value(value: Value) -> Exact | Expression:
    """With each float read as the fraction that it is."""
    if isinstance(value, Expression):
        return value if is_exact(value) else unrounded(value, {})[0]
    return numbers.unrounded(value)


def _mapped(polynomial: Polynomial, change: Callable[[Number], Number]) -> Polynomial:
    return polynomials.collected((monomial, change(c)) for monomial, c in polynomial)


def _as_fraction(number: Number) -> Number:
    if isinstance(number, float):
        return Fraction(number)
    return of_float(number) if isinstance(number, complex) else number


def _rounded(number: Number) -> Number:
    if not numbers.fits_float(number):
        raise TooLargeError("An entry is outside the range of floats, 1e-323 to 1e308. Rescale the label.")
    return complex(number) if isinstance(number, Exact | complex) else float(number)
