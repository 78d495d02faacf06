"""What our figures record beside the drawing, in an option that TikZiT keeps and TeX ignores.

A note never overrules the drawing. It holds what has no bearing on the tensor, or the exact value behind a
rounded label, which counts only while the label is still the one that was written for it.
"""

import base64
import json
import re
import zlib
from typing import Any

from ...algebra.modular import as_wire_dimension
from ...errors import FormatError
from .. import files
from .syntax import Options

KEY = "zxw"
# Each picture declares the key itself, so it compiles with anybody's style file.
DECLARATION = {f"{KEY}/.code": r"{\relax}"}
# A figure is marked with the first version whose reader gets it right, and earlier readers refuse it.
VERSION_KEY, VERSIONS = f"{KEY} version", ("2", "3", "4")
# What a Hadamard edge looks like if the style file does not say: as a plain wire it would mislead.
EDGE_DEFAULTS = {
    "hwire/.prefix style": "{draw=blue, dashed}",
    "hweight/.prefix style": r"{fill=white, text=blue, inner sep=0.5pt, font=\scriptsize}",
}
# And what a mixed figure needs.
_TRAPEZIUM = r"shape=trapezium, draw=black, fill=white, inner sep=2pt, font=\scriptsize"
MIXED_DEFAULTS = {
    "wdim/.prefix style": r"{fill=white, text=violet, inner sep=0.5pt, font=\scriptsize}",
    "usplit/.prefix style": f"{{{_TRAPEZIUM}}}",
    "dsplit/.prefix style": f"{{{_TRAPEZIUM}, shape border rotate=180}}",
}
# TeX reads lines of up to 200,000 characters.
MAX_PACKED = 80_000
_DAMAGED = f"The option {KEY} is damaged. Remove it, and the figure is read as drawn."
_WORDS = {"dim", "direction", "qubit", "row", "x", "y", "exact", "scalar", "for", "data", "from", "to"}


def version_mark(version: int) -> Options:
    return {f"{VERSION_KEY}/.code": r"{\relax}", VERSION_KEY: str(version)} if version > 1 else {}


def written(**words: object) -> Options:
    text = " ".join(f"{key} {value}" for key, value in words.items() if value is not None)
    return {KEY: f"{{{text}}}"}


def read(options: Options) -> dict[str, str]:
    words = options.get(KEY, "").split()
    if len(words) % 2:
        raise FormatError(_DAMAGED)
    noted = dict(zip(words[::2], words[1::2], strict=True))
    if 2 * len(noted) < len(words) or not noted.keys() <= _WORDS:
        raise FormatError(
            f"The option {KEY} has a word twice, or an unknown one. Upgrade pyzx_zxw, or remove it."
        )
    return noted


def dimension(words: dict[str, str]) -> int | None:
    """In a mixed figure, that for which a vertex's exact value was written."""
    if "dim" not in words:
        return None
    if not re.fullmatch("[1-9][0-9]{0,18}", words["dim"]):
        raise FormatError(_DAMAGED)
    return as_wire_dimension(int(words["dim"]))


def seal(label: str, exact: str) -> str:
    """Checksums of what a node shows and of the exact value behind it. They tell an edit from damage."""
    shown = "".join(label.split())
    return ".".join(f"{zlib.crc32(text.encode(errors='replace')):08x}" for text in (shown, exact))


def is_unedited(sealed: str, label: str, exact: str) -> bool:
    (shown, _, value), (shown_now, _, value_now) = (x.partition(".") for x in (sealed, seal(label, exact)))
    if value != value_now:
        raise FormatError(_DAMAGED)
    return shown == shown_now


def packed(content: Any) -> str:
    """JSON in characters that mean nothing to TeX."""
    text = base64.b64encode(json.dumps(content, separators=(",", ":")).encode(), b"-.").decode().rstrip("=")
    if len(text) > MAX_PACKED:
        raise FormatError(
            f"The limit for a label or data in a figure is {MAX_PACKED:,} characters. Use JSON."
        )
    return text


def unpacked(text: str) -> Any:
    try:
        if len(text) <= MAX_PACKED:
            return files.parse_json(base64.b64decode(text + "=" * (-len(text) % 4), b"-.", True).decode())
    except ValueError:
        pass
    raise FormatError(_DAMAGED)
