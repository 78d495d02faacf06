"""The command `pyzx-zxw [FILE]`: simplify a diagram, draw it to a file and evaluate it."""

import argparse
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from . import Circuit, Derivation, FormatError, Graph, ZXWError, __version__, basic_simp, draw
from .algebra.tolerances import ROUNDING
from .formats import files
from .formats.circuits.reading import file_text
from .formats.values import located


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


def _load(path: Path, dim: int | None, pad: bool) -> Graph:
    with located(str(path)):
        text = file_text(path)
        if "\\begin{tikzpicture}" in text and not files.is_json(text):
            return Graph.from_tikz(text, dim)
        if dim is not None and text.strip():
            raise FormatError(
                "--dim is for the example and for figures drawn by hand. This file has its own."
            )
        if not files.is_json(text):
            return Circuit.from_qasm(text, pad).to_graph()
        content = files.parse_json(text)
        version = str(content.get("version"))
        if version.startswith("zxw-derivation"):
            proof = Derivation.from_json(content)
            print(f"{proof!r} holds: {proof.check()}")
            return proof.result
        return (
            Circuit.from_json(content).to_graph()
            if version.startswith("zxw-circuit")
            else Graph.from_json(content)
        )


def _print_matrix(graph: Graph) -> None:
    if names := graph.free_vars():
        print(f"Not evaluated: it has the variables {', '.join(names)}.")
        return
    matrix = graph.to_matrix()
    print(f"Matrix: {matrix.shape[0]} x {matrix.shape[1]}, norm {np.linalg.norm(matrix):.6g}")
    sizes = np.abs(matrix)
    positions = np.flatnonzero(sizes > ROUNDING * sizes.max())
    wires = graph.num_outputs()
    for position in positions[:12]:
        levels = [str(level) for level in np.unravel_index(position, graph.output_dims + graph.input_dims)]
        entry = complex(matrix.flat[position])
        real, imaginary = (
            part if abs(part) > ROUNDING * abs(entry) else 0.0 for part in (entry.real, entry.imag)
        )
        print(f"  <{','.join(levels[:wires])}|g|{','.join(levels[wires:])}> = {real:.6g}{imaginary:+.6g}i")
    if len(positions) > 12:
        print(f"  ... {len(positions):,} non-zero entries in all")


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="pyzx-zxw", description="Simplify a diagram, draw it to a file and evaluate it."
    )
    parser.add_argument("file", nargs="?", type=Path, help="a diagram, TikZ figure, derivation or circuit")
    parser.add_argument(
        "--dim", type=int, help="d for a figure drawn by hand, or for the example (default: 3)"
    )
    parser.add_argument("--pad", action="store_true", help="give a circuit's wires their largest dimension")
    parser.add_argument(
        "-o", "--output", type=Path, default="diagram.png", help="the picture (.png, .svg, .pdf)"
    )
    parser.add_argument("--version", action="version", version=__version__)
    options = parser.parse_args(arguments)
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            graph = (
                _load(options.file, options.dim, options.pad)
                if options.file
                else _example(3 if options.dim is None else options.dim)
            )
        for warning in caught:
            print(f"warning: {warning.message}", file=sys.stderr)
        print(f"Start: {graph}")
        basic_simp(graph)
        print(f"Simplified: {graph}")
        draw(graph).save(options.output)
        print(f"Drawn to {options.output}")
        _print_matrix(graph)
    except (ZXWError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
