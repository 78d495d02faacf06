"""Rules and derivations: diagrams with equals signs between them."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from itertools import accumulate, pairwise
from typing import NamedTuple

from ..algebra.text import shorten
from ..diagram import composition
from ..diagram.changes import Part
from ..diagram.wiring import Diagram
from ..expansion.expanding import has_proof, one_step
from ..proofs.steps import Chain, Step, advance, change_of
from .diagrams import MAX_VERTICES, Figure, Mark, Style, dimension_caption
from .scene import AMBER, BLUE, FAINT, INK, LINE_WIDTH, Group, Scene, Text, card, column, fitted, row

MAX_LINKS = 60
# These keep a derivation's output to a few hundred kilobytes: the vertices in one picture, and in all.
_MAX_VERTICES, _BUDGET = 300, 1500
# Replaying changes to more vertices and wires than this would keep the reader waiting.
_MAX_REPLAYED = 300_000
# A step is drawn with its proof only in so small a diagram.
_MAX_OPENED = 16


class Link(NamedTuple):
    """One equals sign, for one step or for several in a row."""

    numbers: range
    name: str
    detail: str
    before: Figure
    after: Figure
    taken: Mark
    given: Mark
    # For one step that is no axiom: the derivation of just that step, if its diagram is small.
    is_derived: bool = False
    alone: Callable[[], Chain] | None = None

    def sign(self) -> Scene:
        count = len(self.numbers)
        return equals(self.name, f"{count:,} steps" if count > 1 else "", self.detail)


def equals(name: str, note: str = "", title: str = "") -> Scene:
    # The note keeps the sign in the middle even when it is empty.
    texts = [Text(-15j, shorten(name, 40)), Text(0, "=", 20, INK), Text(15j, note, fill=FAINT)]
    return fitted([Group(texts, title=title)])


def rule_card(name: str, left: Diagram, right: Diagram, labels: bool, style: Style) -> Scene:
    style = style._replace(has_dims=left.is_mixed or right.is_mixed)
    sides = [Figure(side, style).term(labels) for side in (left, right)]
    return card(_wrapped([sides[0], row([equals(name), sides[1]], 16)]), dimension_caption(left, style))


def chain_card(start: Diagram, links: Sequence[Link], labels: bool, style: Style) -> Scene:
    caption = dimension_caption(start, style)
    if not links:
        return card(Figure(start, style).term(labels), f"{caption}, no steps")
    terms = [links[0].before.term(labels, [links[0].taken])]
    for link, following in zip(links, [*links[1:], None], strict=True):
        marks = [link.given, following.taken] if following else [link.given]
        terms.append(row([link.sign(), link.after.term(labels, marks)], 16))
    return card(_wrapped(terms), f"{caption}; amber is about to change, blue has just changed")


def _wrapped(terms: Sequence[Scene]) -> Scene:
    lines: list[list[Scene]] = [[]]
    for term in terms:
        if lines[-1] and sum(other.width + 16 for other in lines[-1]) + term.width > LINE_WIDTH:
            lines.append([])
        lines[-1].append(term)
    return column([row(line, 16) for line in lines], 22)


def links_of(chain: Chain, shown: range, style: Style) -> list[Link]:
    """A link for each of these steps, or for each run of them if that would be too many."""
    if not shown:
        return []
    steps, is_whole = chain.steps, len(shown) == len(chain.steps)
    if is_whole and sum(map(_work, steps)) > _MAX_REPLAYED:
        before, after = (Figure(diagram, style, _MAX_VERTICES) for diagram in (chain.start, chain.result))
        return [Link(shown, *_names(steps), before, after, Mark(AMBER, (), ()), Mark(BLUE, (), ()))]
    diagram, links = composition.copy(chain.start), []
    advance(diagram, steps[: shown.start])
    limit = MAX_VERTICES if len(shown) == 1 else _MAX_VERTICES
    before = Figure(diagram, style, limit)
    for first, last in pairwise(_cuts(chain, shown)):
        run = steps[first:last]
        # Ids and keys start afresh when the whole diagram is redrawn, so they mark nothing then.
        marked = [] if any(change_of(step).whole for step in run) else run
        taken = _mark(diagram, [change_of(step).before for step in marked], AMBER)
        is_derived, alone = len(run) == 1 and has_proof(run[0]), None
        if is_derived and len(diagram.vertices) <= _MAX_OPENED:
            alone = partial(one_step, Chain(composition.copy(diagram), run, diagram), 0)
        advance(diagram, run, first)
        given = _mark(diagram, [change_of(step).after for step in marked], BLUE)
        after = Figure(diagram, style, limit)
        links.append(Link(range(first, last), *_names(run), before, after, taken, given, is_derived, alone))
        before = after
    return links


def _work(step: Step) -> int:
    before, after, _, whole = change_of(step)
    return len(whole[1].wires) * 3 if whole else sum(map(len, (*before, *after)))


def _cuts(chain: Chain, shown: range) -> list[int]:
    """As many as the budget allows, evenly spread."""

    def grown(size: int, step: Step) -> int:
        before, after, _, whole = change_of(step)
        return len(whole[1].vertices) if whole else size + len(after.vertices) - len(before.vertices)

    sizes = list(accumulate(chain.steps[: shown.stop], grown, initial=len(chain.start.vertices)))
    count = min(len(shown), MAX_LINKS)
    while True:
        cuts = [shown.start + len(shown) * i // count for i in range(count + 1)]
        if count == 1 or sum(sizes[cut] for cut in cuts if sizes[cut] <= _MAX_VERTICES) <= _BUDGET:
            return cuts
        count -= 1


def _mark(diagram: Diagram, parts: Sequence[Part], colour: str) -> Mark:
    """The vertices that change. A step that changes wires alone has those marked instead."""
    vertices = {v for part in parts for v in part.vertices if v in diagram.vertices}
    found = (diagram.find(wire) for part in parts for wire, _ in part.wires)
    wires = [wire for wire in found if wire]
    inner = {wire.key for wire in wires if (wire.source in vertices) == (wire.target in vertices)}
    return Mark(colour, vertices, inner)


def _names(steps: Sequence[Step]) -> tuple[str, str]:
    """What goes over the equals sign, and the same in full."""
    if len(steps) == 1:
        return steps[0].rule.name + " ←" * steps[0].backwards, str(steps[0])
    counts = Counter(step.rule.name for step in steps).most_common()
    detail = ", ".join(f"{name} ×{count:,}" for name, count in counts[:12]) + ", …" * (len(counts) > 12)
    strategies = {step.strategy for step in steps}
    common = counts[0][0] + ", …" * (len(counts) > 1)
    return (len(strategies) == 1 < len(counts) and strategies.pop()) or common, detail
