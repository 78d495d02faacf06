"""The style and TeX label that a vertex or a scalar is drawn with."""

import re
from fractions import Fraction

from ...algebra.labels import Box, PhasePolynomial, Phases
from ...algebra.numbers import Angle, Number, Polar
from ...algebra.polynomials import Polynomial
from ...algebra.scalar import Scalar
from ...algebra.symbolic import SymbolicAngles, SymbolicBox
from ...diagram import generators as types
from ...diagram.generators import Generator, label_of
from ...errors import FormatError

_MAX_ENTRIES, _MAX_TERMS, _MAX_NAME = 6, 4, 32
_LONG = 10**6
_GREEK_NAMES = """alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi rho sigma tau phi
    chi psi"""
_GREEK = dict(zip("αβγδεζηθικλμνξρστφχψ", _GREEK_NAMES.split(), strict=True))
_FIXED: dict[Generator, tuple[str, str]] = {
    types.Boundary(): ("none", ""),
    types.W(): ("uw", ""),
    types.Dualiser(): ("hbox", "$D$"),
    types.Triangle(): ("utriang", ""),
    types.Triangle(True): ("utriang", "$-1$"),
    types.VBox(): ("box", "$V$"),
    types.MBox(): ("box", "$M$"),
}
UPSIDE_DOWN = {"uw": "dw", "utriang": "dtriang", "dmat": "umat"}
_UNSEEN = re.compile(r"\\char[0-9]+|\\(?:texttt|textup|ttfamily|mbox|itshape|scriptsize|frac)|[${}^_]")


def escaped(name: str) -> str:
    """Any text, for TeX's text mode. Only letters and digits reach TeX as they are."""

    def shown(c: str) -> str:
        if c.isascii() and (c.isalnum() or c == " "):
            return c
        if c in _GREEK:
            return f"$\\{_GREEK[c]}$"
        return rf"\textup{{\ttfamily\char{ord(c)}}}" if "!" <= c <= "~" else rf"\texttt{{U+{ord(c):04X}}}"

    return "".join(map(shown, name[:_MAX_NAME])) + r"\ldots" * (len(name) > _MAX_NAME)


def width(label: str) -> float:
    """A generous guess, in centimetres, for TeX's script size."""
    seen = _UNSEEN.sub(lambda match: "x" * match[0].startswith(r"\char"), label)
    return 0.3 + 0.15 * len(re.sub(r"\\[a-z]+ ?", "xx", seen))


def vertex(generator: Generator, dim: int) -> tuple[str, str]:
    def short(value: int) -> int:
        return value if abs(value) < _LONG else value % dim

    if isinstance(generator, types.ZBox):
        style, label = _green(generator, dim)
        return style, label and f"${label}$"
    if isinstance(generator, types.XSpider):
        return ("rn_phase", f"$K_{{{short(generator.k)}}}$") if generator.k else ("rn", "")
    if isinstance(generator, types.Hadamard):
        weight = short(generator.weight)
        return "hbox", {1: "$H$", -1: r"$H^\dagger$"}.get(weight, f"$H({weight})$")
    if isinstance(generator, types.Multiplier):
        return "dmat", f"${short(generator.m)}$"
    if generator not in _FIXED:
        raise FormatError(f"The type {type(generator).__name__} has no form in figures.")
    return _FIXED[generator]


def scalar(value: Scalar) -> str:
    """The factors, each followed by a dot: the last one marks the text as a factor of the diagram."""
    factors = []
    if value.is_zero:
        return r"$0\cdot{}$"
    if not value.is_exact or not _is_short(value.rational):
        rest = value.copy()
        rest.dim_power, rest.radicand, rest.angle = 0, 1, Fraction(0)
        mantissa, exponent = rest.frexp()
        if abs(exponent) < 1000:
            factors.append(_factor(mantissa * 2.0**exponent))
        else:
            factors += [_factor(mantissa), f"2^{{{exponent}}}"]
    elif value.rational != 1:
        factors.append(_number(value.rational))
    if value.radicand > 1:
        factors.append(rf"\sqrt{{{value.radicand}}}")
    if value.dim_power:
        factors.append(rf"\sqrt{{{value.dim}}}" + f"^{{{value.dim_power}}}" * (value.dim_power != 1))
    if value.angle not in (0, 1):
        factors.append(_phase(value.angle))
    return "$" + "-" * (value.angle == 1) + r"\cdot ".join(factors or ["1"]) + r"\cdot{}$"


