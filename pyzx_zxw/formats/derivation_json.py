"""Our JSON format for derivations. `docs/derivations.md` describes it."""

from typing import Any

from .. import rules
from ..algebra.numbers import as_number
from ..algebra.scalar import NO_DIM, Scalar, in_dimension
from ..diagram.changes import Change, Part
from ..diagram.generators import Generator, ZBox, is_mixed, label_of
from ..diagram.matrix import Matrix
from ..diagram.wires import Wire, is_side
from ..diagram.wiring import Diagram
from ..errors import FormatError
from ..kernel.checker import Move
from ..proofs import custom
from ..proofs.steps import Chain, Step, change_of, move_of, run_of
from ..rewriting.options import checked
from ..rewriting.rule import Rule, is_reverse, options_of
from ..rules import appendix
from . import diagram_json, parts
from .values import brief, decode_number, encode_number, expect, has_sums, located, record

# The second adds exact sums and roots, the lemmas, and the steps that `expand` writes. The third adds
# mixed dimensions. A file has the first that can hold it.
VERSIONS = ("zxw-derivation-1", "zxw-derivation-2", "zxw-derivation-3")

_PART_KEYS = ("vertices", "wires")


def to_dict(chain: Chain) -> dict[str, Any]:
    own: dict[Rule, int] = {}
    steps, dim = [], _one_dimension(chain)
    for number, step in enumerate(chain.steps):
        with located(f"Step {number}"):
            steps.append(_encode_step(step, own, dim))
    definitions = [
        {"name": rule.name, "left": diagram_json.to_dict(left), "right": diagram_json.to_dict(right)}
        for rule in own
        if isinstance(rule, custom.CustomRule)
        for left, right in [rule.sides]
    ]
    content = {
        "rules": definitions,
        "start": diagram_json.to_dict(chain.start),
        "steps": steps,
        "result": diagram_json.to_dict(chain.result),
    }
    is_new = any(move_of(step) or appendix.BY_NAME.get(step.rule.name) is step.rule for step in chain.steps)
    return {"version": VERSIONS[2 if dim == NO_DIM else is_new or has_sums(content)], **content}


def _one_dimension(chain: Chain) -> int:
    """That of every vertex on the way, or else `NO_DIM`."""
    changes = [change_of(step) for step in chain.steps]
    diagrams = [chain.start, chain.result, *(side for change in changes for side in change.whole or ())]
    dims = {NO_DIM if diagram.is_mixed else diagram.dim for diagram in diagrams}
    states = (x for change in changes for x in change.after.vertices.values())
    dims.update(NO_DIM if is_mixed(x.generator) else x.dim for x in states)
    has_mixed_rules = any(
        step.rule.name.startswith("mixed_") and not isinstance(step.rule, custom.CustomRule)
        for step in chain.steps
    )
    return NO_DIM if has_mixed_rules or len(dims) > 1 else dims.pop()


def _encode_step(step: Step, own: dict[Rule, int], dim: int) -> dict[str, Any]:
    rule, (before, after, factor, whole) = step.rule, change_of(step)
    entry: dict[str, Any] = {"rule": rule.name}
    if isinstance(rule, custom.CustomRule):
        entry["definition"] = own.setdefault(rule.reverse if is_reverse(rule) else rule, len(own))
    entry["match"] = list(step.match)
    if step.options:
        entry["options"] = {name: _encode_option(value, {}, dim) for name, value in step.options.items()}
    if step.strategy is not None:
        entry |= {"strategy": step.strategy, "run": run_of(step)}
    if move := move_of(step):
        entry["instance"] = _encode_move(move)
    if whole:
        return entry | {"before": diagram_json.to_dict(whole[0]), "after": diagram_json.to_dict(whole[1])}
    entry |= {"backwards": True} if step.backwards else {}
    entry |= {"before": _encode_part(before, dim), "after": _encode_part(after, dim)}
    is_one = factor.is_exact and factor == Scalar(factor.dim)
    return entry if is_one else entry | {"factor": parts.encode_scalar(in_dimension(factor, dim))}


