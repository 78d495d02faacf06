"""The script of each built-in rule: how to bring the two sides of one of its steps to the same diagram.

p is the side to which the rule was applied, and q what it left. A rule's reverse has the same script. A
script that does not fit, and a rule that has none, goes through normal forms.
"""

import itertools
from collections.abc import Callable, Iterator
from functools import partial, reduce
from typing import Any, NamedTuple, TypeAlias

from ..algebra.labels import Label
from ..algebra.modular import is_unit
from ..diagram.translation import diagram_of
from ..diagram.wiring import Diagram
from ..kernel.arithmetic import Refusal, demand
from ..kernel.axioms import S1, Sym, Zer
from ..kernel.definitions import W0, W1
from ..kernel.notation import SIDED, Name
from ..proofs.steps import Step
from ..rewriting.equations import placements, reader_of
from ..rewriting.pattern import Pattern
from ..rewriting.replacing import free_legs
from ..rewriting.rule import is_reverse
from ..rewriting.scripts import LAWS, Instance, Law, Sheet
from ..rewriting.site import Mismatch, Site
from ..rules.appendix import boxes, branches, forms, linear, phases, spiders, sweeping
from ..rules.appendix.applying import parameters_of

Attempt: TypeAlias = Callable[[Sheet, Sheet], object]
# A symmetric side can lie on its vertices in many ways, and only so many are tried.
_MAX_PLACEMENTS = 120


class Tactic(NamedTuple):
    script: Callable[[Sheet, Sheet, Step], object]
    # Whether it needs the green vertices around the step too, and of how many in the match all edges.
    is_wide: bool = False
    centres: int = 0


TACTICS: dict[str, Tactic] = {}


def tactic(*names: str, is_wide: bool = False, centres: int = 0) -> Callable[[Any], Any]:
    def declare(script: Callable[[Sheet, Sheet, Step], object]) -> Any:
        TACTICS.update(dict.fromkeys(names, Tactic(script, is_wide, centres)))
        return script

    return declare


def on_both(*names: str, is_wide: bool = False) -> Callable[[Callable[[Sheet], object]], Any]:
    """For a script that tidies either side in the same way."""
    return lambda script: tactic(*names, is_wide=is_wide)(lambda p, q, _: (script(p), script(q)))


# The rules that are one lemma, with the lemma's names for their parameters where those differ.
LEMMA_OF: dict[str, tuple[Law, dict[str, str]]] = {
    "HX": (spiders.colour_change, {}),
    "B3": (linear.fourier_copy, {"n": "m"}),
    "hadamard_inverse": (boxes.weighted_pair, {}),
    "dualiser_inverse": (spiders.dualiser_pair, {}),
    "triangle_inverse": (branches.triangle_pair, {}),
    "multiplier_product": (linear.multiplier_series, {"a": "k", "b": "m"}),
    "multiplier_through_green": (linear.multiplier_copy, {}),
    "multiplier_through_pink": (linear.multiplier_merge, {}),
    "multiplier_through_hadamard": (linear.multiplier_past_hadamard, {}),
}


def as_instances(diagram: Diagram, step: Step, name: str) -> Iterator[Attempt]:
    """For a rule that is an axiom or a lemma: each way in which its equation lies on the match."""
    law, renamed = LEMMA_OF.get(name) or (LAWS.get(name), {})
    if law is None or (reader := reader_of(step.rule)) is None:
        return
    site, options, backwards = Site(diagram, step.match), dict(step.options), is_reverse(step.rule)
    wire = options.pop("wire", None)
    for reading in reader(site, **options):
        given = {renamed.get(key, key): _plain(value, diagram.dim) for key, value in reading.items()}
        try:
            instance = law.at(diagram.dim, *parameters_of(law, given))
            side = instance.equation[:2][backwards]
            pattern = Pattern(diagram_of(diagram.dim, instance.equation, side))
            found = placements(site, pattern, wire)
        except (Mismatch, Refusal):
            continue
        for _, embedding, cut in itertools.islice(found, _MAX_PLACEMENTS):
            legs = free_legs(diagram, pattern, embedding, site.leading) | cut
            ends = [legs[b].leg.far for b in sorted(legs)]
            yield partial(
                as_instance, instance, backwards, [embedding[i][0] for i in sorted(embedding)], ends
            )


