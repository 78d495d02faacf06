"""What a node's style and label mean."""

import re
from itertools import count
from typing import Literal

from ...algebra.labels import check_fits
from ...algebra.modular import is_prime
from ...algebra.scalar import NO_DIM, Scalar, in_dimension
from ...diagram import generators as types
from ...diagram.generators import Generator, ZBox, ZSpider, label_of
from ...diagram.mixed import Splitter
from ...diagram.naming import gate_phases
from ...errors import FormatError, ZXWError
from .. import parts
from ..values import expect
from . import arithmetic, lettering, notes
from .first_version import FirstTex
from .geometry import DOWN, LEFT, RIGHT, UP
from .syntax import Node

MAX_LABEL = 10_000
_POINTING = {"u": UP, "d": DOWN, "l": LEFT, "r": RIGHT}
# Where the input is, for the shapes that show it: at the tip, but at a multiplier's tail.
INPUT_AT = {
    letter + shape: -tip if shape == "mat" else tip
    for letter, tip in _POINTING.items()
    for shape in ("w", "triang", "mat", "split")
}
SPLITTERS = [letter + "split" for letter in _POINTING]
STYLES = (
    "none",
    "gn",
    "gn_phase",
    "gbox",
    "rn",
    "rn_phase",
    "hbox",
    "box",
    lettering.WEIGHT,
    *INPUT_AT,
    lettering.DIMENSION,
)
CAPTION_STYLES = ("label", "left label", "right label", "wire label", "text")
INTEGER = re.compile(r"0|-?[1-9][0-9]{0,199}")

_INVERSE = ("^{-1}", "^-1")
_NAMED: dict[tuple[str, str], Generator] = {
    ("w", ""): types.W(),
    ("triang", ""): types.Triangle(),
    **{("triang", mark): types.Triangle(True) for mark in ("-1", *_INVERSE)},
    ("hbox", "H"): types.Hadamard(),
    **{
        ("hbox", "H" + mark): types.Hadamard(-1) for mark in (r"^\dagger", r"^{\dagger}", r"\dagger", "^{-1}")
    },
    ("hbox", "D"): types.Dualiser(),
    ("box", "V"): types.VBox(),
    ("box", "M"): types.MBox(),
}
_FACTORS = re.compile(r"([0-9]{1,30})(?:\\times|\\cdot|×|,)([0-9]{1,30})")
_POWER = r"(?:\^(?:[0-9]|\\dagger|\{(?:-?[0-9]{1,200}|\\dagger)\}))?"
_GATES = re.compile("".join(f"({gate}{_POWER})?" for gate in "ZST"))
_ELLIPSIS = re.compile(r"dots|\.\.|[…⋯⋮⋱]|\\cdot\\cdot")
_RELATION = re.compile(r"[=≈∝]|\\(?:approx|propto|sim|equiv|neq|mapsto|coloneqq|[rR]ightarrow|eq)|^[-+]$")
# Sums, kets, roots, fractions and lone superscripts change what a figure means.
_OPERATOR = re.compile(r"\\(?:sum|prod|ket|bra|[lr]angle|sqrt|frac|dagger|top|otimes|oplus)|[⟨⟩|]|^\^|^K_")


def vertex_ids(nodes: list[Node]) -> dict[Node, int]:
    """A node whose name is a number has that id."""
    ids = {node: int(node.name) for node in nodes if INTEGER.fullmatch(node.name)}
    fresh = count(max([-1, *ids.values()]) + 1)
    return {node: ids[node] if node in ids else next(fresh) for node in nodes}


def generator(node: Node, dim: int, written_for: int | None = None) -> Generator:
    """The exact value in its note, if the node still shows it; otherwise what it shows.

    `written_for` is the dimension that the figure was written for, if it says.
    """
    words = notes.read(node.options)
    if exact := words.get("exact"):
        own = notes.dimension(words) or written_for or dim
        noted = parts.decode_generator(expect(notes.unpacked(exact), dict, "Its note"), own)
        if isinstance(noted, ZBox):
            check_fits(label_of(noted), own, "It")
        style, label = lettering.vertex(noted, own, FirstTex)
        is_edge = node.style == lettering.WEIGHT and isinstance(noted, types.Hadamard)
        if (is_edge or node.style in (style, lettering.UPSIDE_DOWN.get(style))) and _is_unedited(
            node, words, exact, label
        ):
            if own != dim:
                raise FormatError(
                    f"Its label was written for the dimension {own}, but its wires now give it {dim}. "
                    "Restore their dimension, or type the label anew."
                )
            return noted
    return as_drawn(node.style, node.label, dim)


def _is_unedited(node: Node, words: dict[str, str], exact: str, first_label: str) -> bool:
    if "for" in words:
        return notes.is_unedited(words["for"], node.label, exact)
    return "".join(node.label.split()) == "".join(first_label.split())


def as_drawn(style: str, label: str, dim: int) -> Generator:
    found = tokens_of(label)
    if style in SPLITTERS:
        if not (factors := _FACTORS.fullmatch("".join(found))):
            raise FormatError(rf"The label {label!r:.60} cannot be read on a splitter. Write m\times n.")
        return Splitter(int(factors[1]), int(factors[2]), style[0] in "dr")
    if dim == 1 and found and style in ("gn", "gn_phase", "gbox"):
        raise FormatError("A green vertex with a leg of dimension 1 has no level to label. Remove its label.")
    try:
        result = _read(style[1:] if style in INPUT_AT else style, found, dim)
    except (ValueError, ArithmeticError, ZXWError):
        raise FormatError(
            f"The label {label!r:.60} cannot be read on a node of style {style}. {_wanted(style, dim)}"
        ) from None
    if isinstance(result, ZBox):
        check_fits(label_of(result), dim, "It")
    return result


