"""Reading and writing JSON text safely."""

import codecs
import errno
import json
import os
import re
import secrets
import shutil
import sys
from pathlib import Path
from typing import Any, TypeAlias

from ..errors import FormatError

FilePath: TypeAlias = str | os.PathLike[str]

MAX_FILE_BYTES = 2**30
MAX_NESTING = 100


def check_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise FormatError(f"The limit for a file is {MAX_FILE_BYTES:,} bytes, and this has {size:,}.")


def check_not_empty(text: str) -> None:
    if re.fullmatch(r"[\ufeff\s]*+", text):
        raise FormatError("The file or text is empty: from line 1 on, it has nothing to read. Save it again.")


def _check_path(path: FilePath) -> None:
    """`open` would take a number for a file descriptor."""
    if not isinstance(path, str | bytes | os.PathLike) or "\0" in os.fsdecode(path):
        raise FormatError(f"Expected the name of a file, not {path!r:.60}.")


def read_bytes(path: FilePath) -> bytes:
    _check_path(path)
    if "\n" in (name := os.fsdecode(path)).strip() and not os.path.exists(path):
        remedy = "No such file. The text of a file goes to from_qasm, from_json or from_tikz"
        raise FileNotFoundError(errno.ENOENT, remedy, f"{name:.40}…")
    with open(path, "rb") as file:
        check_size(os.fstat(file.fileno()).st_size)
        # A pipe or device reports no size.
        data = bytearray()
        while chunk := file.read(2**20):
            data += chunk
            check_size(len(data))
    return bytes(data)


def decode(data: bytes, is_lenient: bool = False) -> str:
    """UTF-8, UTF-16 or UTF-32, with or without a byte-order mark.

    If it `is_lenient`, it reads any code page as Windows-1252: that is for text in comments only.
    """
    encoding = json.detect_encoding(data)
    # Without a mark, UTF-16 is told by its zeros, which a first character beyond Latin-1 lacks.
    if encoding == "utf-8" and b"\n\0" in data[:4096]:
        encoding = "utf-16-be" if data.index(b"\n\0") % 2 else "utf-16-le"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        if is_lenient and encoding.startswith("utf-8"):
            return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise FormatError(f"Line {line} is not valid {encoding.upper()}. Save the file as UTF-8.") from None


def parse_json(text: str) -> Any:
    check_size(len(text))
    check_not_empty(text)
    try:
        return json.loads(text.lstrip("\ufeff"), object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise FormatError(
            f"Not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}. The text is "
            "damaged or of another kind. A path goes to load(), and a circuit file to zxw.Circuit.load."
        ) from None
    except RecursionError:
        raise FormatError(f"The JSON is nested too deeply; the limit is {MAX_NESTING} levels.") from None
    except FormatError:
        raise
    except ValueError:
        raise FormatError(
            f"The JSON cannot be read: it has an integer of over {sys.get_int_max_str_digits():,} digits."
        ) from None


def is_json(text: str) -> bool:
    return re.match(r'[\ufeff\s]*\{\s*["}]', text) is not None


def as_content(js: Any) -> Any:
    """What `from_json` was given, parsed unless it already is."""
    text = decode(js) if isinstance(js, bytes) else js
    return parse_json(text) if isinstance(text, str) else text


def json_lines(content: dict[str, Any], listed: tuple[str, ...]) -> str:
    """JSON with a line for each item under the `listed` keys, so that files compare well."""
    lines = []
    for key, value in content.items():
        if key in listed and value:
            lines.append(f' "{key}": [\n' + ",\n".join(f"  {json.dumps(item)}" for item in value) + "\n ]")
        else:
            lines.append(f' "{key}": {json.dumps(value)}')
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        seen: set[str] = set()
        for key, _ in pairs:
            if key in seen:
                raise FormatError(f"The key {key!r:.40} occurs twice in one JSON object. Keep one.")
            seen.add(key)
    return result


def check_not_picture(filename: FilePath) -> None:
    _check_path(filename)
    if (suffix := Path(filename).suffix.lower()) in (".png", ".svg", ".pdf"):
        raise FormatError(f"A {suffix} file holds a picture. Save one with zxw.draw(...).save(filename).")


def write_text(path: FilePath, text: str) -> None:
    write_bytes(path, text.encode())


def write_bytes(path: FilePath, data: bytes) -> None:
    """Replace the file in one step, so that a failure leaves the old one."""
    _check_path(path)
    check_size(len(data))
    target = Path(path).resolve()
    temporary = target.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        with open(temporary, "xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        os.replace(temporary, target)
    except OSError as error:
        raise type(error)(error.errno, error.strerror or str(error), os.fspath(path)) from None
    finally:
        temporary.unlink(missing_ok=True)