def _plain(value: Any, dim: int) -> Any:
    if isinstance(value, Label):
        return tuple(value.entries(dim))
    return tuple(value) if isinstance(value, list) else value


def as_instance(
    instance: Instance, backwards: bool, old: list[int], ends: list[tuple[int, Any]], p: Sheet, q: Sheet
) -> None:
    names: tuple[Name, ...] = instance.equation[:2][backwards].names + instance.equation.ends
    demand({*old, *(v for v, _ in ends)} <= p.at.keys(), "it names vertices that the step does not touch")
    places = [p.at[v] for v in old] + [(p.at[v], side * (p.nodes[p.at[v]].kind in SIDED)) for v, side in ends]
    demand(len(names) == len(places), "it names the wrong number of vertices")
    given: dict[Any, Any] = {}
    for (name, indices), place in zip(names, places, strict=True):
        *path, last = name, *indices
        reduce(lambda level, key: level.setdefault(key, {}), path, given)[last] = place
    p.apply(instance, backwards, given)


def _pair(p: Sheet, q: Sheet, step: Step) -> tuple[Sheet, int, int]:
    """The side on which two vertices are not yet fused, and the two."""
    sheet = p if len(step.match) == 2 else q
    pair = [sheet.at.get(v) for v in (*step.match, *(q.at.keys() - p.at.keys()))]
    demand(len(pair) == 2 and all(map(sheet.kind, pair)), "it does not fuse or split two vertices")
    return sheet, pair[0], pair[1]


@tactic("S1")
def _green_fusion(p: Sheet, q: Sheet, step: Step) -> None:
    sheet, z, other = _pair(p, q, step)
    demand(sheet.kind(z) == sheet.kind(other) == "Z", "the vertices are not both green")
    # A split may share out a loop, which makes one more wire between the two.
    wires = step.options.get("wires", 1) if is_reverse(step.rule) else sheet.near(z).count(other)
    legs = sheet.degree(z) - wires, sheet.degree(other) - wires
    sheet.use(S1, sheet.label(z), sheet.label(other), *legs, wires, z=z, z2=other)


@tactic("S4")
def _pink_fusion(p: Sheet, q: Sheet, step: Step) -> None:
    spiders.fuse_pink(*_pair(p, q, step))


def _fuse_ws(p: Sheet, w: int, other: int) -> None:
    demand(p.kind(w) == p.kind(other) == "W", "the vertices are not both W nodes")
    branches.fuse_w(p, *((w, other) if (other, "in") in p.ports(w, "out") else (other, w)))


def _remove_small_ws(p: Sheet) -> None:
    for w in p.all("W"):
        if p.degree(w) < 3:
            p.use(W1 if p.degree(w) == 2 else W0, w=w)


@tactic("WN", "w_fusion")
def _w_fusion(p: Sheet, q: Sheet, step: Step) -> None:
    if len(p.all("W")) + len(q.all("W")) == 1:
        _remove_small_ws(p)
    else:
        _fuse_ws(*_pair(p, q, step))


@tactic("Aso")
def _associate(p: Sheet, q: Sheet, step: Step) -> None:
    demand(len(step.match) == 2 and all(v in q.at for v in step.match), "it does not take two W nodes")
    for sheet in p, q:
        pair = [sheet.at[v] for v in step.match]
        _fuse_ws(sheet, *pair)


@tactic("Sym")
def _swap(p: Sheet, q: Sheet, step: Step) -> None:
    demand(len(p.all("W")) == 1, "it does not take one W node")
    if p.degree(w := p.all("W")[0]) == 3:
        p.use(Sym, w=w)


