"""A scene as PNG or PDF, through matplotlib. It leaves pyplot and the user's settings alone."""

import io
from collections.abc import Iterable, Iterator

from .scene import DASHES, INK, Box, Curve, Group, Polygon, Scene, Shape, Text, printable

_MAX_PIXELS, _MAX_SIDE = 4e7, 30_000
# Publishers refuse the Type 3 fonts that matplotlib embeds by default.
_SETTINGS = {"pdf.fonttype": 42}


def _flattened(shapes: Iterable[Shape], offset: complex) -> Iterator[tuple[Shape, complex]]:
    for shape in shapes:
        if isinstance(shape, Group):
            yield from _flattened(shape.shapes, offset + shape.offset)
        else:
            yield shape, offset


def _outline(box: Box) -> Iterator[complex]:
    """A cubic for each corner. Matplotlib's own rounded boxes never become circles."""
    for turn in 1, 1j, -1, -1j:
        signs, r = (1 + 1j) * turn, box.radius
        centre = box.centre + complex(signs.real * (box.width / 2 - r), signs.imag * (box.height / 2 - r))
        yield from (centre + r * turn * point for point in (1, 1 + 0.5523j, 0.5523 + 1j, 1j))


def render(scene: Scene, fmt: str) -> bytes:
    from matplotlib import patches, style, text
    from matplotlib.figure import Figure
    from matplotlib.path import Path
    from matplotlib.transforms import Affine2D

    width, height = scene.width * scene.zoom, scene.height * scene.zoom
    with style.context(["default", _SETTINGS]):
        # One pixel of the scene is one point.
        figure = Figure((width / 72, height / 72))
        to_figure = Affine2D().scale(1 / scene.width, -1 / scene.height).translate(0, 1) + figure.transFigure
        for order, (shape, offset) in enumerate(_flattened(scene.shapes, 0)):
            artist: patches.Patch | text.Text
            if isinstance(shape, Text):
                at = shape.centre + offset + 0.36j * shape.size
                artist = text.Text(at.real, at.imag, printable(shape.text), parse_math=False)
                artist.set(size=shape.size * scene.zoom, color=shape.fill, ha="center", va="baseline")
            elif isinstance(shape, Box):
                corners = [((point + offset).real, (point + offset).imag) for point in _outline(shape)]
                codes = [Path.LINETO, *[Path.CURVE4] * 3] * 4
                artist = patches.PathPatch(
                    Path([*corners, (0, 0)], [Path.MOVETO, *codes[1:], Path.CLOSEPOLY])
                )
                artist.set(
                    facecolor=shape.fill, edgecolor=shape.stroke or "none", linewidth=shape.stroke_width
                )
            else:
                assert isinstance(shape, Curve | Polygon)
                points = [((point + offset).real, (point + offset).imag) for point in shape.points]
                if isinstance(shape, Polygon):
                    artist = patches.Polygon(points, facecolor=shape.fill, edgecolor=INK, joinstyle="round")
                else:
                    path = Path(points, [Path.MOVETO] + [Path.CURVE4] * (len(points) - 1))
                    artist = patches.PathPatch(path, fill=False, capstyle="round")
                    artist.set(edgecolor=shape.stroke, linewidth=shape.width)
                    if shape.is_dashed:
                        artist.set_linestyle((0, [length / shape.width for length in DASHES]))
            if isinstance(artist, patches.Patch):
                artist.set_linewidth(artist.get_linewidth() * scene.zoom)
            artist.set(transform=to_figure, zorder=order)
            figure.add_artist(artist)
        zoom = min(2, (_MAX_PIXELS / width / height) ** 0.5, _MAX_SIDE / max(width, height))
        file = io.BytesIO()
        figure.savefig(file, format=fmt, dpi=72 * zoom, transparent=True)
    return file.getvalue()
