"""Numbers and users' data in JSON, exactly, and the checks on what is read."""

import math
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, TypeVar

from ..algebra import expressions
from ..algebra.exact import Exact, Polar, add_up, as_polar, whole_root
from ..algebra.expressions import Expression, Value
from ..algebra.numbers import Number
from ..algebra.polynomials import Polynomial, Variable, check_real, collected
from ..errors import FormatError, ZXWError
from .files import MAX_NESTING

T = TypeVar("T")

MAX_INTEGER_BITS = 2**21
MAX_TERMS, _MAX_RADICAND_BITS = 2**17, 2**14
# For the powers of √d and of 2 in a scalar.
MAX_POWER = 10**12
# Larger integers go into strings: other programs round them, and Python limits decimal digits.
_LARGEST_PLAIN = 2**53
_INTEGER = r"-?(?:0x[0-9a-f]+|[0-9]{1,400})"
_RATIONAL = re.compile(rf"({_INTEGER})(?:/({_INTEGER}))?")
_JSON_NAMES = {dict: "an object", list: "a list", int: "an integer", str: "a string", bool: "true or false"}


@contextmanager
def located(where: str) -> Iterator[None]:
    """Turn what goes wrong in one part of a file into a `FormatError` that says where."""
    try:
        yield
    except ZXWError as error:
        raise FormatError(f"{where}: {error}") from None


def expect(value: Any, kind: type[T], what: str) -> T:
    if type(value) is not kind:
        raise FormatError(f"{what} must be {_JSON_NAMES[kind]}, not {brief(value)}.")
    return value


def brief(value: Any) -> str:
    return _JSON_NAMES[type(value)] if type(value) in (dict, list) else f"{value!r:.40}"


def record(value: Any, required: Collection[str], optional: Collection[str] = ()) -> dict[str, Any]:
    """An object with these keys and no others. A misspelt key must not pass for a default."""
    fields: dict[str, Any] = expect(value, dict, "The entry")
    for key in required:
        if key not in fields:
            raise FormatError(f'The key "{key}" is missing.')
    for key in fields:
        if key not in required and key not in optional:
            raise FormatError(f"The key {key!r:.40} is unknown.")
    return fields


def vertex_entries(content: dict[str, Any]) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each object under "vertices", with its id. Our format and PyZX's agree on that much."""
    for number, entry in enumerate(expect(content["vertices"], list, '"vertices"')):
        fields = expect(entry, dict, f"Vertex number {number}")
        yield expect(fields.get("id"), int, f"The id of vertex number {number}"), fields


def boundary_ids(content: dict[str, Any], key: str) -> tuple[int, ...]:
    return tuple(expect(v, int, "A boundary") for v in expect(content.get(key, []), list, f'"{key}"'))


def encode_number(number: Number) -> Any:
    if isinstance(number, Exact):
        if (polar := as_polar(number)) is None:
            _check_terms(len(number.terms))
            return {
                "terms": [
                    [encode_number(c), encode_number(r), encode_number(angle)] for c, r, angle in number.terms
                ]
            }
        return {"modulus": encode_number(polar.modulus), "angle": encode_number(polar.angle)}
    if isinstance(number, complex):
        return [number.real, number.imag]
    if isinstance(number, float):
        return number
    if number.denominator > 1:
        return f"{_integer_text(number.numerator)}/{_integer_text(number.denominator)}"
    whole = int(number)
    return whole if abs(whole) < _LARGEST_PLAIN else _integer_text(whole)


def _integer_text(value: int) -> str:
    _check_bits(value.bit_length())
    return str(value) if value.bit_length() < 1000 else hex(value)


def _check_bits(bits: int) -> None:
    if bits > MAX_INTEGER_BITS:
        raise FormatError(f"An exact number has {bits:,} bits; the limit in files is {MAX_INTEGER_BITS:,}.")


def decode_rational(value: Any) -> Fraction:
    if type(value) is int:
        return Fraction(value)
    if isinstance(value, str) and (match := _RATIONAL.fullmatch(value)):
        top, bottom = (int(text, 16 if "x" in text else 10) for text in match.groups("1"))
        _check_bits(max(top.bit_length(), bottom.bit_length()))
        if bottom:
            return Fraction(top, bottom)
    raise FormatError(f'Expected an integer or a fraction such as "2/3", not {brief(value)}.')


