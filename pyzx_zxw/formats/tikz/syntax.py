"""The text of a picture: its nodes, edges and options, with no meaning attached."""

import re
from dataclasses import dataclass, field
from typing import NoReturn, TypeAlias

from ...errors import FormatError
from .. import files

MAX_CHARACTERS = 2**26
MAX_ITEMS = 200_000
MAX_COORDINATE = 10**7

Options: TypeAlias = dict[str, str]

# An escaped character is matched too, so that `\%` starts no comment.
_COMMENT = re.compile(r"(\\.)|%[^\n]*")
_START = re.compile(r"[\s\ufeff]*+[%\\]")
_SPACE = re.compile(r"\s*+")
_BRACES = re.compile(r"\\.|[{}]", re.DOTALL)
_OPTION_MARKS = re.compile(r"[{,=\]]")
_NAME = re.compile(r"\(([^(){};]{0,200}+)\)")
_DECIMAL = re.compile(r"[-+]?(?:[0-9]{1,20}(?:\.[0-9]{0,30})?|\.[0-9]{1,30})")
_GENERATED = re.compile(r"-?[0-9]+\.[0-9]{2},\s*-?[0-9]+\.[0-9]{2}")
_LAYER = re.compile(r"\\begin\{pgfonlayer\}\s*+\{\w{1,40}\}|\\end\{pgfonlayer\}")
_BOUNDING_BOX = re.compile(r"\\path\s*+\[use as bounding box\][-+0-9.,()\s]*+rectangle[-+0-9.,()\s]*+;")


@dataclass(eq=False)
class Node:
    name: str
    at: complex
    style: str
    label: str = ""
    options: Options = field(default_factory=dict)
    line: int = 0
    # The caption style that it was drawn in, if any. Its `style` is then "none".
    caption: str = ""

    @property
    def place(self) -> str:
        return f"Line {self.line}: Node ({self.name})"

    def error(self, reason: str) -> FormatError:
        return FormatError(f"{self.place}: {reason}")


@dataclass(eq=False)
class Edge:
    source: Node
    target: Node
    options: Options
    line: int = 0

    @property
    def style(self) -> str:
        return self.options.get("style", "none")

    @property
    def place(self) -> str:
        return f"Line {self.line}: The edge from node ({self.source.name}) to node ({self.target.name})"

    def error(self, reason: str) -> FormatError:
        return FormatError(f"{self.place}: {reason}")


@dataclass
class Picture:
    options: Options
    nodes: list[Node]
    edges: list[Edge]
    line: int = 0
    # Whether it is set out as PyZX writes: with two decimals in each position, and no anchors or bends.
    is_generated: bool = False

    @property
    def place(self) -> str:
        return f"Line {self.line}: The picture"


def decode(data: bytes) -> str:
    try:
        return files.decode(data)
    except FormatError:
        # LaTeX files often have comments in a legacy code page.
        if is_tikz(text := data.decode("latin-1")):
            return text
        raise


def is_tikz(text: str) -> bool:
    """Whether it starts as TeX does, and JSON cannot."""
    return bool(_START.match(text))


def decimal(text: str) -> float | None:
    return float(text) if _DECIMAL.fullmatch(text := text.strip()) else None


def decimal_text(value: float) -> str:
    return f"{round(value, 3) + 0.0:.3f}".rstrip("0").rstrip(".")


def check_size(characters: int, items: int) -> None:
    if characters > MAX_CHARACTERS or items > MAX_ITEMS:
        raise FormatError(
            f"The limits for a figure are {MAX_ITEMS:,} nodes and edges, and {MAX_CHARACTERS:,} characters. "
            "Use JSON for a larger diagram."
        )


def to_text(picture: Picture) -> str:
    def listed(options: Options) -> str:
        items = [f"{key}={value}" if value else key for key, value in options.items()]
        return f"[{', '.join(items)}]" if items else ""

    def end(node: Node) -> str:
        return f"({node.name}.center)" if node.style == "none" else f"({node.name})"

    lines = [r"\begin{tikzpicture}" + listed(picture.options), "\t\\begin{pgfonlayer}{nodelayer}"]
    for node in picture.nodes:
        options, at = {"style": node.style} | node.options, map(decimal_text, (node.at.real, node.at.imag))
        lines.append(f"\t\t\\node {listed(options)} ({node.name}) at ({', '.join(at)}) {{{node.label}}};")
    lines += ["\t\\end{pgfonlayer}", "\t\\begin{pgfonlayer}{edgelayer}"]
    for edge in picture.edges:
        target = "()" if edge.source is edge.target else end(edge.target)
        words = ["\\draw", listed(edge.options), end(edge.source), "to", target]
        lines.append(f"\t\t{' '.join(filter(None, words))};")
    text = "\n".join([*lines, "\t\\end{pgfonlayer}", r"\end{tikzpicture}", ""])
    check_size(len(text), len(picture.nodes) + len(picture.edges))
    return text


def parse(text: str) -> Picture:
    check_size(len(text), 0)
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    text = _COMMENT.sub(lambda match: match[1] or "", text)
    files.check_not_empty(text)
    return _Parser(text).picture()


