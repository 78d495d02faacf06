"""A lemma as a rule. Its parameters are guessed from the vertices at hand, unless the user gives them."""

import inspect
import itertools
from collections import Counter
from collections.abc import Collection, Iterator
from functools import partial
from typing import Any

from ...diagram.generators import Hadamard, Multiplier, XSpider, ZBox, label_of
from ...diagram.translation import MAX_DIM, diagram_of
from ...diagram.wiring import Diagram
from ...kernel.arithmetic import Label, Refusal
from ...kernel.notation import Equation
from ...rewriting.equations import Readings, Way, rule_for, sides
from ...rewriting.finders import around, nowhere, wires
from ...rewriting.rule import Rule, document
from ...rewriting.scripts import Law
from ...rewriting.site import Match, Mismatch, Site, require
from ...rewriting.terms import Sides, Term, Terms
from .corollaries import BENDS

_MAX_GUESSES = 5000
# The options that give a lemma's labels.
_OPTIONS = {"a": "label", "b": "other_label", "x": "label"}


def rule_of_law(law: Law) -> Rule:
    def equation(q: Terms, **parameters: Any) -> Sides:
        stated = _stated(law, q.dim, parameters)
        left, right = (diagram_of(q.dim, stated, side) for side in stated[:2])
        right.scalar.mult_with_scalar(stated.factor or left.scalar)
        return Term(left), Term(right)

    def find(start: int, diagram: Diagram, anchors: Collection[int]) -> Iterator[Match]:
        for parameters in _guesses(law, Site(diagram, tuple(anchors)), {}):
            try:
                pattern = sides(equation, start, diagram.dim, parameters)[0]
            except Mismatch:
                continue
            found = {frozenset(v for v, _ in x.values()) for x in pattern.embeddings(diagram)}
            yield from sorted(tuple(sorted(some)) for some in found)

    def way(start: int) -> Way:
        reader = partial(_read, law, start)
        names = ["site", *(_OPTIONS.get(name, name) for name in _defaults(law) if name != "labels")]
        reader.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
            [inspect.Parameter(name, inspect.Parameter.POSITIONAL_OR_KEYWORD) for name in names]
        )
        side = _stated(law, 2, {})[:2][start]
        if side.nodes:
            return Way(partial(find, start), reader)
        return Way(wires if side.wires else nowhere, reader, is_wire=bool(side.wires))

    equation.__doc__ = law.function.__doc__
    rule = rule_for(law.name, equation, way(0), way(1))
    for direction in rule, rule.reverse:
        document(direction, keywords=_keywords(law))
    return rule


def _keywords(law: Law) -> dict[str, str]:
    """What `help` says of the keywords, which stand for the lemma's parameters."""
    return {
        _OPTIONS.get(name, name): f"The lemma's parameter {name}. By default it is guessed from the match."
        for name in _defaults(law)
    }


def _defaults(law: Law) -> dict[str, Any]:
    return {name: x.default for name, x in list(inspect.signature(law.function).parameters.items())[1:]}


def parameters_of(law: Law, given: dict[str, Any]) -> tuple[Any, ...]:
    return tuple(given.get(name, default) for name, default in _defaults(law).items())


def _stated(law: Law, dim: int, given: dict[str, Any]) -> Equation:
    require(dim <= MAX_DIM, f"the lemmas are stated up to d = {MAX_DIM:,}")
    try:
        return law.at(dim, *parameters_of(law, given)).equation
    except Refusal as reason:
        raise Mismatch(str(reason)) from None


def _read(law: Law, start: int, site: Site, **options: Any) -> Readings:
    """The guesses whose side has vertices of the right degrees, or else one that shows what is wrong."""
    guesses = _guesses(law, site, options)
    first, degrees = next(guesses), Counter(map(site.degree, site.vertices))
    yield first
    for guess in guesses:
        try:
            stated = _stated(law, site.dim, guess)
        except Mismatch:
            continue
        side = stated.right if start else stated.left
        legs = Counter(end[0] for wire in side.wires for end in wire if not isinstance(end, int))
        if not side.nodes or Counter(legs[i] for i in range(len(side.nodes))) == degrees:
            yield guess


def _guesses(law: Law, site: Site, options: dict[str, Any]) -> Iterator[dict[str, Any]]:
    defaults, labels = _defaults(law), _labels(site)
    pools: dict[str, list[Any]] = {"form": list(BENDS), "inverse": [False, True]}
    pools |= {"a": labels, "b": labels, "x": [a[-1] for a in labels]}
    pools["labels"] = [tuple(a for v in site.all(ZBox) if site.degree(v) == 2 for a in _entries(site, v))]
    choices = []
    for name, default in defaults.items():
        given = options.get(_OPTIONS.get(name, name))
        if isinstance(given, ZBox):
            given = tuple(label_of(given).entries(site.dim))
            given = given[-1] if name == "x" else given
        pool = pools[name] if name in pools else _numbers(site)
        choices.append(dict.fromkeys([default, *pool]) if given is None else {given: None})
    found = itertools.islice(itertools.product(*choices), _MAX_GUESSES)
    return (dict(zip(defaults, values, strict=True)) for values in found)


def _entries(site: Site, v: int) -> list[Label]:
    """Nothing, if it is no green vertex or has a variable."""
    box = site.diagram.generator(v)
    is_known = isinstance(box, ZBox) and not label_of(box).variables and site.dim <= MAX_DIM
    return [tuple(label_of(box).entries(site.dim))] if is_known and isinstance(box, ZBox) else []


def _labels(site: Site) -> list[Label]:
    """Those of the green vertices, either way round, and the one that a fan of boxes spells out."""
    found = [x for v in site.all(ZBox) for a in _entries(site, v) for x in (a, a[::-1])]
    spelt = {
        -multiplier.m % site.dim: a[-1]
        for v, multiplier in zip(site.all(Multiplier), site.generators(Multiplier), strict=True)
        for z in around(site.diagram, v, ZBox, "in")
        for a in _entries(site, z)
    }
    return found + ([tuple(spelt.get(j, 0) for j in range(1, site.dim))] if found and spelt else [])


def _numbers(site: Site) -> list[int]:
    vertices = [site.diagram.vertices[v] for v in site.vertices]
    legs = [n for x in vertices for n in (x.inputs, x.outputs, x.inputs + x.outputs)]
    counts = Counter(x.generator.noun for x in vertices).values()
    labels = [x.k for x in site.generators(XSpider)] + [x.m for x in site.generators(Multiplier)]
    labels += [x.weight for x in site.generators(Hadamard)]
    signed = (sign * k % site.dim for k in labels for sign in (1, -1))
    return sorted({0, *legs, *(max(n - 1, 0) for n in legs), *counts, *signed})
