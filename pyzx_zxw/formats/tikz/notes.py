"""What our figures record beside the drawing, in an option that TikZiT keeps and TeX ignores.

A note never overrules the drawing. It holds what has no bearing on the tensor, or the exact value behind a
rounded label, which counts only while the label is still the one that was written for it.
"""

import base64
import json
from typing import Any

from ...errors import FormatError
from .. import files
from .syntax import Options

KEY = "zxw"
# Each picture declares the key itself, so it compiles with anybody's style file.
DECLARATION = {f"{KEY}/.code": r"{\relax}"}
# TeX reads lines of up to 200,000 characters.
MAX_PACKED = 80_000
_WORDS = {"dim", "direction", "qubit", "row", "x", "y", "exact", "scalar", "data", "from", "to"}


def written(**words: object) -> Options:
    text = " ".join(f"{key} {value}" for key, value in words.items() if value is not None)
    return {KEY: f"{{{text}}}"}


def read(options: Options) -> dict[str, str]:
    words = options.get(KEY, "").split()
    if len(words) % 2:
        raise FormatError(f"The option {KEY} is damaged. Remove it.")
    noted = dict(zip(words[::2], words[1::2], strict=True))
    if 2 * len(noted) < len(words) or not noted.keys() <= _WORDS:
        raise FormatError(
            f"The option {KEY} has a word twice, or an unknown one. Upgrade pyzx_zxw, or remove it."
        )
    return noted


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
    raise FormatError(f"The option {KEY} is damaged. Remove it, and the figure is read as drawn.")
