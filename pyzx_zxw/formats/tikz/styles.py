"""The style file that figures need."""

from importlib.resources import files

# TikZiT refuses a style file that holds anything but styles, so these lines cannot be in it.
_PREAMBLE = r"""\usetikzlibrary{shapes.geometric, shapes.misc, shapes.symbols}
\pgfdeclarelayer{edgelayer}
\pgfdeclarelayer{nodelayer}
\pgfsetlayers{edgelayer,nodelayer,main}
\tikzset{none/.style={inner sep=0pt}, every loop/.style={}}
"""


def tikz_styles(preamble: bool = False) -> str:
    """The text of `zxw.tikzstyles`, for TikZiT and for LaTeX with TikZiT's `tikzit.sty`.

    With `preamble`, it also sets up what that package would, so that LaTeX needs only `tikz`.
    """
    return _PREAMBLE * bool(preamble) + (files(__package__) / "zxw.tikzstyles").read_text(encoding="utf-8")
