"""A scene as SVG. It has no ids, scripts or style sheets, so any number can share a page."""

from collections.abc import Iterable, Sequence
from html import escape

from .scene import DASHES, FONT_SIZE, INK, Box, Curve, Group, Polygon, Scene, Shape, Text, printable

FONTS = "DejaVu Sans,Verdana,sans-serif"
# Jupyter would read the text between two dollar signs as LaTeX.
NO_MATH = "tex2jax_ignore mathjax_ignore"


def markup(text: str) -> str:
    return escape(printable(text))


def to_svg(scene: Scene) -> str:
    width, height = _number(scene.width), _number(scene.height)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_number(scene.width * scene.zoom)}" '
        f'height="{_number(scene.height * scene.zoom)}" '
        f'viewBox="0 0 {width} {height}" font-family="{FONTS}" font-size="{FONT_SIZE}" text-anchor="middle" '
        f'fill="{INK}" stroke="{INK}" stroke-linejoin="round" stroke-linecap="round">'
        f"{_elements(scene.shapes)}</svg>"
    )


def to_html(scene: Scene) -> str:
    """Inline, where titles show on hover and a wide picture scrolls. Neither is so in an image."""
    inner = f'<div style="width:{_number(scene.width * scene.zoom)}px">{to_svg(scene)}</div>'
    return f'<div class="{NO_MATH}" style="overflow:auto;max-width:100%">{inner}</div>'


def _number(value: float) -> str:
    return f"{value:.1f}".removesuffix(".0")


def _points(points: Iterable[complex]) -> str:
    return " ".join(f"{_number(point.real)},{_number(point.imag)}" for point in points)


def _path(points: Sequence[complex]) -> str:
    a, b, c, d = points[:4]
    if (
        len(points) == 4
        and a != d
        and all(abs(((x - a) * (d - a).conjugate()).imag) <= abs(d - a) / 20 for x in (b, c))
    ):
        return f"M{_points((a, d))}"
    return f"M{_points([a])}C{_points(points[1:])}"


def _stroke(colour: str) -> str:
    return "" if colour == INK else f' stroke="{colour or "none"}"'


def _elements(shapes: Sequence[Shape]) -> str:
    parts: list[str] = []
    paths: list[str] = []
    for shape, following in zip(shapes, [*shapes[1:], None], strict=False):
        if not isinstance(shape, Curve):
            parts.append(_element(shape))
            continue
        # A run of curves in one style is one element, which halves the size of a picture.
        paths.append(_path(shape.points))
        if not isinstance(following, Curve) or following[1:] != shape[1:]:
            style = f'fill="none" stroke-width="{shape.width}"{_stroke(shape.stroke)}'
            style += f' stroke-dasharray="{DASHES[0]} {DASHES[1]}"' * shape.is_dashed
            parts.append(f'<path d="{"".join(paths)}" {style}/>')
            paths.clear()
    return "".join(parts)


def _element(shape: Box | Polygon | Text | Group) -> str:
    if isinstance(shape, Group):
        move = f' transform="translate({_points([shape.offset])})"' if shape.offset else ""
        title = f"<title>{markup(shape.title)}</title>" if shape.title else ""
        inner = _elements(shape.shapes)
        return f"<g{move}>{title}{inner}</g>" if move or title else inner
    if isinstance(shape, Polygon):
        return f'<polygon points="{_points(shape.points)}" fill="{shape.fill}"/>'
    x, y = shape.centre.real, shape.centre.imag
    if isinstance(shape, Text):
        if not shape.text:
            return ""
        style = f' font-size="{shape.size}"' * (shape.size != FONT_SIZE)
        style += f' fill="{shape.fill}"' * (shape.fill != INK)
        place = f'x="{_number(x)}" y="{_number(y + 0.36 * shape.size)}"'
        return f'<text {place} stroke="none"{style}>{markup(shape.text)}</text>'
    place = f'x="{_number(x - shape.width / 2)}" y="{_number(y - shape.height / 2)}"'
    size = f'width="{_number(shape.width)}" height="{_number(shape.height)}"'
    corners = f' rx="{_number(shape.radius)}"' if shape.radius else ""
    stroke = _stroke(shape.stroke) + f' stroke-width="{shape.stroke_width}"' * (shape.stroke_width != 1)
    return f'<rect {place} {size}{corners} fill="{shape.fill}"{stroke}/>'
