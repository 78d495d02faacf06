"""Numbers, labels and scalars as the paper writes them: with ω, √d, π and K_r.

A float gets an exact form only if it is within rounding of it. A rounded decimal keeps its trailing zeros, so
1.0001 reads 1.00 and never 1.
"""

import cmath
import math
from fractions import Fraction

from ..algebra import labels, numbers
from ..algebra.labels import Label, PhasePolynomial, Phases
from ..algebra.numbers import Angle, Number, Polar
from ..algebra.polynomials import Polynomial
from ..algebra.scalar import Scalar, in_float_range
from ..algebra.symbolic import SymbolicAngles, SymbolicBox
from ..algebra.text import shorten

ROUNDING = 1e-13
MAX_LABEL = 22
# The entries that hovering shows.
MAX_LISTED = 128
_MAX_EXACT = 10**7
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def raised(power: int) -> str:
    return "" if power == 1 else str(power).translate(_RAISED)


def lowered(index: int) -> str:
    return str(index).translate(_LOWERED)


def _decimal(x: float, digits: int) -> str:
    short = f"{x:.{digits}g}"
    text = short if abs(float(short) - x) <= ROUNDING * abs(x) else f"{x:#.{digits}g}"
    return text.replace("-", "−", x < 0)


def _is_short(x: Fraction) -> bool:
    return max(abs(x.numerator), x.denominator) < _MAX_EXACT


def _ratio(x: float, denominator: int, within: float) -> Fraction | None:
    guess = Fraction(x).limit_denominator(denominator)
    return guess if abs(guess - x) <= within and _is_short(guess) else None


def angle_text(angle: Angle) -> str:
    exact = angle if isinstance(angle, Fraction) else _ratio(angle, 9, ROUNDING * abs(angle))
    if exact is None or not _is_short(exact):
        return _decimal(float(angle), 3) + "π"
    top = {0: "0", 1: "π", -1: "−π"}.get(exact.numerator, f"{exact.numerator}π".replace("-", "−"))
    return top if exact.denominator == 1 else f"{top}/{exact.denominator}"


def _phase(angle: Fraction, dim: int) -> tuple[str, str]:
    """The sign and the rest of e^{iπ·angle}."""
    angle %= 2
    if (2 * angle).denominator == 1:
        return "−" * (angle >= 1), "i" * (angle.denominator == 2)
    for sign, turned, unit in ("", 0, ""), ("−", 1, ""), ("", numbers.HALF, "i"), ("−", -numbers.HALF, "i"):
        if (power := (angle - turned) % 2 * dim / 2).denominator == 1 and (dim == 3 or not unit):
            return sign, f"{unit}ω{raised(int(power))}"
    size = min(angle, 2 - angle)
    return "", f"e^({'−' * (angle > 1)}{angle_text(size).replace('π', 'iπ')})"


def _product(size: Fraction, root: int, angle: Fraction, dim: int) -> str:
    """size · √root · e^{iπ·angle}."""
    sign, phase = _phase(angle, dim)
    top, bottom = size.numerator, size.denominator
    above, below = f"√{root}" * (root > 1), ""
    if root > 1 and not bottom % root:
        above, below, bottom = "", above, bottom // root
    above = (str(top) if top != 1 or not (above or phase) else "") + above
    above += "·" * (bool(phase) and ("√" in above or (bool(above) and phase[0] == "e"))) + phase
    below = f"({bottom}{below})" if bottom > 1 and below else below or str(bottom) * (bottom > 1)
    return sign + above + (f"/{below}" if below else "")