class _Parser:
    def __init__(self, text: str) -> None:
        self.text, self.place = text, 0
        self.nodes: dict[str, Node] = {}
        self.edges: list[Edge] = []
        self.counted, self.lines, self.is_generated = 0, 1, True

    def line(self) -> int:
        self.lines += self.text.count("\n", self.counted, self.place)
        self.counted = self.place
        return self.lines

    def fail(self, reason: str) -> NoReturn:
        found = self.text[self.place : self.place + 30]
        raise FormatError(f"Line {self.line()}, at {repr(found) if found else 'the end'}: {reason}")

    def match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if pattern is not _SPACE:
            self.take("")
        if found := pattern.match(self.text, self.place):
            self.place = found.end()
        return found

    def take(self, word: str) -> bool:
        self.match(_SPACE)
        found = self.text.startswith(word, self.place)
        self.place += len(word) * found
        return found

    def expect(self, word: str) -> None:
        if not self.take(word):
            self.fail(f"Expected {word}, as TikZiT writes it.")

    def bracketed(self) -> str:
        found = self.match(_NAME)
        return found[1].strip() if found else self.fail("Expected a name or a position in parentheses.")

    def group(self) -> str:
        """The text up to the brace that closes the one just read."""
        start, depth = self.place, 1
        for mark in _BRACES.finditer(self.text, start):
            depth += (mark[0] == "{") - (mark[0] == "}")
            if not depth:
                self.place = mark.end()
                return self.text[start : mark.start()]
        return self.fail("A brace is never closed.")

    def options(self) -> Options:
        options: Options = {}
        if not self.take("["):
            return options
        start, parts = self.place, list[str]()
        while mark := _OPTION_MARKS.search(self.text, self.place):
            self.place = mark.end()
            if mark[0] == "{":
                self.group()
            elif mark[0] != "=" or not parts:
                part = self.text[start : mark.start()].strip()
                parts.append(part[1:-1].strip() if part[:1] + part[-1:] == "{}" else part)
                start = self.place
                if mark[0] != "=":
                    if parts[0] in options or len(options) > 100:
                        self.fail(f"The option {parts[0]!r:.40} is given twice, or there are over 100.")
                    if any(parts):
                        options[parts[0]] = "".join(parts[1:])
                    if mark[0] == "]":
                        return options
                    parts = []
        return self.fail("A list of options is never closed.")

    def picture(self) -> Picture:
        self.expect(r"\begin{tikzpicture}")
        line, options = self.line(), self.options()
        while not self.take(r"\end{tikzpicture}"):
            if self.take(r"\node"):
                self.node()
            elif self.take(r"\draw"):
                self.path()
            elif not (self.match(_LAYER) or self.match(_BOUNDING_BOX)):
                self.fail(r"Expected \node, \draw or \end{tikzpicture}.")
            check_size(0, len(self.nodes) + len(self.edges))
        self.take("")
        if self.place < len(self.text):
            self.fail("Only comments may follow the picture. Read one figure at a time.")
        is_generated = self.is_generated and bool(self.nodes) and not options
        return Picture(options, list(self.nodes.values()), self.edges, line, is_generated)

    def node(self) -> None:
        line, options, name = self.line(), self.options(), self.bracketed()
        if name in self.nodes or not name:
            self.fail(f"Node ({name}) needs a name of its own.")
        self.expect("at")
        position = self.bracketed()
        self.is_generated &= bool(_GENERATED.fullmatch(position)) and name.isdigit()
        given = [decimal(part) for part in position.split(",")]
        at = [x for x in given if x is not None and abs(x) <= MAX_COORDINATE]
        if not len(at) == len(given) == 2:
            self.fail(f"Node ({name}) needs a position of two plain numbers, up to {MAX_COORDINATE:,}.")
        self.expect("{")
        self.nodes[name] = Node(name, complex(*at), options.pop("style", ""), self.group(), options, line)
        self.expect(";")

    def end(self, previous: Node | None) -> Node:
        anchored = self.bracketed()
        name = anchored.removesuffix(".center")
        self.is_generated &= name == anchored
        node = self.nodes.get(name) if name else previous
        return node or self.fail(f"There is no node ({name}). A wire ends at a node, or at its .center.")

    def path(self) -> None:
        shared, source = self.options(), self.end(None)
        first = source
        while not self.take(";"):
            line = self.line()
            if self.take("--"):
                options = {key: x for key, x in shared.items() if key.split(" ")[0] not in _CURVING}
            elif self.take("to"):
                options = shared | self.options()
            else:
                self.fail(f"Expected `to` or `;` after node ({source.name}).")
            if self.take("node"):
                self.fail(f"The wire from node ({source.name}) carries a label, which cannot be read.")
            target = first if self.take("cycle") else self.end(source)
            self.edges.append(Edge(source, target, options, line))
            self.is_generated &= options.keys() <= {"style"}
            source = target
            check_size(0, len(self.edges))


# These options act on `to` alone.
_CURVING = ("in", "out", "bend", "loop")