@on_both("AD")
def _add_effects(p: Sheet) -> None:
    for w in p.all("W"):
        demand(bool(effects := [z for z in p.near(w, "out", "Z") if p.degree(z) == 1]), "there is no effect")
        branches.add_effects(p, w, *effects)
    _remove_small_ws(p)


@tactic("Zer")
def _zero(p: Sheet, q: Sheet, step: Step) -> None:
    demand(len(p.all("Z")) == 1, "it does not take one green vertex")
    p.use(Zer, p.degree(z := p.all("Z")[0]), z=z)


@tactic("Mat")
def _matrix(p: Sheet, q: Sheet, step: Step) -> None:
    """The kernel sees a matrix with its controls written out, so a step that removes those is no instance."""
    folded, form = (q, p) if is_reverse(step.rule) else (p, q)
    (v,) = folded.all("matrix")
    demand(not form.all("matrix"), "it removes controls, which takes a proof: call expand() first")
    sweeping.unfold_matrix(folded, v, len(form.all("Z")) == p.dim ** folded.degree(v))


@on_both("w_unit", "empty_w")
def _remove_branches(p: Sheet) -> None:
    for w in p.all("W"):
        for x in p.near(w, "out", "X"):
            branches.remove_branch(p, w, x)
    _remove_small_ws(p)


@tactic("trialgebra", is_wide=True)
def _trialgebra(p: Sheet, q: Sheet, step: Step) -> None:
    sheet, other = (q, p) if p.all("X") else (p, q)
    guard, w = sorted(step.match, key=lambda v: other.kind(other.at[v]) == "X")
    branches.exchange(sheet, sheet.at[guard], sheet.at[w], sheet.near(sheet.at[w], "out"))


@on_both("identity_removal")
def _remove_identities(p: Sheet) -> None:
    for v in p.all("D") if p.dim == 2 else ():
        spiders.dualiser_to_multiplier(p, v, p.ports(v)[0])
    for m in p.all("μ"):
        p.use(spiders.multiplier_one, m=m)
    spiders.remove_identities(p)
    _remove_small_ws(p)


@on_both("loop_removal")
def _remove_loops(p: Sheet) -> None:
    spiders.fuse_greens(p)
    for x in p.all("X"):
        while x in p.near(x):
            k, n, m = p.arity(x)
            if ("out", (x, "in")) in p.legs[x]:
                p.use(spiders.pink_loop, k, n - 1, m - 1, x=x)
            elif p.dim == 2:
                p.move_qubit_leg(x, "in" if x in p.near(x, "in") else "out", x)
            else:
                break


@on_both("Hopf", "multiplier_sum", is_wide=True)
def _add_wires(p: Sheet) -> None:
    (x,) = p.all("X")
    for v in p.all("D"):
        spiders.dualiser_to_multiplier(p, v, x)
    for m in p.all("μ"):
        if p.near(m, "in") == [x]:
            p.use(boxes.multiplier_inverse, p.label(m), m=m)
        linear.open_multiplier(p, m)
    for z in dict.fromkeys(p.near(x, kind="Z")):
        linear.reduce_wires(p, z, x)


@tactic("box_merge")
def _merge_boxes(p: Sheet, q: Sheet, step: Step) -> None:
    for sheet in p, q:
        boxes.merge_boxes(sheet)
    for m in p.all("μ") if p.align(q) is None else ():
        p.use(boxes.multiplier_inverse, p.label(m), m=m)


on_both("basis_copy", "basis_push", "fourier_push", "gauss_sum")(boxes.push_states)
# Closed pieces are folded after any script.
on_both("legless_removal", "closed_piece")(lambda p: None)
on_both("hadamard_loop", is_wide=True)(phases.add_edges)
on_both("hadamard_sum", is_wide=True)(partial(phases.add_edges, keep_loops=True))


