"""Run the manual's examples. `python docs/tools/examples.py [PAGES]` rewrites what the pages show of them.

The Python blocks of a page run in order, in one namespace. A `text` block straight after one is what it
prints. An image from `figures/` after that is the picture or plot that its last line gives.
"""

import ast
import contextlib
import io
import re
import sys
import tempfile
from pathlib import Path

import matplotlib

import pyzx_zxw as zxw

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
EXAMPLE = re.compile(
    r"^```python\n(?P<code>.*?)^```\n(?:\n```text\n(?P<printed>.*?)^```\n)?"
    r"(?:\n!\[[^\]]*\]\((?P<figure>[\w./]*figures/\w+\.svg)\))?",
    re.DOTALL | re.MULTILINE,
)


def run(page):
    """The page's text with the outputs of this run, and its figures by path."""
    namespace, figures = {}, {}

    def refreshed(example):
        code = ast.parse(example["code"])
        ast.increment_lineno(code, example.string.count("\n", 0, example.start("code")))
        last = code.body.pop() if example["figure"] else None
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(compile(code, page, "exec"), namespace)
            if last:
                figure = eval(compile(ast.Expression(last.value), page, "eval"), namespace)
                figures[(page.parent / example["figure"]).resolve()] = figure
        if example["printed"] is None:
            return example[0]
        start, end = (at - example.start() for at in example.span("printed"))
        return example[0][:start] + re.sub(r" +\n", "\n", printed.getvalue()) + example[0][end:]

    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        return EXAMPLE.sub(refreshed, page.read_text(encoding="utf-8")), figures


def save(figure, path):
    if isinstance(figure, zxw.Picture):
        figure.save(path)
    else:
        with matplotlib.rc_context({"svg.hashsalt": "", "svg.fonttype": "none"}):
            figure.savefig(path, metadata={"Date": None, "Creator": None}, bbox_inches="tight")


if __name__ == "__main__":
    for page in [Path(name).resolve() for name in sys.argv[1:]] or PAGES:
        text, figures = run(page)
        page.write_text(text, encoding="utf-8")
        for path, figure in figures.items():
            save(figure, path)
