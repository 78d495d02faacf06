"""The counts of a circuit's gates."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ..diagram.sheet import Dims
from .gates import Gate
from .operations import Conditional, Measurement, Noise, Operation, Reset
from .synthesis.breaking import exact_tcount

_COUNTED = {Measurement: "measurements", Reset: "resets", Noise: "noise", Conditional: "conditions"}


def unitaries(gates: Iterable[Gate]) -> list[Gate]:
    """What the counts are about: the gates, whether or not they depend on outcomes."""
    bare = (gate.gate if isinstance(gate, Conditional) else gate for gate in gates)
    return [gate for gate in bare if not isinstance(gate, Operation)]


def two_qudit_count(gates: Iterable[Gate]) -> int:
    return sum(len(gate._all_wires) == 2 for gate in gates)


def depth(gates: Iterable[Gate]) -> int:
    depths: dict[int, int] = {}
    for wires in (gate._all_wires for gate in gates):
        depths |= dict.fromkeys(wires, 1 + max((depths.get(wire, 0) for wire in wires), default=0))
    return max(depths.values(), default=0)


def counts(steps: Sequence[Gate], dims: Dims) -> dict[str, Any]:
    """Of the operations, only those that occur."""
    gates = unitaries(steps)
    tcounts = [exact_tcount(gate, dims) for gate in gates]
    inexact = Counter(x.name for x, count in zip(gates, tcounts, strict=True) if count is None)
    several = Counter(x.name for x, count in zip(gates, tcounts, strict=True) if (count or 0) > 1)
    return {
        "gates": len(steps),
        "tcount": sum(filter(None, tcounts)) + inexact.total(),
        "clifford": tcounts.count(0),
        "no_exact_form": dict(inexact),
        **({"counted_by_exact_form": dict(several)} if several else {}),
        "twoqudit": two_qudit_count(gates),
        "had": sum(gate.name == "H" for gate in gates),
        **Counter(_COUNTED[type(step)] for step in steps if isinstance(step, Operation)),
    }


def _listed(names: Mapping[str, int]) -> str:
    return ", ".join(f"{count} {name}" for name, count in names.items())


def summary(stats: Mapping[str, Any]) -> str:
    """Of what `stats_dict` returns."""
    text = (
        " on {qudits} qudits of dimension {dim} with {gates} gates.\n"
        "  {tcount} non-Clifford gates\n"
        "  {clifford} Cliffords\n"
        "  {twoqudit} two-qudit gates\n"
        "  {had} Hadamard gates"
    ) + "\nThe circuit depth is {depth}." * ("depth" in stats)
    if several := _listed(stats.get("counted_by_exact_form", {})):
        text += f"\nCounted as the several non-Clifford gates of their exact forms: {several}."
    if inexact := _listed(stats["no_exact_form"]):
        text += f"\nWith no exact form in basic gates, and counted as one non-Clifford gate each: {inexact}."
    if others := ", ".join(f"{name}: {count}" for name, count in stats.items() if name in _COUNTED.values()):
        text += f"\nIt is not unitary. It has {others}."
    return f"Circuit {stats['name']}".rstrip() + text.format(**stats)