def tokens_of(label: str) -> list[str]:
    if len(label) > MAX_LABEL:
        raise FormatError(f"The limit for a label is {MAX_LABEL:,} characters.")
    found = arithmetic.tokens(label)
    if _ELLIPSIS.search("".join(found)):
        raise FormatError("An ellipsis does not say how many there are. Write or draw each one.")
    return found


def _wanted(style: str, dim: int) -> str:
    if style in ("gn", "gn_phase"):
        return (
            rf"Write K_r, powers of Z, S and T in that order, or {dim - 1} multiples of \pi in parentheses, "
            "with numbers for any letters."
        )
    if style == lettering.WEIGHT:
        return "Write an integer, or nothing for 1."
    if style == "gbox":
        return f"Write one number, or {dim - 1} in parentheses, with numbers for any letters."
    if style in ("hbox", "box"):
        return r"An hbox takes H, H^\dagger, H(w) or D, and a box V or M."
    return "A pink spider takes K_k, a multiplier an integer, a triangle -1 or nothing, and a W nothing."


def _read(kind: str, found: list[str], dim: int) -> Generator:
    text = "".join(found)
    if (kind, text) in _NAMED:
        return _NAMED[kind, text]
    is_k = found[:2] == ["K", "_"] and (len(found) == 3 or arithmetic.is_group(found[2:]))
    k = arithmetic.value(found[2:], dim).integer() if is_k else None
    if kind in ("rn", "rn_phase"):
        if k is not None or text in ("", "0"):
            return types.XSpider(k or 0)
        if dim == 2 and text == r"\pi":
            return types.XSpider(1)
    elif kind in ("gn", "gn_phase", "gbox"):
        if k is not None:
            return ZSpider.stabiliser(dim, k)
        if not text or (text == "0" and kind != "gbox"):
            return ZBox()
        if kind != "gbox" and (gates := _GATES.fullmatch(text)) and (not gates[3] or is_prime(dim)):
            return ZSpider(gate_phases(dim, *map(_power, gates.groups())))
        listed = found[0] != "{" and "," in found and arithmetic.is_group(found)
        values = arithmetic.values(found[1:-1], dim) if listed else [arithmetic.value(found, dim)]
        if kind != "gbox":
            return ZSpider([value.angle() for value in values])
        return ZBox([value.plain() for value in values] if listed else values[0].plain())
    elif kind == lettering.WEIGHT:
        return types.Hadamard(arithmetic.value(found, dim).integer() if text else 1)
    elif kind == "mat":
        return types.Multiplier(arithmetic.value(found, dim).integer())
    elif kind == "hbox" and text.startswith("H(") and arithmetic.is_group(found[1:]):
        return types.Hadamard(arithmetic.value(found[1:], dim).integer())
    elif kind == "hbox" and not text and dim == 2:
        return types.Hadamard()
    raise ValueError


def _power(gate: str | None) -> int:
    return 0 if gate is None else -1 if "dagger" in gate else int(gate[2:].strip("{}") or 1)


def free_text(node: Node, dim: int, written_for: int) -> Scalar | Literal["inverse", "caption"]:
    """What the text of a `none` node is. Text that may be part of the formula is refused."""
    words = notes.read(node.options)
    if exact := words.get("scalar"):
        noted = parts.decode_scalar(notes.unpacked(exact), written_for)
        is_meant = dim == written_for or r"\omega" not in node.label
        if _is_unedited(node, words, exact, lettering.scalar(noted, FirstTex)) and is_meant:
            return in_dimension(noted, dim)
    found = tokens_of(node.label)
    found = found[:-2] if found[-2:] == ["{", "}"] else found
    text, is_factor = "".join(found), found[-1:] == [r"\cdot"]
    if text in _INVERSE:
        return "inverse"
    if node.caption == "wire label" and text in ("d", str(dim)) and dim != NO_DIM:
        return "caption"
    if _RELATION.search(text):
        raise FormatError(f"The text {node.label!r:.60} joins several diagrams. Read one at a time.")
    if dim == NO_DIM and (is_factor or exact) and not {"d", r"\omega"}.isdisjoint(found):
        raise FormatError(
            rf"With mixed dimensions, the factor {node.label!r:.60} has no d or \omega. Write numbers."
        )
    scalar = Scalar(dim)
    try:
        scalar.add_float(arithmetic.value(found[:-1] if is_factor else found, dim).plain())
    except (ValueError, ArithmeticError, ZXWError):
        is_formula = "$" in node.label and re.match(r"[-0-9]|e\^|d\^|\\omega|\\pi", text)
        if not (is_factor or exact or is_formula or _OPERATOR.search(text)):
            return "caption"
        raise FormatError(f"The text {node.label!r:.60} looks like a formula, and cannot be read.") from None
    if not (is_factor or exact):
        raise FormatError(
            rf"The text {node.label!r:.60} may be a factor or a caption. End it with \cdot, or remove it."
        )
    return scalar
