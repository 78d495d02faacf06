"""MkDocs hooks: the README and the notebooks as pages, the lists of API names, and formulas.

Notebooks are shown with their stored outputs. The tests run them, so the build does not.
"""

import base64
import html
import inspect
import json
import re
from pathlib import Path
from xml.etree.ElementTree import Element

import material
import nbformat
from latex2mathml.converter import convert
from markdown import Extension
from markdown.inlinepatterns import InlineProcessor
from mkdocs.structure.files import File

import pyzx_zxw as zxw

ROOT = Path(__file__).parents[2]
NOTEBOOKS = {f"notebooks/{path.stem}.md": path for path in sorted(ROOT.glob("notebooks/*.ipynb"))}
FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)
SEARCH_SCRIPT = "assets/search_from_file.js"


class Script(InlineProcessor):
    def handleMatch(self, found, _):
        element = Element("sub" if found[0][0] == "_" else "sup")
        element.text = found[0][1:].removeprefix("{").removesuffix("}")
        return element, found.start(), found.end()


class Scripts(Extension):
    """Docstrings are plain text, so they write Z_a, ω^{jk} and 2^20. These become subscripts and powers."""

    def extendMarkdown(self, md):
        pattern = r"(?<=\S)(?:[_^]\{(?:[^{}]|\{[^{}]*\})+\}|\^\w+|(?<!\w\w)_[^\W_](?!\w))"
        # After code, formulas and links, and before emphasis.
        md.inlinePatterns.register(Script(pattern), "scripts", 100)


def on_config(config):
    config.markdown_extensions.append(Scripts())
    (tutorial,) = (tab["Tutorial"] for tab in config.nav if "Tutorial" in tab)
    tutorial[-1]["Notebooks"] = list(NOTEBOOKS)
    # In place of the script that the offline plugin would fetch from the web.
    config.extra["polyfills"] = [SEARCH_SCRIPT]


def on_files(files, config):
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    made = {"index.md": readme.replace("](docs/", "]("), SEARCH_SCRIPT: search_from_file()}
    made |= {name: notebook_markdown(path) for name, path in NOTEBOOKS.items()}
    for name, content in made.items():
        files.append(File.generated(config, name, content=content))


def on_page_markdown(markdown, page, **_):
    markdown = re.sub(r"\]\((?:\.\./)?((?:\.\./)*notebooks/\w+)\.ipynb", r"](\1.md", markdown)
    return re.sub(r"<!-- every (.+) -->", lambda found: api_entries(found[1]), markdown)


def on_page_content(content, page, **_):
    content = FORMULA.sub(lambda found: mathml(html.unescape(found[2]), found[1] == "div"), content)
    if path := NOTEBOOKS.get(page.file.src_uri):
        cells = nbformat.read(path, as_version=4).cells
        # Put in last, so that Markdown does not touch them.
        content = re.sub(r"<!-- outputs (\d+) -->", lambda found: outputs_html(cells[int(found[1])]), content)
    return content


def mathml(latex, is_block):
    formula = convert(latex, display="block" if is_block else "inline")
    if unknown := re.search(r"\\[A-Za-z]+", formula):
        raise ValueError(f"latex2mathml does not know {unknown[0]}, in {latex}")
    # Browsers would space the bar of a ket as they do a relation.
    return re.sub(
        r"<mo[^>]*>(?:&#x0007C;|\|)</mo>", '<mo stretchy="false" lspace="0" rspace="0">|</mo>', formula
    )


def search_from_file():
    """Browsers start no worker from a file: URL, so this hands the search its worker as a string."""
    (worker,) = Path(material.__file__).parent.glob("templates/assets/javascripts/workers/search.*.min.js")
    source = json.dumps(worker.read_text(encoding="utf-8"))
    return (
        'if (location.protocol === "file:") window.Worker = class extends Worker {'
        f"constructor() {{ super(URL.createObjectURL(new Blob([{source}]))); }} }};"
    )


def notebook_markdown(path):
    parts = [
        f"```python\n{cell.source}\n```\n\n<!-- outputs {i} -->" if cell.cell_type == "code" else cell.source
        for i, cell in enumerate(nbformat.read(path, as_version=4).cells)
    ]
    footer = f"To run this page, open `notebooks/{path.name}` in Jupyter."
    return "\n\n".join([*parts, "---", footer]).replace("](../docs/", "](../")


def outputs_html(cell):
    return f'<div class="output" data-search-exclude>{"".join(map(output_html, cell.outputs))}</div>'


def output_html(output):
    data = output.data if "data" in output else {"text/plain": output.text}
    if "text/html" in data:
        return data["text/html"]
    if "text/latex" in data:
        return mathml(data["text/latex"].strip("$"), True)
    for kind in "image/svg+xml", "image/png":
        if kind in data:
            encoded = data[kind] if kind == "image/png" else base64.b64encode(data[kind].encode()).decode()
            return f'<p><img alt="What this cell draws" src="data:{kind};base64,{encoded}"></p>'
    return f"<pre><code>{html.escape(data['text/plain'])}</code></pre>"


def api_entries(kind):
    """The mkdocstrings directives for one page, from the `__all__` lists."""
    things = {name: getattr(zxw, name) for name in sorted(zxw.__all__, key=str.lower)}
    if kind == "rule":
        return directives(zxw.rules, sorted(zxw.rules.__all__, key=str.lower))
    if kind == "other module":
        return "\n\n".join(
            f"## zxw.{name}\n\n{directives(module, module.__all__, level=3)}"
            for name, module in things.items()
            if inspect.ismodule(module) and module is not zxw.rules
        )
    is_listed = {
        "function": lambda x: not inspect.isclass(x) and not inspect.ismodule(x),
        "other class": lambda x: inspect.isclass(x) and x not in (zxw.Graph, zxw.Calculus, zxw.Circuit),
    }[kind]
    return directives(zxw, [name for name, thing in things.items() if is_listed(thing)])


def directives(module, names, level=2):
    return "\n\n".join(f"::: {module.__name__}.{x}\n    options: {{heading_level: {level}}}" for x in names)
