"""From a step to its proof, which also gives the length of its expansion before any of that is written."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from .. import rules
from ..diagram import changes
from ..diagram.changes import Change
from ..diagram.generators import Boundary
from ..diagram.wiring import Diagram
from ..errors import ZXWError
from ..kernel.arithmetic import Refusal, demand
from ..kernel.checker import REDRAW, Move
from ..proofs.steps import Step, change_of, move_of
from ..rewriting.rule import Rule, example_sides, options_of
from ..rewriting.scripts import LAWS, Proof, Sheet, Use, meet
from ..rewriting.site import Mismatch
from ..rules.appendix import sweeping
from .pieces import Piece, hadamards_at, local_piece, whole_piece
from .tactics import TACTICS, Attempt, as_instance, as_instances


class Plan(NamedTuple):
    piece: Piece
    proof: Proof


def rule_of(move: Move) -> Rule | None:
    """The rule whose name a step with this move bears."""
    rule = rules.KNOWN.get(move.name.partition(":")[0]) if move.name in LAWS or move.name == REDRAW else None
    return rule.reverse if rule and move.backwards else rule


def match_of(move: Move) -> tuple[int, ...]:
    """Its vertices, or the ends of its bare wire."""
    return move.old or tuple(v for v, _ in move.ends)


def family_of(rule: Rule) -> str | None:
    """The name of a built-in rule or its reverse. A user's rule has none, whatever it is called."""
    return rule.name.removesuffix(".reverse") if rules.KNOWN.get(rule.name) is rule else None


def plan_whole(before: Diagram, after: Diagram, limit: int) -> Plan:
    piece = whole_piece(before, after)
    return Plan(piece, _proof(piece, sweeping.by_normal_forms, limit, False))


def plan_step(diagram: Diagram, step: Step, limit: int, is_strict: bool) -> Plan:
    """Also takes the step, which must fit. `is_strict` allows nothing but the rule's own script."""
    change = change_of(step)
    if not step.backwards:
        plan = _plan(diagram, step, change, limit, is_strict)
        changes.apply(diagram, change)
        return plan
    changes.apply(diagram, change)
    (before, after, outside, _), proof = _plan(diagram, step, change.inverse(), limit, is_strict)
    return Plan(Piece(after, before, outside, change.factor), proof.reversed())


def _plan(diagram: Diagram, step: Step, change: Change, limit: int, is_strict: bool) -> Plan:
    name, move, matched = family_of(step.rule), move_of(step), list(step.match)
    if move is not None:
        matched = list(move.old)
    elif "wire" in options_of(step.rule):  # The match ends with the ends of bare wires, which stay outside.
        side = example_sides(step.rule, diagram.dim)[0].vertices.values() if name is None else ()
        matched = matched[: sum(not isinstance(x.generator, Boundary) for x in side)]
    if not diagram.vertices.keys() >= {*step.match, *matched}:
        raise Refusal("it names a vertex that is not there")
    tactic = TACTICS.get(name or "") if move is None else None
    if tactic and tactic.centres and not (name in ("lcomp", "pivot") and step.rule.name != name):
        matched += hadamards_at(diagram, matched[: tactic.centres])
    if name == "multiplier_sum" and len(matched) == 1:
        matched += diagram.vertices[matched[0]].links
    piece = local_piece(diagram, change, matched, bool(tactic and tactic.is_wide))

    def attempts() -> Iterator[Attempt]:
        if move is not None:
            demand(rule_of(move) is step.rule, f"it is {move.name}")
            instance = LAWS[move.name].at(diagram.dim, *move.parameters)
            made = instance.equation[:2][not move.backwards].nodes
            demand(len(move.new) == len(made) and piece.after.states.keys() >= {*move.new}, "it adds others")
            yield partial(as_instance, instance, move.backwards, list(move.old), list(move.ends))
            return
        with suppress(Mismatch):
            yield from as_instances(diagram, step, name or "")
        if tactic is not None:
            yield lambda p, q: tactic.script(p, q, step)
        if not is_strict:
            yield sweeping.by_normal_forms

    reason = Refusal("the rule's equation is not there")
    for attempt in attempts():
        try:
            return Plan(piece, _proof(piece, attempt, limit, is_strict))
        except Refusal as refusal:
            reason = refusal
        except ZXWError:
            raise
        except (ValueError, LookupError):  # A step from a file may be nothing like what its rule does.
            reason = Refusal("its vertices are not those of the rule")
    raise reason


def _proof(piece: Piece, attempt: Attempt, limit: int, is_strict: bool) -> Proof:
    p, q = piece.sheets(limit)
    attempt(p, q)
    try:
        proof = meet(p, q)
    except Refusal:
        # A wire that closes up is a number, whichever rule left it.
        if is_strict and not any(p.near(z) == [z, z] for z in p.all("Z")):
            raise
        _fold_pieces(p, q)
        proof = meet(p, q)
    if not piece.factor.is_zero:
        return proof
    *right, zero = proof.right
    last = Use(LAWS["scalar"].at(p.dim, -1), False, (zero,), (), ())
    return proof._replace(uses=(*proof.uses, last), right=tuple(right), length=proof.length + 1)


def _fold_pieces(p: Sheet, q: Sheet) -> None:
    sweeping.fold_pieces(q)
    if zero := sweeping.fold_pieces(p):
        sweeping.balance(p, zero, q)