def decode_number(value: Any) -> Number:
    if type(value) is float:
        return value
    if isinstance(value, list):
        if len(value) != 2 or not all(type(x) in (int, float) and abs(x) < 2**1024 - 2**970 for x in value):
            raise FormatError("A complex number must be two finite numbers, [real, imaginary].")
        return complex(*value)
    if isinstance(value, dict) and "terms" in value:
        _check_terms(len(terms := expect(record(value, ("terms",))["terms"], list, '"terms"')))
        return add_up(map(_decode_term, terms))
    if isinstance(value, dict):
        fields = record(value, ("modulus", "angle"))
        return Polar(decode_rational(fields["modulus"]), decode_rational(fields["angle"]))
    return decode_rational(value)


def _check_terms(count: int) -> None:
    if count > MAX_TERMS:
        raise FormatError(f"An exact number has {count:,} terms; the limit in files is {MAX_TERMS:,}.")


def _decode_term(term: Any) -> Exact:
    if len(expect(term, list, "A term")) != 3:
        raise FormatError("A term of an exact number must be [coefficient, radicand, angle].")
    coefficient, radicand, angle = map(decode_rational, term)
    if radicand < 1 or radicand.denominator > 1 or radicand.numerator.bit_length() > _MAX_RADICAND_BITS:
        raise FormatError(f"A radicand must be a positive integer of at most {_MAX_RADICAND_BITS:,} bits.")
    return Polar(coefficient, angle) * whole_root(radicand.numerator)


def has_sums(content: Any) -> bool:
    """Whether it has an exact sum or a matrix, which the first versions of the formats cannot hold."""
    pending = [content]
    for item in pending:
        if type(item) is dict:
            if (
                "terms" in item
                or "sums" in item
                or "expression" in item
                or "factors" in item
                or item.get("type") == "Matrix"
            ):
                return True
            pending += [
                x for key, x in item.items() if type(x) in (dict, list) and key not in ("data", "wires")
            ]
        else:
            pending += [x for x in item if type(x) in (dict, list)]
    return False


def encode_polynomial(polynomial: Polynomial) -> list[Any]:
    return [
        [encode_number(coefficient), *([x.name, power, x.is_bool] for x, power in monomial)]
        for monomial, coefficient in polynomial
    ]


def decode_polynomial(value: Any) -> Polynomial:
    terms = []
    for term in expect(value, list, "A polynomial"):
        coefficient, *factors = expect(term, list, "A term") or [None]
        if any([*map(type, expect(factor, list, "A factor"))] != [str, int, bool] for factor in factors):
            raise FormatError("Each factor of a term must be [name, power, is_bool].")
        terms.append(
            (
                [(Variable(name, is_bool), power) for name, power, is_bool in factors],
                decode_number(coefficient),
            )
        )
    return collected(terms)


def encode_value(value: Value) -> Any:
    if not isinstance(value, Expression):
        return encode_number(value)
    return {"expression": [[encode_polynomial(p), encode_polynomial(angle)] for angle, p in value.parts]}


def decode_value(value: Any) -> Value:
    """A number, or a sum of polynomial · e^{iπ·polynomial}."""
    if not isinstance(value, dict) or set(value) != {"expression"}:
        return decode_number(value)
    parts = [expect(part, list, "A part") for part in expect(value["expression"], list, '"expression"')]
    if any(len(part) != 2 for part in parts):
        raise FormatError("Each part of an expression must be [polynomial, angle].")
    pairs = [(decode_polynomial(angle), decode_polynomial(amplitude)) for amplitude, angle in parts]
    check_real(angle for angle, _ in pairs)
    return expressions.simplest(expressions.collected(pairs))


def checked_data(data: Any) -> dict[str, Any]:
    """A copy of a vertex's or wire's own data, if JSON holds it unchanged."""
    top: dict[str, Any] = {}
    pending: list[tuple[Any, Any, int]] = [(expect(data, dict, "The data"), top, 1)]
    while pending:
        source, target, depth = pending.pop()
        if depth > MAX_NESTING:
            raise FormatError(f"The data is nested too deeply; the limit is {MAX_NESTING} levels.")
        for key, value in source.items() if isinstance(source, dict) else enumerate(source):
            if isinstance(source, dict) and not isinstance(key, str):
                raise FormatError(f"The data has the key {key!r:.40}; JSON needs strings.")
            if isinstance(value, dict | list):
                target[key] = {} if isinstance(value, dict) else [None] * len(value)
                pending.append((value, target[key], depth + 1))
            elif _is_json_atom(value):
                target[key] = value
            else:
                raise FormatError(
                    f"The data holds a {type(value).__name__} under {key!r:.40} that JSON cannot keep. "
                    "Use strings, finite numbers, lists and dicts, or pickle the graph."
                )
    return top


def _is_json_atom(value: Any) -> bool:
    if isinstance(value, float):
        return math.isfinite(value)
    return value is None or isinstance(value, str) or (isinstance(value, int) and value.bit_length() < 10_000)