def _green(generator: types.ZBox, dim: int) -> tuple[str, str]:
    label = label_of(generator)
    if label.is_plain:
        return "gn", ""
    if isinstance(label, SymbolicBox):
        return "gbox", _polynomial(label.last)
    if isinstance(label, Box):
        return "gbox", _number(label.last)
    if dim > 2 and isinstance(label, PhasePolynomial) and (r := label.fourier_index(dim)) is not None:
        return "gn_phase", f"K_{{{r}}}"
    shown = range(1, min(dim, _MAX_ENTRIES + 1))
    if isinstance(label, SymbolicAngles):
        parts = [_symbolic_angle(label.polynomial(j)) for j in shown]
    elif isinstance(label, Phases):
        parts = [_angle(label.angle(j)) for j in shown]
    else:
        parts = [_number(label.entry(j, dim)) for j in shown]
    text = ",".join(parts + [r"\ldots"] * (dim - 1 > _MAX_ENTRIES))
    return "gn_phase" if isinstance(label, Phases) else "gbox", f"({text})" if dim > 2 else text


def _is_short(number: int | Fraction) -> bool:
    return max(abs(number.numerator), number.denominator) < _LONG


def _real(number: float) -> str:
    digits, _, exponent = f"{number:.4g}".partition("e")
    return rf"{digits}\cdot 10^{{{int(exponent)}}}" if exponent else digits


def _number(number: Number) -> str:
    if isinstance(number, Polar):
        return _number(number.modulus) * (number.modulus != 1) + _phase(number.angle)
    if isinstance(number, int | Fraction) and _is_short(number):
        top, bottom = number.numerator, number.denominator
        return str(top) if bottom == 1 else "-" * (top < 0) + rf"\frac{{{abs(top)}}}{{{bottom}}}"
    try:
        z = complex(number)
    except OverflowError:
        return r"\ldots"
    if not z.imag:
        return _real(z.real)
    imaginary = ("-" if z.imag < 0 else "+") + _real(abs(z.imag)) * (abs(z.imag) != 1) + "i"
    return _real(z.real) + imaginary if z.real else imaginary.removeprefix("+")


def _factor(number: Number) -> str:
    return f"({_number(number)})" if isinstance(number, complex) and number.imag else _number(number)


def _angle(angle: Angle) -> str:
    if not angle:
        return "0"
    if isinstance(angle, float) or not _is_short(angle):
        return _real(float(angle)) + r"\pi"
    top = str(angle.numerator) * (angle.numerator != 1) + r"\pi"
    return top if angle.denominator == 1 else rf"\frac{{{top}}}{{{angle.denominator}}}"


def _phase(angle: Fraction) -> str:
    if not _is_short(angle):
        return f"e^{{{_angle(angle)} i}}"
    return rf"e^{{{str(angle.numerator) * (angle.numerator != 1)}\pi i/{angle.denominator}}}"


def _symbolic_angle(polynomial: Polynomial) -> str:
    text = _polynomial(polynomial)
    return rf"({text})\pi" if len(polynomial) > 1 else text + r"\pi" * bool(polynomial)


def _polynomial(polynomial: Polynomial) -> str:
    terms = []
    for monomial, coefficient in polynomial[:_MAX_TERMS]:
        # The box keeps a variable called i or d from being read as that number.
        names = [rf"\mbox{{\itshape {escaped(x.name)}}}" + f"^{{{n}}}" * (n > 1) for x, n in monomial]
        factor = _factor(coefficient)
        factor = factor[:-1] if monomial and coefficient in (1, -1) else factor
        terms.append(factor + r"\,".join(names[:_MAX_TERMS] + [r"\cdots"] * (len(names) > _MAX_TERMS)))
    return "+".join(terms + [r"\cdots"] * (len(polynomial) > _MAX_TERMS)).replace("+-", "-") or "0"
