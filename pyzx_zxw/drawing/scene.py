"""A picture as plain shapes, which every output format reads. A point is x + iy in pixels, with y down."""

import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from ..layouts.shapes import along

# The paper's colours. Its W is black, so every picture brings a white ground to a dark page.
INK, PAPER, FAINT, EDGE = "#000", "#fff", "#667", "#ccd"
GREEN, PINK, YELLOW, GREY = "#d8f8d8", "#ff82a0", "#ffff40", "#d3d3d3"
AMBER, BLUE = "#ffd9a0", "#c4e0ff"
# A spider that is not Clifford, a Hadamard edge, and the edge's weight.
DEEP_GREEN, EDGE_BLUE, DEEP_BLUE = "#6fd86f", "#0088ff", "#0050b0"
# The dimension of a wire, and its ground.
PURPLE, LILAC = "#7a1fa2", "#f5ebfa"
DASHES = (4, 3.5)

FONT_SIZE = 11
MARGIN = 10
# The width at which circuits and chains go on to a new line.
LINE_WIDTH = 860


class Box(NamedTuple):
    centre: complex
    width: float
    height: float
    fill: str
    radius: float = 0
    stroke: str = INK
    stroke_width: float = 1


class Polygon(NamedTuple):
    points: Sequence[complex]
    fill: str


class Curve(NamedTuple):
    """A start, and three more points for each cubic piece."""

    points: Sequence[complex]
    stroke: str = INK
    width: float = 1.2
    is_dashed: bool = False


class Text(NamedTuple):
    centre: complex
    text: str
    size: float = FONT_SIZE
    fill: str = INK


class Group(NamedTuple):
    shapes: Sequence["Shape"]
    offset: complex = 0
    # Shown on hover.
    title: str = ""


Shape: TypeAlias = Box | Polygon | Curve | Text | Group


@dataclass
class Scene:
    shapes: list[Shape] = field(default_factory=list)
    width: float = 0
    height: float = 0
    # Whether hovering tells something that the picture leaves out.
    is_abridged: bool = False
    # How much larger a whole picture is shown than it is drawn.
    zoom: float = 1
    # What a card shows, without its frame and caption.
    subject: "Scene | None" = None

    def place(self, part: "Scene", corner: complex) -> None:
        self.shapes.append(Group(part.shapes, corner))
        self.width = max(self.width, corner.real + part.width)
        self.height = max(self.height, corner.imag + part.height)
        self.is_abridged |= part.is_abridged


def line(a: complex, b: complex) -> Curve:
    return Curve((a, a, b, b))


def dimension_tag(at: complex, text: str) -> list[Shape]:
    return [Box(at, text_width(text, 9) + 4, 11, LILAC, 4, ""), Text(at, text, 9, PURPLE)]


def printable(text: str) -> str:
    """Control characters are spelt out: XML cannot hold them, and fonts have no glyphs for them."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def text_width(text: str, size: float = FONT_SIZE) -> float:
    """About that in DejaVu Sans, which is wider than the fonts that stand in for it."""
    return size * sum(map(_letter_width, printable(text)))


def _letter_width(letter: str) -> float:
    if letter in " ,.:;'()/\\|·-iljtfrI⁰¹²³⁴⁵⁶⁷⁸⁹⁻₀₁₂₃₄₅₆₇₈₉":
        return 0.39
    if letter in "mwMW…@%" or unicodedata.east_asian_width(letter) in "WF":
        return 1
    return 0.82 if letter in "ω+−×=^<>→" else 0.72 if letter.isupper() else 0.63


def extremes(shapes: Iterable[Shape]) -> Iterator[complex]:
    for shape in shapes:
        if isinstance(shape, Group):
            yield from (point + shape.offset for point in extremes(shape.shapes))
        elif isinstance(shape, Curve):
            yield from along(shape.points, 20)
        elif isinstance(shape, Polygon):
            yield from shape.points
        else:
            if isinstance(shape, Box):
                size = complex(shape.width, shape.height)
            else:
                size = complex(text_width(shape.text, shape.size), 1.3 * shape.size)
            yield from (shape.centre - size / 2, shape.centre + size / 2)


def fitted(shapes: Sequence[Shape], is_abridged: bool = False) -> Scene:
    """The smallest scene that holds the shapes."""
    points = list(extremes(shapes)) or [0j]
    xs, ys = [point.real for point in points], [point.imag for point in points]
    corner = complex(min(xs) // 1, min(ys) // 1)
    return Scene([Group(shapes, -corner)], max(xs) - corner.real, max(ys) - corner.imag, is_abridged)


def words(text: str, size: float = FONT_SIZE, fill: str = FAINT) -> Scene:
    return fitted([Text(0, text, size, fill)])


def row(parts: Sequence[Scene], gap: float) -> Scene:
    scene, height = Scene(), max((part.height for part in parts), default=0)
    for part in parts:
        scene.place(part, complex(round(scene.width + gap * bool(scene.shapes)), (height - part.height) // 2))
    return scene


def column(parts: Sequence[Scene], gap: float, centred: bool = False) -> Scene:
    scene, width = Scene(), max((part.width for part in parts), default=0)
    for part in parts:
        top = round(scene.height + gap * bool(scene.shapes))
        scene.place(part, complex((width - part.width) // 2 * centred, top))
    return scene


def card(scene: Scene, caption: str = "") -> Scene:
    """The scene on its white ground, with a caption below."""
    content = column([scene, words(caption, 10)], 8) if caption else scene
    width, height = content.width // 1 + 2 * MARGIN + 1, content.height // 1 + 2 * MARGIN + 1
    whole = Scene([Box(complex(width, height) / 2, width - 1, height - 1, PAPER, 6, EDGE)], width, height)
    whole.place(content, complex(MARGIN, MARGIN))
    whole.subject = scene
    return whole


def unframed(framed: Scene) -> Scene:
    """A card's subject on a white ground, with just the room that its strokes need."""
    assert framed.subject is not None
    width, height = framed.subject.width // 1 + 5, framed.subject.height // 1 + 5
    whole = Scene([Box(complex(width, height) / 2, width, height, PAPER, 0, "")], width, height)
    whole.place(framed.subject, 2 + 2j)
    return whole


def summary(*lines: str) -> Scene:
    """What stands in for something too large to draw."""
    return column([words(text, fill=FAINT if i else INK) for i, text in enumerate(lines)], 3)