def _encode_option(value: Any, seen: dict[Wire, int], dim: int) -> Any:
    if isinstance(value, Wire):
        return {"wire": parts.encode_wire(value, None), "number": seen.setdefault(value, len(seen))}
    if isinstance(value, Generator):
        own = _made_for(value) if dim == NO_DIM else None
        return parts.encode_generator(value) | ({"dim": own} if own else {})
    if isinstance(value, tuple):
        return [_encode_option(item, seen, dim) for item in value]
    if isinstance(value, bool | str):
        return value
    return number if isinstance(number := encode_number(value), int) else {"integer": number}


def _made_for(generator: Generator) -> int | None:
    """The dimension that it takes to read a vertex type back, if any."""
    if isinstance(generator, Matrix) and not is_mixed(generator):
        return min(generator.input_dims + generator.output_dims, default=2)
    return label_of(generator).dim if isinstance(generator, ZBox) else None


def _encode_move(move: Move) -> dict[str, Any]:
    return {
        "equation": move.name,
        "parameters": [*map(_encode_parameter, move.parameters)],
        "old": [*move.old],
        "new": [*move.new],
        "ends": [[v, side] if side else v for v, side in move.ends],
    }


def _encode_parameter(value: Any) -> Any:
    if isinstance(value, tuple):
        return [*map(_encode_parameter, value)]
    if value is None or isinstance(value, bool | str):
        return value
    return number if isinstance(number := encode_number(value), int) else {"number": number}


def _decode_move(content: Any, rule: Rule) -> Move:
    keys = "parameters", "old", "new", "ends"
    record(content, ("equation", *keys))
    parameters, old, new, ends = (expect(content[key], list, f'"{key}"') for key in keys)
    ports = [end if isinstance(end, list) else [end, ""] for end in ends]
    if any(len(port) != 2 or not (port[1] == "" or is_side(port[1])) for port in ports):
        raise FormatError('An end must be a vertex, or a pair of a vertex and a side, such as "in".')
    return Move(
        expect(content["equation"], str, '"equation"'),
        _decode_parameter(parameters, 3),
        is_reverse(rule),
        tuple(expect(v, int, "A vertex") for v in old),
        tuple(expect(v, int, "A vertex") for v in new),
        tuple((expect(v, int, "A vertex"), side) for v, side in ports),
    )


def _decode_parameter(value: Any, depth: int) -> Any:
    if isinstance(value, list):
        if not depth:
            raise FormatError("A parameter may be a list of lists, but no deeper.")
        return tuple(_decode_parameter(item, depth - 1) for item in value)
    if value is None or isinstance(value, int | str):
        return value
    return as_number(decode_number(record(value, ("number",))["number"]), "A parameter")


def _encode_part(part: Part, dim: int) -> dict[str, Any]:
    return {
        "vertices": [parts.encode_vertex(v, state, dim) for v, state in part.vertices.items()],
        "wires": [parts.encode_wire(wire, data) for wire, data in part.wires],
    }


def from_dict(content: Any) -> Chain:
    version = expect(content, dict, "A derivation").get("version")
    if isinstance(version, str) and version.startswith("zxw-derivation-") and version not in VERSIONS:
        raise FormatError(f"The format {version!r:.40} is newer than our {VERSIONS[-1]!r}. Upgrade pyzx_zxw.")
    if version not in VERSIONS:
        raise FormatError(
            f"This is no derivation: its version is {brief(version)}. A diagram goes to Graph.load."
        )
    record(content, ("version", "rules", "start", "steps", "result"))
    start, result = (_decode_diagram(content, key) for key in ("start", "result"))
    dim = NO_DIM if version in VERSIONS[2:] else start.some_dim
    _check_dimension(dim, start, result)
    own, steps = [], []
    for number, entry in enumerate(expect(content["rules"], list, '"rules"')):
        with located(f"Rule number {number}"):
            record(entry, ("name", "left", "right"))
            left, right = (_decode_diagram(entry, key) for key in ("left", "right"))
            own.append(custom.define(left, right, entry["name"]))
    for number, entry in enumerate(expect(content["steps"], list, '"steps"')):
        with located(f"Step {number}"):
            steps.append(_decode_step(entry, own, dim))
    # New vertices must not take the id of one that an undo would bring back.
    used = (v + 1 for step in steps for v in change_of(step).before.vertices)
    result.next_vertex = max([result.next_vertex, *used])
    return Chain(start, steps, result)


