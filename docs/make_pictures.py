"""Draw the manual's pictures into docs/pictures: one for each rule, and one for the README."""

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
    seconds = ("green_fusion", "pink_fusion", "hopf")
    drawn = {
        name: zxw.draw(x) for name, x in found.items() if isinstance(x, zxw.Rule) and name not in seconds
    }
    return {
        f"{name}.svg": picture for name, picture in (drawn | {"readme": zxw.draw(readme_diagram())}).items()
    }


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for name, picture in pictures().items():
        picture.save(FOLDER / name)
