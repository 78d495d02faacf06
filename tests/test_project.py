"""The manual, the notebooks, the command line and the layout of the package."""

import ast
import graphlib
import os
import re
import subprocess
import sys
import tomllib
from collections import defaultdict
from importlib.metadata import EntryPoint
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import pyzx_zxw as zxw
from docs.tools import examples
from pyzx_zxw.__main__ import main
from tests.rules.equations import RULES

ROOT = Path(__file__).parent.parent
PAGES = examples.PAGES
FLOORS = """errors memory extras guards progress algebra kernel diagram layouts quadratic tensor qubits
    rewriting rules simplify comparison proofs expansion constructions compiling circuit experiments
    formats drawing api generate mixed __init__ __main__"""


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )


@pytest.mark.filterwarnings("ignore:.*non-interactive")
@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name
)
def test_the_examples_give_what_the_page_shows(page, tmp_path):
    text, figures = examples.run(page)
    remedy = f"If the change is right, run python docs/tools/examples.py {page.relative_to(ROOT)}"
    assert text == page.read_text(encoding="utf-8"), remedy
    for path, figure in figures.items():
        examples.save(figure, tmp_path / path.name)
        # The SVG of a plot changes with the version of matplotlib.
        if isinstance(figure, zxw.Picture):
            assert (tmp_path / path.name).read_bytes() == path.read_bytes(), remedy


def test_a_wrong_output_in_the_manual_is_noticed(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("```python\nx = 2\n```\n\n```python\nprint(x)\n```\n\n```text\n3\n```\n")
    assert examples.run(page) == (page.read_text().replace("3", "2"), {})


def test_every_output_and_figure_in_the_manual_belongs_to_an_example():
    shown = set()
    for page in PAGES:
        text = page.read_text(encoding="utf-8")
        shown |= {Path(x["figure"]).name for x in examples.EXAMPLE.finditer(text) if x["figure"]}
        assert "```text" not in examples.EXAMPLE.sub("", text), page.name
    assert shown == {path.name for path in ROOT.glob("docs/figures/*")}


def test_the_example_file_opens():
    (text,) = blocks(ROOT / "docs/files.md", "json")
    assert zxw.Graph.from_json(text).to_tensor().tolist() == [1, 1 / 3, 1j]


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"


def test_the_manual_names_the_whole_api():
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    names = {*zxw.__all__, *zxw.rules.__all__, *zxw.generate.__all__}
    assert not {name for name in names if not re.search(rf"[`.]{name}\b", manual)}


def test_the_manual_gives_each_rules_equation():
    page = (ROOT / "docs/rules.md").read_text(encoding="utf-8").replace("\\|", "|")
    listed = RULES | {x.name: x for x in (zxw.rules.MIXED | zxw.rules.MIXED_SHORTCUTS).values()}
    equations = {name: " ".join(rule._equation.__doc__.split()) for name, rule in listed.items()}
    assert not [name for name, equation in equations.items() if equation not in page]


def test_ci_calls_the_readmes_test_command():
    assert blocks(ROOT / "README.md", "sh")[1] in (ROOT / ".ci/run").read_text()


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.name)
def test_the_notebooks_run_and_draw(path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    notebook = NotebookClient(nbformat.read(path, as_version=4), timeout=120).execute()
    kinds = {
        kind for cell in notebook.cells for out in cell.get("outputs", []) for kind in out.get("data", {})
    }
    assert any(kind.startswith("image/") for kind in kinds)


def test_importing_is_light():
    code = (
        "import sys, pyzx_zxw; sys.exit(any(m in sys.modules for m in ('quimb', 'cotengra', 'matplotlib')))"
    )
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=False).returncode == 0


def test_floors_import_only_downwards_and_without_cycles():
    floors, package, needs = FLOORS.split(), ROOT / "pyzx_zxw", {}
    for path in package.rglob("*.py"):
        parts = path.relative_to(package).with_suffix("").parts
        needs[parts] = set()
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                for name in [node.module] if node.module else [alias.name for alias in node.names]:
                    needs[parts].add((*parts[: -node.level], *name.split(".")))
        targets = {target[0] for target in needs[parts]} & {*floors}
        assert all(floors.index(target) <= floors.index(parts[0]) for target in targets), path
    graphlib.TopologicalSorter(needs).prepare()