def _as_product(z: complex, dim: int) -> str | None:
    turn = cmath.phase(z) / math.pi
    angle = Fraction(round(turn * 4 * dim), 4 * dim)
    if abs(angle - turn) > ROUNDING:
        angle = Fraction(turn).limit_denominator(100)
    for root in dict.fromkeys((1, dim, 2, 3, 2 * dim if dim % 2 else dim // 2, 5, 6, 7)):
        size = abs(z) / math.sqrt(root)
        if root > 1 and math.isqrt(root) ** 2 == root:
            continue
        # Long products of Hadamards leave a power of d below the line.
        scale = dim ** max(0, math.ceil(-math.log(size, dim)))
        for guess in (
            Fraction(size).limit_denominator(100),
            Fraction(size * scale).limit_denominator(12) / scale,
        ):
            value = float(guess) * math.sqrt(root) * numbers.unit(angle)
            if _is_short(guess) and abs(value - z) <= ROUNDING * abs(z):
                return _product(guess, root, angle, dim)
    return None


def _as_sum(z: complex, dim: int) -> str | None:
    """a + bi or a + bω."""
    for angle in (numbers.HALF, Fraction(2, dim))[: 1 + (dim > 2)]:
        unit = numbers.unit(angle)
        b = _ratio(z.imag / unit.imag, 32, ROUNDING * abs(z))
        if b and (a := _ratio(z.real - b * unit.real, 32, ROUNDING * abs(z))):
            second = _product(abs(b), 1, angle, dim)
            return f"{a}{'+' if b > 0 else '-'}{second}".replace("-", "−")
    return None


def exact_text(z: complex, dim: int) -> str | None:
    """An exact form that the number is within rounding of, if there is a short one."""
    if not z:
        return "0"
    if not 1 / _MAX_EXACT < max(abs(z.real), abs(z.imag)) < _MAX_EXACT or not cmath.isfinite(z):
        return None
    forms = [form for form in (_as_product(z, dim), _as_sum(z, dim)) if form]
    return min(forms, key=lambda form: "e" in form, default=None)


def number_text(number: Number, dim: int, digits: int = 3) -> str:
    if isinstance(number, Polar | int | Fraction):
        polar = number if isinstance(number, Polar) else Polar(number, 0)
        if polar.modulus and _is_short(polar.modulus):
            return _product(polar.modulus, 1, polar.angle, dim)
    z = complex(number)
    # 0.3 was typed so, and is no clearer as 3/10.
    if isinstance(number, float) and float(f"{number:.{digits}g}") == number:
        return _decimal(number + 0.0, digits)
    return exact_text(z, dim) or decimal_text(z, digits)


def decimal_text(z: complex, digits: int) -> str:
    if abs(z.imag) <= ROUNDING * abs(z.real) or (not z.imag and math.isnan(z.real)):
        return _decimal(z.real, digits)
    imaginary = _decimal(z.imag, digits) + "i"
    if abs(z.real) <= ROUNDING * abs(z.imag):
        return imaginary
    return _decimal(z.real, digits) + "+" * (not z.imag < 0) + imaginary


def scalar_text(scalar: Scalar) -> str:
    dim, power = scalar.dim, scalar.dim_power
    if scalar.is_zero:
        return "0"
    if not (scalar.is_exact and _is_short(scalar.rational)):
        return (
            number_text(scalar.to_number(), dim, 4) if in_float_range(scalar.frexp()[1] * 2) else str(scalar)
        )
    if abs(power) < 12 and _is_short(size := scalar.rational * Fraction(dim) ** (power // 2)):
        root = scalar.radicand * dim ** (power % 2)
        if math.isqrt(root) ** 2 == root:
            size, root = size * math.isqrt(root), 1
        return _product(size, root, scalar.angle, dim)
    rest = _product(scalar.rational, scalar.radicand, scalar.angle, dim)
    return {"1": "", "−1": "−"}.get(rest, rest + "·") + f"√{dim}{raised(power)}"


def polynomial_text(polynomial: Polynomial, dim: int, is_angle: bool) -> str:
    """An angle's variables are in units of π, so it reads πt + π/2."""
    text = ""
    for monomial, coefficient in polynomial:
        if is_angle and isinstance(coefficient, int | Fraction | float):
            factor = angle_text(coefficient if isinstance(coefficient, float) else Fraction(coefficient))
        else:
            factor = number_text(coefficient, dim)
        if names := "·".join(x.name + raised(power) for x, power in monomial):
            top, slash, bottom = (
                (f"({factor})", "", "") if isinstance(coefficient, complex) else factor.partition("/")
            )
            factor = {"1": "", "−1": "−"}.get(top, top) + names + slash + bottom
        text += "+" * (bool(text) and factor[0] != "−") + factor
    return text or "0"


def _entries(label: Label, dim: int, as_angles: bool, count: int, digits: int) -> list[str]:
    shown = range(1, min(dim, count + 1))
    if isinstance(label, SymbolicAngles):
        return [polynomial_text(label.polynomial(j), dim, True) for j in shown]
    if isinstance(label, SymbolicBox):
        return [polynomial_text(label.last, dim, False) if j == dim - 1 else "0" for j in shown]
    if as_angles and isinstance(label, Phases):
        angles = [label.angle(j) for j in shown]
        return [f"{a:.{digits}g}π" if digits > 3 and isinstance(a, float) else angle_text(a) for a in angles]
    return [number_text(label.entry(j, dim), dim, digits) for j in shown]


def label_text(label: Label, dim: int, as_angles: bool) -> str:
    """The paper's name for the label, or else its first entries. Only those shown are computed."""
    if label.is_plain:
        return ""
    if isinstance(label, SymbolicBox):
        return shorten(polynomial_text(label.last, dim, False), MAX_LABEL)
    if isinstance(label, labels.Box):
        return shorten(number_text(label.last, dim), MAX_LABEL)
    if dim > 2 and isinstance(label, PhasePolynomial) and (r := label.fourier_index(dim)) is not None:
        return shorten(f"K{lowered(r)}", MAX_LABEL)
    parts = _entries(label, dim, as_angles, MAX_LABEL // 3 + 1, 3)
    text = parts[0] if dim == 2 else f"({', '.join(parts)})"
    while len(text) > MAX_LABEL and len(parts) > 1:
        parts.pop()
        text = f"({', '.join(parts)}, …)"
    return shorten(text, MAX_LABEL)


def vector_text(label: Label, dim: int, as_angles: bool) -> str:
    """The entries at levels 1 to d − 1."""
    if dim > 9 and isinstance(label, labels.Box):
        return f"(0, …, 0, {number_text(label.last, dim, 6)})"
    parts = _entries(label, dim, as_angles, MAX_LISTED, 6)
    more = f", … {dim - 1:,} in all" if len(parts) < dim - 1 else ""
    return shorten(f"({', '.join(parts)}{more})", 20 * MAX_LISTED)
