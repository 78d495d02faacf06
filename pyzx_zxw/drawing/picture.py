"""A finished picture: showing it in a notebook, and saving it."""

import os
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from ..circuit.gate_list import GateList
from ..errors import FormatError
from ..formats.files import FilePath, write_bytes
from ..layouts.skeleton import buries_spiders
from ..proofs.custom import CustomRule
from ..proofs.steps import Chain
from ..rewriting.rule import Rule, example_sides
from . import plotting
from .circuits import circuit_card
from .diagrams import Style, dimension_caption
from .equations import chain_card, links_of, rule_card
from .scene import LINE_WIDTH, Scene, unframed
from .stepper import stepper
from .svg import to_html, to_svg

# A derivation with more steps, or a taller chain, gets the stepper.
_MAX_CHAIN, _MAX_HEIGHT = 6, 900
# What PyZX takes for a small graph, in pixels between its rows.
_USUAL_SCALE = 50


class Picture:
    """What `zxw.draw` returns. Later changes to what was drawn do not reach it."""

    def __init__(self, scene: Callable[[], Scene], page: Callable[[float], str] | None = None) -> None:
        """`page` is the HTML for a notebook at some zoom, if that is not just the scene."""
        self._make_scene, self._page = scene, page
        self._shown_in: int | None = None
        self._zoom = 1.0

    @cached_property
    def _scene(self) -> Scene:
        return replace(self._make_scene(), zoom=self._zoom)

    def to_svg(self) -> str:
        """The text of an SVG file that needs nothing else."""
        return to_svg(self._scene)

    def to_html(self) -> str:
        """A piece of HTML that needs nothing else. For a long derivation it is the stepper."""
        return self._page(self._zoom) if self._page else to_html(self._scene)

    def save(self, filename: FilePath) -> None:
        """Write SVG, PNG or PDF, by the extension. If that fails, a file that was there is left as it was."""
        fmt = Path(filename).suffix.lower()[1:]
        if fmt not in ("svg", "png", "pdf"):
            raise FormatError(
                f"Cannot save a picture as {os.fspath(filename)!r:.80}. Use .svg, .png or .pdf."
            )
        data = f"{self.to_svg()}\n".encode() if fmt == "svg" else plotting.render(self._scene, fmt)
        write_bytes(filename, data)

    def __repr__(self) -> str:
        return '<zxw.Picture: use .save("name.png") to see it outside a notebook>'

    def _repr_svg_(self) -> str:
        return self.to_svg()

    def _bundle(self) -> dict[str, str]:
        """More viewers show an image than inline HTML, so that comes only where it adds something."""
        if self._page:
            return {"text/html": self.to_html()}
        needs_html = self._scene.is_abridged or self._scene.width * self._zoom > LINE_WIDTH + 100
        return {"image/svg+xml": self.to_svg()} | ({"text/html": self.to_html()} if needs_html else {})

    def _show(self) -> None:
        """Show it now, if this is a notebook."""
        shell = _shell()
        if hasattr(shell, "kernel"):
            self._ipython_display_()
            self._shown_in = shell.execution_count

    def _ipython_display_(self) -> None:
        # As the value of the cell that drew it, it is on the page already.
        shown_in, self._shown_in = self._shown_in, None
        if shown_in is None or shown_in != _shell().execution_count:
            # IPython in a terminal shows only the text.
            text = "<zxw.Picture>" if hasattr(_shell(), "kernel") else repr(self)
            sys.modules["IPython.display"].display({"text/plain": text} | self._bundle(), raw=True)


def _shell() -> Any:
    """Where there is a notebook, IPython has been imported."""
    return sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None


def picture_of(scene: Scene) -> Picture:
    return Picture(lambda: scene)


def without_frame(picture: Picture) -> Picture:
    """A derivation is then always a chain."""
    return Picture(lambda: unframed(picture._make_scene()))


def resize(picture: Picture, scale: float | None, inches: tuple[float, float] | None) -> None:
    """Before it is first shown. `scale` is PyZX's, and the picture keeps its shape within `inches`."""
    if scale is not None:
        picture._zoom = scale / _USUAL_SCALE
    elif inches is not None:
        scene = picture._make_scene()
        picture._zoom = 72 * min(inches[0] / scene.width, inches[1] / scene.height)


def show(picture: Picture) -> None:
    picture._show()


def mime_bundle(picture: Picture) -> dict[str, str]:
    return picture._bundle()


def rule_picture(
    rule: Rule,
    dim: int | None = None,
    labels: bool = False,
    has_edges: bool | None = None,
    wraps: bool = True,
) -> Picture:
    if dim is None:
        dim = rule.sides[0].some_dim if isinstance(rule, CustomRule) else 3
    return picture_of(rule_card(rule.name, *example_sides(rule, dim), labels, Style(bool(has_edges), wraps)))


def derivation_picture(
    chain: Chain, shown: range, labels: bool = False, has_edges: bool | None = None, wraps: bool = True
) -> Picture:
    style = Style(buries_spiders(chain.start, chain.result) if has_edges is None else has_edges, wraps)
    style = style._replace(has_dims=chain.start.is_mixed or chain.result.is_mixed)
    links, start, total = links_of(chain, shown, style), chain.start, len(chain.steps)
    if not style.has_dims and any(link.before.has_dims or link.after.has_dims for link in links):
        links = links_of(chain, shown, style := style._replace(has_dims=True))
    scene = cache(lambda: chain_card(start, links, labels, style))
    if len(links) < 2 or (len(links) <= _MAX_CHAIN and scene().height <= _MAX_HEIGHT):
        return Picture(scene)
    caption, largest = dimension_caption(start, style), max(start.regions(), default=1)
    return Picture(scene, lambda zoom: stepper(links, caption, largest, total, labels, zoom))


def circuit_svg(circuit: GateList) -> str:
    return to_svg(circuit_card(circuit))
