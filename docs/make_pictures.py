"""Draw the manual's pictures into docs/pictures: one for each rule, and one for the README.

With pdflatex and pdftocairo, it also compiles the figure on the page about TikZ.
"""

import shutil
import subprocess
import tempfile
from fractions import Fraction
from pathlib import Path

import pyzx_zxw as zxw
from pyzx_zxw import rules

FOLDER = Path(__file__).parent / "pictures"


def readme_diagram() -> zxw.Graph:
    q = zxw.Calculus(3)
    omega = zxw.Polar(1, Fraction(2, 3))
    top = q.z_box(1, 1, [omega, omega.conjugate()]) >> q.multiplier(2)
    bottom = q.triangle() >> q.z_spider(1, 1, [Fraction(1, 3), 1])
    g = q.z_spider(2, 1, zxw.ZSpider.stabiliser(3, 2)) >> q.hadamard() >> q.w_node()
    return g >> (top @ bottom) >> q.x_spider(2, 2, k=1)


def pictures() -> dict[str, zxw.Picture]:
    """By file name. A rule's is its name in `zxw.rules`, which is ASCII."""
    found = {name: getattr(rules, name) for name in rules.__all__ if name != "scalar"}
    found |= {rule.name: rule for rule in (*rules.MIXED.values(), *rules.MIXED_SHORTCUTS.values())}
    seconds = ("green_fusion", "pink_fusion", "hopf")
    drawn = {
        name: zxw.draw(x) for name, x in found.items() if isinstance(x, zxw.Rule) and name not in seconds
    }
    return {
        f"{name}.svg": picture for name, picture in (drawn | {"readme": zxw.draw(readme_diagram())}).items()
    }


def compile_figure(path: Path) -> None:
    g = zxw.generate.cliffordT(3, 40, 5, seed=3)
    zxw.full_reduce(g)
    page = r"\pdfpagewidth\wd0\pdfpageheight\ht0\hoffset-1in\voffset-1in\shipout\box0"
    lines = [r"\documentclass{article}\usepackage{tikz}", zxw.tikz_styles(preamble=True), r"\begin{document}"]
    lines += [rf"\setbox0\hbox{{{g.to_tikz()}}}", page, r"\end{document}"]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "figure.tex").write_text("\n".join(lines), encoding="utf-8")
        for command in (
            ["pdflatex", "-halt-on-error", "figure.tex"],
            ["pdftocairo", "-svg", "figure.pdf", path],
        ):
            subprocess.run(command, cwd=folder, check=True, capture_output=True)
    # A white ground keeps it readable on a dark page.
    ground = '</defs>\n<rect width="100%" height="100%" fill="#fff"/>'
    path.write_text(path.read_text(encoding="utf-8").replace("</defs>", ground, 1), encoding="utf-8")


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for name, picture in pictures().items():
        picture.save(FOLDER / name)
    if shutil.which("pdflatex") and shutil.which("pdftocairo"):
        compile_figure(FOLDER.resolve().parent / "tikz_figure.svg")
