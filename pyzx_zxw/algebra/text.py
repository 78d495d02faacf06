"""Short text for numbers and labels, as shown in pictures."""

from fractions import Fraction

from .labels import Box, Label, PhasePolynomial, Phases
from .numbers import Angle, Number, Polar
from .polynomials import Polynomial
from .symbolic import SymbolicAngles, SymbolicBox

# Vertices are one unit apart, so a longer text runs into its neighbour's.
MAX_LENGTH = 13


def angle_text(angle: Angle) -> str:
    if not angle:
        return "0"
    if isinstance(angle, Fraction) and angle.denominator < 10**8:
        top = "π" if angle.numerator == 1 else f"{angle.numerator}π"
        return top if angle.denominator == 1 else f"{top}/{angle.denominator}"
    return f"{float(angle):.3g}π"


def number_text(number: Number, digits: int = 3) -> str:
    if isinstance(number, Polar):
        size = "" if number.modulus == 1 else number_text(number.modulus, digits)
        return f"{size}e^i{angle_text(number.angle)}"
    if isinstance(number, int | Fraction) and max(abs(number.numerator), number.denominator) < 10**5:
        return str(number)
    z = complex(number)
    real = f"{z.real:.{digits}g}"
    imaginary = {1.0: "+", -1.0: "-"}.get(z.imag, f"{z.imag:+.{digits}g}") + "i"
    if not z.imag:
        return real
    return real + imaginary if z.real else imaginary.removeprefix("+")


def polynomial_text(polynomial: Polynomial) -> str:
    terms = []
    for monomial, coefficient in polynomial:
        factor = number_text(coefficient)
        factor = factor[:-1] if monomial and coefficient in (1, -1) else factor
        factor = f"({factor})" if monomial and ("/" in factor or factor.endswith("i")) else factor
        terms.append(factor + "·".join(x.name + (f"^{power}" if power > 1 else "") for x, power in monomial))
    return "+".join(terms).replace("+-", "-") or "0"


def label_text(label: Label, dim: int, as_angles: bool) -> str:
    """The first entries of the label, or the paper's name for it. Only those shown are computed."""
    if label.is_plain:
        return ""
    if isinstance(label, SymbolicBox):
        return shorten(polynomial_text(label.last))
    if isinstance(label, Box):
        return shorten(number_text(label.last))
    if dim > 2 and isinstance(label, PhasePolynomial) and (r := label.fourier_index(dim)) is not None:
        return shorten(f"K{r}")
    shown = range(1, min(dim, MAX_LENGTH))
    if isinstance(label, SymbolicAngles):
        parts = [polynomial_text(label.polynomial(j)) for j in shown]
    elif as_angles and isinstance(label, Phases):
        parts = [angle_text(label.angle(j)) for j in shown]
    else:
        parts = [number_text(label.entry(j, dim)) for j in shown]
    if dim == 2:
        return shorten(parts[0])
    text = f"({','.join(parts)})"
    while len(text) > MAX_LENGTH and len(parts) > 1:
        parts.pop()
        text = f"({','.join(parts)},…)"
    return shorten(text)


def shorten(text: str, length: int = MAX_LENGTH) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"
