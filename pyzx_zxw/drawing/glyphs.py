"""What each vertex type looks like."""

from typing import Literal, NamedTuple

from ..algebra.text import shorten
from ..diagram import generators
from ..diagram.generators import Generator, label_of, text_of
from ..diagram.matrix import Matrix
from .notation import label_text, lowered, vector_text
from .scene import GREEN, GREY, INK, PINK, YELLOW, Box, Polygon, Shape, Text, text_width

HEIGHT = 18


class Glyph(NamedTuple):
    """A triangle has its tip at its input, and an arrow at its output."""

    form: Literal["end", "round", "box", "triangle", "arrow"]
    fill: str
    width: float
    height: float
    text: str = ""
    title: str = ""
    # Whether the title has entries that the text lacks.
    is_abridged: bool = False

    @property
    def is_directed(self) -> bool:
        return self.form in ("triangle", "arrow")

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
        return [Box(at, self.width, self.height, self.fill, self.height / 2 * (self.form == "round")), *text]


def _holding(form: Literal["round", "box", "arrow"], fill: str, text: str, title: str = "") -> Glyph:
    if not text:
        return Glyph(form, fill, 13, 13, "", title)
    padding = {"round": 10, "box": 7, "arrow": 15}[form]
    return Glyph(form, fill, max(HEIGHT, round(text_width(text) + padding)), HEIGHT, text, title)


def glyph(generator: Generator, dim: int) -> Glyph:
    match generator:
        case generators.Boundary():
            return Glyph("end", "", 2, 2)
        case generators.ZBox():
            return _green(generator, dim)
        case generators.XSpider(k):
            return _holding("round", PINK, shorten(f"K{lowered(k % dim)}", 12) if k % dim else "")
        case generators.W():
            return Glyph("triangle", INK, 15, 18)
        case generators.Triangle(inverse):
            return Glyph("triangle", YELLOW, 16, 18, "−1" * inverse)
        case Matrix():
            found = _holding("box", YELLOW, shorten(text_of(generator, dim), 16) or " ", repr(generator))
            legs = max(len(generator.input_dims), len(generator.output_dims))
            return found._replace(height=max(found.height, min(12 * legs, 36)))
        case generators.Multiplier(m):
            return _holding("arrow", GREY, "−1" if m % dim == dim - 1 > 2 else shorten(str(m % dim), 12))
    form: Literal["arrow", "box"] = "arrow" if generator.sided else "box"
    return _holding(form, YELLOW, shorten(text_of(generator, dim), 12))


def _green(generator: generators.ZBox, dim: int) -> Glyph:
    label, is_spider = label_of(generator), isinstance(generator, generators.ZSpider)
    if label.is_plain:
        return _holding("round", GREEN, "")
    text, vector = label_text(label, dim, is_spider), vector_text(label, dim, is_spider)
    found = _holding("round" if is_spider else "box", GREEN, text, "angles " * is_spider + vector)
    return found._replace(is_abridged=vector not in (text, f"({text})"))