@tactic("nf_tensor")
def _tensor(p: Sheet, q: Sheet, step: Step) -> None:
    """Normal forms would do, but would also trace the wires between the two."""
    found = [
        reduce(partial(forms.product, sheet), filter(None, [forms.adopt(sheet, x) for x in sheet.all("X")]))
        for sheet in (p, q)
    ]
    sweeping.balance(p, found[0], q)


@tactic("lcomp", "pivot", is_wide=True, centres=2)
def _sum_out(p: Sheet, q: Sheet, step: Step) -> None:
    for sheet, other in (p, q), (q, p):
        phases.add_edges(sheet)
        if centres := [z for v, z in sheet.at.items() if v not in other.at and sheet.kind(z) == "Z"]:
            phases.disconnect(sheet, centres)
            phases.add_edges(sheet)
            boxes.push_states(sheet, centres)


@tactic("change_of_variable", "pivot_boundary", "pivot_gadget", is_wide=True, centres=2)
def _change_variable(p: Sheet, q: Sheet, step: Step) -> None:
    x, *others = (p.at[v] for v in step.match)
    if is_reverse(step.rule) or step.rule.name == "change_of_variable":
        sign, given = -1 if is_reverse(step.rule) else 1, step.options.get("weights") or [1] * len(others)
        weights = {y: sign * c for y, c in zip(others, given, strict=True)}
        phases.add_edges(p, keep_loops=True)
        phases.substitute(p, x, weights, sign * step.options.get("k", 0))
    else:
        x, leaf = sorted((x, *others), key=lambda z: not phases.is_hub(p, z))
        row = phases.edges(p, leaf)
        inverse = pow(row.pop(x), -1, p.dim)
        phases.add_edges(p, keep_loops=True)
        phases.substitute(p, x, {y: -inverse * c for y, c in row.items() if p.kind(y) == "Z" and y != leaf})
    phases.add_edges(p)
    phases.add_edges(q)


@tactic("gadget_fusion", is_wide=True, centres=4)
def _fuse_gadgets(p: Sheet, q: Sheet, step: Step) -> None:
    """One hub is taken from the other, which leaves a small piece that relates two spiders."""
    big, small = (q, p) if is_reverse(step.rule) else (p, q)
    ids = [*step.match, *(v for v in q.at.keys() - p.at.keys() if q.kind(q.at[v]) == "Z")]
    hub, other, ratio = _relation(big, sorted(ids, key=lambda v: v in small.at))
    found = []
    for sheet in big, small:
        phases.add_edges(sheet, keep_loops=True)
        if hub in sheet.at and other is not None:
            phases.shear(sheet, sheet.at[other], sheet.at[hub], -ratio)
        piece = [sheet.at[v] for v in ids if v in sheet.at and v != other]
        edges = sheet.near(sheet.at[hub]) if hub in sheet.at else []
        for z in piece:
            if rest := [far for far in sheet.ports(z) if far[0] not in edges]:
                spiders.unfuse(sheet, z, rest)
        found.append(sweeping.to_form(sheet, piece + edges))
    sweeping.balance(big, found[0], small)


def _relation(p: Sheet, ids: list[int]) -> tuple[int, int | None, int]:
    """A hub that touches only the matched spiders, once a multiple of another hub is taken from it."""
    hubs = [v for v in ids if phases.is_hub(p, p.at[v])]
    for hub, other in itertools.product(hubs, [None] if len(ids) < 4 else hubs):
        row, second = phases.edges(p, p.at[hub]), {} if other is None else phases.edges(p, p.at[other])
        near = {p.at[v] for v in ids if v not in (hub, other)}
        for ratio in range(p.dim) if hub != other else ():
            rest = {u for u in {*row, *second} if (row[u] - ratio * second.get(u, 0)) % p.dim}
            if rest <= near and any(is_unit(row[u] - ratio * second.get(u, 0), p.dim) for u in rest):
                return hub, other, ratio
    raise Refusal("the hubs force no relation")