def _check_dimension(dim: int, *diagrams: Diagram) -> None:
    if dim != NO_DIM and any(x.is_mixed or x.dim != dim for x in diagrams):
        raise FormatError(f"All diagrams must have d = {dim}, as the start has, before {VERSIONS[2]!r}.")


def _decode_diagram(content: dict[str, Any], key: str) -> Diagram:
    with located(f'"{key}"'):
        return diagram_json.decode(content[key])


def _decode_step(entry: Any, own: list[Rule], dim: int) -> Step:
    record(
        entry,
        ("rule", "match", "before", "after"),
        ("definition", "options", "strategy", "run", "factor", "backwards", "instance"),
    )
    rule = _decode_rule(entry, own)
    match = tuple(expect(v, int, "A vertex") for v in expect(entry["match"], list, '"match"'))
    given = expect(entry.get("options", {}), dict, '"options"')
    options = {name: _decode_option(value, dim) for name, value in given.items()}
    strategy = run = None
    if "strategy" in entry or "run" in entry:
        strategy, run = (
            expect(entry.get("strategy"), str, '"strategy"'),
            expect(entry.get("run"), int, '"run"'),
        )
    factor = parts.decode_scalar(entry["factor"], dim) if "factor" in entry else Scalar(dim)
    backwards = expect(entry.get("backwards", False), bool, '"backwards"')
    if "version" in expect(entry["before"], dict, '"before"'):
        whole = _decode_diagram(entry, "before"), _decode_diagram(entry, "after")
        _check_dimension(dim, *whole)
        if "factor" in entry or backwards:
            raise FormatError("A step between whole diagrams has no factor and no direction.")
        change = Change(Part({}, ()), Part({}, ()), factor, whole)
    else:
        change = Change(_decode_part(entry["before"], dim), _decode_part(entry["after"], dim), factor)
    options = checked(options, options_of(rule), rule.name, None if dim == NO_DIM else dim)
    move = _decode_move(entry["instance"], rule) if "instance" in entry else None
    return Step(rule, match, options, strategy, run, change, backwards, move)


def _decode_rule(entry: dict[str, Any], own: list[Rule]) -> Rule:
    name, known = expect(entry["rule"], str, '"rule"'), rules.KNOWN
    if "definition" in entry:
        if expect(entry["definition"], int, '"definition"') not in range(len(own)):
            raise FormatError(f"There is no rule number {brief(entry['definition'])} in the file.")
        rule = own[entry["definition"]]
        known = {way.name: way for way in (rule, rule.reverse)}
    if name not in known:
        raise FormatError(f"The rule {name!r:.40} is unknown. If the file is from a later version, upgrade.")
    return known[name]


def _decode_option(value: Any, dim: int) -> Any:
    if isinstance(value, list):
        return [item if isinstance(item, list) else _decode_option(item, dim) for item in value]
    if not isinstance(value, dict):
        return value
    if value.keys() == {"integer"}:
        return parts.decode_integer(value["integer"])
    if value.keys() == {"wire", "number"}:
        return parts.decode_wire(value["wire"])[0]._replace(key=-1 - expect(value["number"], int, '"number"'))
    if dim == NO_DIM and "dim" in value:
        return parts.decode_typed(value, dim)[0]
    return parts.decode_generator(value, dim)


def _decode_part(content: Any, dim: int) -> Part:
    wires = expect(record(content, _PART_KEYS)["wires"], list, '"wires"')
    return Part(parts.decode_vertices(content, dim), tuple(map(parts.decode_wire, wires)))
