"""What each vertex type looks like."""

from dataclasses import dataclass, replace
from typing import Literal

from ..algebra.stabilisers import stabiliser_parts
from ..algebra.text import shorten
from ..diagram import generators
from ..diagram.generators import Generator, is_mixed, label_of, text_of
from ..diagram.matrix import Matrix
from ..diagram.mixed import MixedBox, Splitter
from ..diagram.naming import gate_name, short_residue
from ..layouts.shapes import Outline
from .notation import MAX_LABEL, label_text, lowered, vector_text
from .scene import DEEP_GREEN, GREEN, GREY, INK, PAPER, PINK, YELLOW, Box, Polygon, Shape, Text, text_width

HEIGHT = 18


@dataclass(frozen=True)
class Glyph(Outline):
    fill: str
    text: str = ""
    title: str = ""
    # Whether the title has entries that the text lacks.
    is_abridged: bool = False

    def shapes(self, at: complex, facing: int) -> list[Shape]:
        """`facing` is 1 with the input on the left, and −1 with it on the right."""
        x, y = facing * self.width / 2, 0.5j * self.height
        if self.form == "end":
            return []
        if self.form == "triangle":
            outline = Polygon([at - x, at + x - y, at + x + y], self.fill)
            return [outline, Text(at + x + 8 * facing - 8j, self.text, 9)] if self.text else [outline]
        text = [Text(at, self.text)] if self.text else []
        if self.form == "arrow":
            tip = 6 * facing
            points = [-x - y, x - tip - y, x, x - tip + y, -x + y] + [-x + tip * 0.6] * (self.fill == GREY)
            return [Polygon([at + point for point in points], self.fill), *text]
        radius, line = self.height / 2 * (self.form == "round"), 1.8 if self.fill == DEEP_GREEN else 1
        return [Box(at, self.width, self.height, self.fill, radius, INK, line), *text]


@dataclass(frozen=True)
class _Trapezium(Glyph):
    """A splitter. The whole wire is at the narrow side, and a dot marks the leg of the leading digit."""

    merges: bool = False

    def shapes(self, at: complex, facing: int) -> list[Shape]:
        x, y = self.width / 2 * (-1 if self.merges else 1), 0.5j * self.height
        outline = Polygon([at - x - y / 4, at + x - y, at + x + y, at - x + y / 4], self.fill)
        return [outline, Box(at + x / 2 - y / 2, 3, 3, INK, 1.5)]


def _holding(form: Literal["round", "box", "arrow"], fill: str, text: str, title: str = "") -> Glyph:
    if not text:
        return Glyph(form, 13, 13, fill, "", title)
    padding = {"round": 10, "box": 7, "arrow": 15}[form]
    return Glyph(form, max(HEIGHT, round(text_width(text) + padding)), HEIGHT, fill, text, title)


def glyph(generator: Generator, dim: int) -> Glyph:
    match generator:
        case generators.Boundary():
            return Glyph("end", 2, 2, "")
        case generators.ZBox():
            return _green(generator, dim)
        case MixedBox(green):
            return _green(green, dim) if dim > 1 else _holding("round", GREEN, "")
        case Splitter(_, n, merges):
            title = f"{generator!r}: level {n}i + j is i at the dot and j at the other leg"
            return _Trapezium("box", 16, 32, PAPER, "", title, merges=merges)
        case generators.XSpider(k):
            return _holding(
                "round", PINK, shorten(f"K{lowered(short_residue(k, dim))}", 12) if k % dim else ""
            )
        case generators.W():
            return Glyph("triangle", 15, 18, INK)
        case generators.Triangle(inverse):
            return Glyph("triangle", 16, 18, YELLOW, "−1" * inverse)
        case Matrix():
            found = _holding("box", YELLOW, shorten(text_of(generator, dim), 16) or " ", repr(generator))
            legs = max(len(generator.input_dims), len(generator.output_dims))
            return replace(found, height=max(found.height, min(12 * legs, 72 if is_mixed(generator) else 36)))
        case generators.Multiplier(m):
            return _holding("arrow", GREY, "−1" if m % dim == dim - 1 > 2 else shorten(str(m % dim), 12))
    form: Literal["arrow", "box"] = "arrow" if generator.sided else "box"
    return _holding(form, YELLOW, shorten(text_of(generator, dim), 12))


def _green(generator: generators.ZBox, dim: int) -> Glyph:
    label, is_spider = label_of(generator), isinstance(generator, generators.ZSpider)
    if label.is_plain:
        return _holding("round", GREEN, "")
    text, vector = label_text(label, dim, is_spider), vector_text(label, dim, is_spider)
    if not is_spider:
        found = _holding("box", GREEN, text, vector)
    else:
        name, fill = gate_name(label, dim), GREEN if stabiliser_parts(label, dim) else DEEP_GREEN
        if 0 < len(name) <= MAX_LABEL:
            return _holding("round", fill, name, f"angles {vector}")
        found = _holding("round", fill, text, f"angles {vector}")
    return replace(found, is_abridged=vector not in (text, f"({text})"))
