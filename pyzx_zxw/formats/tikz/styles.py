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
    """The styles that our figures use, as the text of a file for TikZiT and LaTeX.

    Save it as `zxw.tikzstyles`, and input it after loading TikZiT's package `tikzit`.

    Args:
        preamble: Whether to add what that package would set up, so that LaTeX needs only `tikz`.
            TikZiT cannot load that text.

    >>> import pyzx_zxw as zxw
    >>> "tikzstyle{gn}" in zxw.tikz_styles()
    True
    """
    return _PREAMBLE * bool(preamble) + (files(__package__) / "zxw.tikzstyles").read_text(encoding="utf-8")