def test_no_floor_reaches_into_the_private_attributes_of_another():
    package, owners, uses = ROOT / "pyzx_zxw", defaultdict(set), set()
    for path in package.rglob("*.py"):
        floor = path.relative_to(package).parts[0]
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.FunctionDef):
                owners[node.name].add(floor)
            elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
                owners[node.id].add(floor)
            elif isinstance(node, ast.Attribute) and re.fullmatch("_[^_].*", node.attr):
                if isinstance(node.ctx, ast.Store) and ast.unparse(node.value) == "self":
                    owners[node.attr].add(floor)
                uses.add((floor, node.attr, path.name))
    # `Graph` and `Circuit` inherit these.
    inherited = {("api", name) for name in ("_diagram", "_id", "_to_diagram")}
    assert not [x for x in uses if owners[x[1]] and x[0] not in owners[x[1]] and x[:2] not in inherited]


def test_the_command_runs_its_example(tmp_path, capsys):
    assert main(["--dim", "4", "-o", str(tmp_path / "g.png")]) == 0
    assert "<2,2,2|g|> = -0.5+0i" in capsys.readouterr().out
    assert (tmp_path / "g.png").read_bytes().startswith(b"\x89PNG")


def test_the_installed_command_reads_its_arguments(tmp_path, monkeypatch, capsys):
    scripts = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["scripts"]
    command = EntryPoint("pyzx-zxw", scripts["pyzx-zxw"], "console_scripts").load()
    monkeypatch.setattr(sys, "argv", ["pyzx-zxw", "--dim", "2", "-o", str(tmp_path / "g.svg")])
    assert command() == 0
    assert "Matrix: 8 x 1" in capsys.readouterr().out


def test_the_command_takes_files(tmp_path, capsys):
    circuit, picture = tmp_path / "X.QASM", str(tmp_path / "g.svg")
    circuit.write_text(
        'OPENQASM 2.0;\r\ninclude "qelib1.inc";\r\nqreg q[1];\r\nx q[0];\r\n', encoding="utf-16"
    )
    assert main([str(circuit), "-o", picture]) == 0
    assert "<1|g|0> = 1+0i" in capsys.readouterr().out
    assert main([str(ROOT / "tests/formats/fixtures/zxw-1.json"), "-o", picture]) == 0
    assert "Matrix: 25 x 5" in capsys.readouterr().out
    assert main([str(ROOT / "tests/formats/fixtures/zxw-derivation-1.json"), "-o", picture]) == 0
    assert "holds: True" in capsys.readouterr().out
    zxw.Calculus(4).multiplier(3).save(tmp_path / "m.tikz")
    assert main([str(tmp_path / "m.tikz"), "-o", picture]) == 0
    assert "<3|g|1> = 1+0i" in capsys.readouterr().out
    circuit.write_text("DITQASM 2.0; qreg q[2][2,3]; x q[1];")
    assert main([str(circuit), "--pad", "-o", picture]) == 0
    assert "<2,0|g|2,2> = 1+0i" in capsys.readouterr().out
    circuit.write_text("DITQASM 2.0; qreg q[2][2,3]; x q[1]; csum q[1], q[0];")
    assert main([str(circuit), "-o", picture]) == 0
    printed = capsys.readouterr().out
    assert "Matrix: 6 x 6" in printed and "<1,1|g|0,0> = 1+0i" in printed and "<1,0|g|1,2> = 1+0i" in printed
    assert "<svg" in Path(picture).read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["bad.json", "bad.qasm", "missing.json"])
def test_the_command_reports_a_bad_file(name, tmp_path, capsys):
    for existing in "bad.json", "bad.qasm":
        (tmp_path / existing).write_text("nonsense")
    assert main([str(tmp_path / name)]) == 1
    assert name in capsys.readouterr().err
