"""The style and TeX label that a vertex or a scalar is drawn with."""

import re
from dataclasses import dataclass
from fractions import Fraction

from ...algebra.labels import Phases
from ...algebra.numbers import Number
from ...algebra.polynomials import Monomial, Polynomial
from ...algebra.scalar import NO_DIM, Scalar
from ...algebra.spelling import FLOAT_RANGE
from ...algebra.text import Notation
from ...diagram import generators as types
from ...diagram.display import weight_text
from ...diagram.generators import Generator, label_of
from ...diagram.matrix import Matrix
from ...diagram.mixed import MixedBox, Splitter
from ...diagram.naming import gate_name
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
# The styles of a Hadamard that is drawn as an edge: of its two wires, and of its node.
EDGE, WEIGHT = "hwire", "hweight"
# The style of a node that gives a dimension.
DIMENSION = "wdim"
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


@dataclass(frozen=True)
class Tex(Notation):
    digits: int = 4
    too_large: int = _LONG
    max_terms: int = 8
    space: str = ""

    dot, pi, omega, ellipsis, about = r"\cdot ", r"\pi", r"\omega", r"\ldots", ""

    def power(self, base: str, exponent: int) -> str:
        return base if exponent == 1 else f"{base}^{{{exponent}}}"

    def root(self, radicand: int) -> str:
        return rf"\sqrt{{{radicand}}}"

    def fraction(self, top: str, bottom: str) -> str:
        return rf"\frac{{{top}}}{{{bottom}}}"

    def exponential(self, angle: Fraction) -> str:
        if not self.is_short(angle):
            return f"e^{{{self.angle(angle)} i}}"
        return rf"e^{{{str(angle.numerator) * (angle.numerator != 1)}\pi i/{angle.denominator}}}"

    def real(self, x: float) -> str:
        digits, _, exponent = super().real(x).partition("e")
        return self.times_ten(digits, int(exponent)) if exponent else digits

    def times_ten(self, factor: str, exponent: int) -> str:
        return rf"{factor}\cdot 10^{{{exponent}}}"

    def fourier(self, index: int) -> str:
        return f"K_{{{index}}}"

    def rounded_factor(self, mantissa: complex, exponent: int) -> str:
        if abs(exponent) < FLOAT_RANGE:
            return self.factor(mantissa * 2.0**exponent)
        return self.scaled(mantissa, exponent)

    def scalar_phase(self, angle: Fraction) -> tuple[bool, str]:
        """Without ω, as in the first version, so that most figures need no version mark."""
        return angle == 1, "" if angle in (0, 1) else self.exponential(angle)

    def polynomial(self, polynomial: Polynomial, is_angle: bool) -> str:
        text = super().polynomial(polynomial[:_MAX_TERMS], is_angle) + r"+\cdots" * (
            len(polynomial) > _MAX_TERMS
        )
        if not is_angle:
            return text
        return rf"({text})\pi" if len(polynomial) > 1 else text + r"\pi" * bool(polynomial)

    def variable_phase(self, angle: Polynomial) -> str:
        return f"e^{{{self.polynomial(angle, True)} i}}"

    def monomial(self, monomial: Monomial, coefficient: Number, is_angle: bool) -> str:
        factor = self.factor(coefficient)
        return (factor[:-1] if monomial and coefficient in (1, -1) else factor) + self.names(monomial)

    def names(self, monomial: Monomial) -> str:
        # The box keeps a variable called i or d from being read as that number.
        names = [self.power(rf"\mbox{{\itshape {escaped(x.name)}}}", n) for x, n in monomial[:_MAX_TERMS]]
        return r"\,".join(names + [r"\cdots"] * (len(monomial) > _MAX_TERMS))


def as_seen(generator: Generator) -> Generator:
    """A mixed box is drawn as any other. The labels on its wires tell them apart."""
    return generator.green if isinstance(generator, MixedBox) else generator


def gates(generator: Generator, dim: int) -> str:
    """Such as Z^{2}S, or nothing."""
    if not isinstance(generator, types.ZBox) or dim == 1:
        return ""
    text = gate_name(label_of(generator), dim, lambda k: f"^{{{k}}}" * (k != 1), r"^{\dagger}")
    return text if len(text) < 2 * _MAX_NAME else ""


def weight(generator: Generator, dim: int) -> tuple[str, str]:
    text = weight_text(generator, dim)
    return WEIGHT, text and f"${text}$"


def vertex(generator: Generator, dim: int, notation: type[Tex] = Tex) -> tuple[str, str]:
    def short(value: int) -> int:
        return value if abs(value) < _LONG else value % dim

    if isinstance(generator, types.ZBox):
        label = label_of(generator)
        if label.is_plain or dim == 1:
            return "gn", ""
        style = "gn_phase" if isinstance(label, Phases) else "gbox"
        if notation is Tex and (text := gates(generator, dim)):
            return style, f"${text}$"
        return style, f"${notation(dim).label(label, dim, True, _MAX_ENTRIES)}$"
    if isinstance(generator, types.XSpider):
        return ("rn_phase", f"$K_{{{short(generator.k)}}}$") if generator.k else ("rn", "")
    if isinstance(generator, types.Hadamard):
        weight = short(generator.weight)
        return "hbox", {1: "$H$", -1: r"$H^\dagger$"}.get(weight, f"$H({weight})$")
    if isinstance(generator, types.Multiplier):
        return "dmat", f"${short(generator.m)}$"
    if isinstance(generator, Splitter):
        return "dsplit" if generator.merges else "usplit", rf"${generator.m}\times {generator.n}$"
    if isinstance(generator, Matrix):  # The frame keeps a name such as H from being read as a generator.
        text = types.text_of(generator, dim).replace("ᵀ", "^T").replace("†", "^+").replace("·", ".")
        return "hbox", rf"$[\mbox{{{escaped(text)}}}]$"
    if generator not in _FIXED:
        raise FormatError(f"The type {type(generator).__name__} has no form in figures.")
    return _FIXED[generator]


def scalar(value: Scalar, notation: type[Tex] = Tex) -> str:
    """The factors, each followed by a dot: the last one marks the text as a factor of the diagram."""
    return rf"${notation(None if value.dim == NO_DIM else value.dim).scalar(value, is_alone=False)}\cdot{{}}$"
