"""What `help(rule)` says: the direction, the equation, the keywords and an example."""

import inspect
import textwrap
from collections.abc import Mapping

# A keyword means much the same in every rule. `rules/descriptions.py` has the exceptions.
_KEYWORDS = {
    "legs": "The legs that count as inputs, given as edges or as neighbours. By default the wiring decides.",
    "label": "The label of the new green vertex, in any form that `ZBox` takes. By default it is all ones.",
    "other_label": "The label of the second green vertex. By default it is all ones.",
    "k": "The label of the new pink spider, which is 0 by default. It is ignored if the match has one.",
    "m": "The factor of the new multiplier, which is 1 by default. It is ignored if the match has one.",
    "weight": "The weight of the new Hadamard, which is 1 by default.",
    "weights": "The weight of the Hadamard to each vertex of the match. By default all are 1.",
    "other_weights": "The same weights for the second new spider.",
    "wire": "Which wire to rewrite, from `g.edges()`, if several join the two vertices of the match.",
    "generator": "The vertex type that the normal form stands for, such as `zxw.XSpider(1)`.",
    "inverse": "Whether the inverse comes first. By default it does not.",
    "sparse": "Whether to leave out the boxes that are 0. By default they stay.",
}


def help_text(
    purpose: str,
    equation: str,
    keywords: Mapping[str, str | None],
    has_simp: bool,
    example: str = "",
) -> str:
    """A keyword without a text of its own gets the usual one."""
    use = (
        "Rewrite at one place with `apply(g, *match)`, or everywhere with `simp(g)`."
        if has_simp
        else "Rewrite at one place with `apply(g, *match)`. It has no `simp`, since that might never end."
    )
    use += " `matches(g)` lists the places, and `why_not` explains a failure."
    arguments = [
        textwrap.fill(f"{name}: {text or _KEYWORDS.get(name, '')}", 96, subsequent_indent="    ")
        for name, text in keywords.items()
    ]
    options = "Keyword Args:\n" + textwrap.indent("\n".join(arguments), "    ")
    parts = [textwrap.fill(purpose, 100), inspect.cleandoc(equation), textwrap.fill(use, 100)]
    return "\n\n".join(filter(None, [*parts, options if keywords else "It takes no keywords.", example]))


def direction(name: str, is_reverse: bool) -> str:
    """Which way round a rule uses the equation that follows."""
    way = "from right to left" if is_reverse else "from left to right"
    return f"`{name}` uses this equation {way}:"
