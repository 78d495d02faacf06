"""`python -m pyzx_zxw [FILE]`: simplify a diagram, draw it to a file and evaluate it."""

import argparse
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pyzx

from . import Circuit, FormatError, Graph, ZXWError, __version__, basic_simp, from_pyzx
from .formats import files

_CIRCUIT_READERS = {".qasm": pyzx.Circuit.from_qasm, ".qc": pyzx.Circuit.from_qc}
_MAX_DRAWN = 2000
_MAX_INCHES = 60


def _example(dim: int) -> Graph:
    """A GHZ state on three qudits, with some gates that cancel."""
    circuit = Circuit(3, dim)
    circuit.add_gate("H", 0)
    circuit.add_gate("S", 0)
    circuit.add_gate("SUM", 0, 1)
    circuit.add_gate("CZ", 1, 2)
    circuit.add_gate("CZ", 1, 2, power=-1)
    circuit.add_gate("SUM", 1, 2)
    circuit.add_gate("H", 2)
    circuit.add_gate("H", 2, power=-1)
    graph = circuit.to_graph()
    graph.apply_state("000")
    return graph


def _load(path: Path) -> Graph:
    reader = _CIRCUIT_READERS.get(path.suffix.lower())
    if reader is None:
        return Graph.load(path)
    text = files.decode(files.read_bytes(path))
    try:
        circuit = reader("\n".join(text.splitlines()))
    except Exception as error:  # PyZX's parsers raise all kinds.
        raise FormatError(f"{path}: PyZX cannot read it as a qubit circuit: {error}") from None
    return from_pyzx(circuit).to_graph()


def _draw(graph: Graph, path: Path) -> None:
    if graph.num_vertices() > _MAX_DRAWN:
        print(f"Not drawn: more than {_MAX_DRAWN:,} vertices.")
        return
    import matplotlib

    matplotlib.use("agg")
    spans = (np.ptp([0, *positions.values()]) for positions in (graph.rows(), graph.qubits()))
    width, height = (min(0.9 * (span + 2), _MAX_INCHES) for span in spans)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message=".*non-interactive.*")  # PyZX tries to show a window.
        figure = pyzx.draw_matplotlib(graph, figsize=(width, height))
    try:
        figure.savefig(path, bbox_inches="tight")
    except ValueError as error:
        raise FormatError(f"{path}: {error}") from None
    print(f"Drawn to {path}")


def _print_matrix(graph: Graph) -> None:
    matrix = graph.to_matrix()
    print(f"Matrix: {matrix.shape[0]} x {matrix.shape[1]}, norm {np.linalg.norm(matrix):.6g}")
    sizes = np.abs(matrix)
    positions = np.flatnonzero(sizes > 1e-12 * sizes.max())
    wires = graph.num_outputs()
    for position in positions[:12]:
        levels = [
            str(level) for level in np.unravel_index(position, [graph.dim] * (wires + graph.num_inputs()))
        ]
        entry = complex(matrix.flat[position])
        real, imaginary = (
            part if abs(part) > 1e-12 * abs(entry) else 0.0 for part in (entry.real, entry.imag)
        )
        print(f"  <{','.join(levels[:wires])}|g|{','.join(levels[wires:])}> = {real:.6g}{imaginary:+.6g}i")
    if len(positions) > 12:
        print(f"  ... {len(positions):,} non-zero entries in all")


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="python -m pyzx_zxw", description="Simplify a diagram, draw it to a file and evaluate it."
    )
    source = parser.add_mutually_exclusive_group()
    source.add_argument(
        "file", nargs="?", type=Path, help="a diagram (.json, .zxg) or qubit circuit (.qasm, .qc)"
    )
    source.add_argument("--dim", type=int, help="the dimension of the built-in example (default: 3)")
    parser.add_argument(
        "-o", "--output", type=Path, default="diagram.png", help="the picture (.png, .svg, .pdf)"
    )
    parser.add_argument("--version", action="version", version=__version__)
    options = parser.parse_args(arguments)
    try:
        graph = _load(options.file) if options.file else _example(3 if options.dim is None else options.dim)
        print(f"Start: {graph}")
        basic_simp(graph)
        print(f"Simplified: {graph}")
        _draw(graph, options.output)
        _print_matrix(graph)
    except (ZXWError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
