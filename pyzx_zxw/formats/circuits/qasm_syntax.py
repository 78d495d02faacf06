"""QASM's text as statements, and a gate's statement as its parts."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ...circuit.assembling import not_unitary
from ...errors import FormatError

NAME = r"[^\W\d]\w*+"
_COMMENT = re.compile(r"//[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
# DiZX's line has no semicolon, and an index may hold braces.
_STATEMENT = re.compile(r"\s*+(quditdim\s+\d+|(?:[^;{}\[]++|\[[^\[\];]*+\]|\[)*+)([;{}]?)")
_CALL = re.compile(rf"({NAME})(?: ?\^ ?([+-]?\d{{1,18}}))? ?(?:\((?: ?\[([^\[\]]*)\] ?|([^\[]*))\))? ?(.*)")
_MODIFIER = re.compile(r" ?(?:(inv)|(ctrl|negctrl) ?(?:\((.+)\))?|(pow) ?\((.+)\)) ?")
_CONTROLS = re.compile(r"(.*?[\w\]]) ?\bctl\b(.*)\[([\d, ]*)\]")
_ASSIGNMENT = re.compile(rf"{NAME} ?(?:\[[^\]]*\])? ?[-+*/%&|^~<>]{{0,2}}=")
_UNSUPPORTED = {
    word: (what, remedy)
    for words, what, remedy in (
        ("for while break continue end", "Loops and jumps", "Write the gates out"),
        ("def return extern", "Subroutines", "Use `gate`"),
        (
            "int uint float angle bool complex array output const input",
            "Classical types",
            "Write the values in",
        ),
        ("cal defcal defcalgrammar", "Pulse calibrations", "Remove them"),
        ("pragma #pragma @", "Pragmas and annotations", "Remove them if they change no gate"),
    )
    for word in words.split()
}
_NOT_UNITARY = ("if", "else", "switch", "reset")
REFUSED_WORDS = frozenset((*_UNSUPPORTED, *_NOT_UNITARY))


class Statement(NamedTuple):
    line: int
    text: str
    end: str


class Written(NamedTuple):
    """A gate's statement, before its parameters and operands have values."""

    # Each word with its argument, from the left.
    modifiers: list[tuple[str, str]]
    name: str
    power: int
    parameters: list[str]
    operands: list[str]
    # DITQASM's, with their levels.
    controls: list[tuple[str, int]]


def without_comments(text: str) -> str:
    def blank(match: re.Match[str]) -> str:
        # A comment that is never closed must not swallow the gates after it.
        is_open = match[0].startswith("/*") and not match[0][2:].endswith("*/")
        return (" /* " if is_open else " ") + "\n" * match[0].count("\n")

    return _COMMENT.sub(blank, text)


def statements(code: str) -> Iterator[Statement]:
    line, position = 1, 0
    for match in _STATEMENT.finditer(code):
        if match[1] or match[2] in ("{", "}"):
            line += code.count("\n", position, match.start(1))
            position = match.start(1)
            yield Statement(line, " ".join(match[1].split()), match[2])


def refusal(word: str, text: str) -> FormatError:
    """For a statement that starts with one of `REFUSED_WORDS`."""
    if word in _NOT_UNITARY:
        return not_unitary(f"{text!r:.40}", can_be_kept=word != "switch")
    what, remedy = _UNSUPPORTED[word]
    return FormatError(f"{what}, as in {text!r:.40}, are not supported. {remedy}.")


def split_list(text: str) -> list[str]:
    """At the commas that are outside brackets. The last item may have one after it."""
    text = text.strip()
    parts = (text[:-1] if text[-1:] == "," else text).split(",") if text else []
    if "(" not in text and "{" not in text:
        return parts
    groups: list[list[str]] = []
    depth = 0
    for part in parts:
        groups += [[]] * (depth <= 0)
        groups[-1].append(part)
        depth += part.count("(") + part.count("{") - part.count(")") - part.count("}")
    return [",".join(group) for group in groups]


def integers(text: str) -> list[int]:
    words = [word.strip() for word in text.split(",")]
    if not all(word.isdecimal() and len(word) < 19 for word in words):
        raise FormatError(f"Expected integers with commas between them, not {text!r:.40}.")
    return [*map(int, words)]


def written(text: str, has_ctl: bool) -> Written:
    if "=" in text and _ASSIGNMENT.match(text):
        raise refusal("int", text)
    *prefixes, last = text.split("@")
    modifiers = [*map(_modifier, prefixes)]
    if (match := _CALL.fullmatch(last.lstrip())) is None:
        raise FormatError(f"{text!r:.60} is no statement of this format.")
    name, power, bracketed, listed, targets = match.groups("")
    controls: list[tuple[str, int]] = []
    if has_ctl and "ctl" in targets and (found := _CONTROLS.fullmatch(targets)):
        targets, levels = found[1], integers(found[3])
        wires = re.sub(r"\][ ,]*(?=\w)", "],", found[2]).strip(" ,").split(",")
        if len(wires) != len(levels):
            raise FormatError("After ctl come single wires, and then a list with a level for each.")
        controls = [*zip(wires, levels, strict=True)]
    return Written(
        modifiers, name, int(power or 1), split_list(bracketed or listed), split_list(targets), controls
    )


def _modifier(text: str) -> tuple[str, str]:
    if (match := _MODIFIER.fullmatch(text)) is None:
        raise FormatError(f"Expected ctrl, negctrl, inv or pow(k) before the @, not {text.strip()!r:.40}.")
    return match[1] or match[2] or match[4], match[3] or match[5] or "1"
