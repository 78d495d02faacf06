"""The circuit that users hold."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, Self

from numpy.typing import NDArray

from ..circuit.extraction import extract
from ..circuit.gate_list import GateList, checked_gates, dims_of
from ..circuit.gates import Gate, diagonal
from ..circuit.synthesis.breaking import to_basic
from ..circuit.tracing import traced
from ..diagram.backend import Backend, diagram_in
from ..drawing.picture import circuit_svg
from ..errors import CircuitError, DimensionError, FormatError
from ..experiments.channels import channel
from ..experiments.experiment import Experiment
from ..formats import files
from ..formats.circuits import circuit_json, cirq, mqt, qasm_writing, reading
from ..formats.files import FilePath
from ..formats.values import located
from ..guards import closed_to_pyzx
from ..memory import within_limits
from ..qubits.importing import import_graph
from ..rewriting.graphs import AnyGraph, as_graph
from .graph import Graph
from .pyzx_gates import gates_of_pyzx, is_for_pyzx

_QASM_VERSIONS = {"qasm": None, "ditqasm": None, "qasm2": 2, "qasm3": 3}
_EXTENSIONS = (*_QASM_VERSIONS, "chp", "qc", "tfc", "qsim", "quipper", "quip", "tikz", "tex")


class Circuit(GateList):
    """A quantum circuit on qudits, which is a list of gates, as in PyZX.

    Args:
        qudits: The number of wires.
        dim: The dimension d of all the wires, or a list with that of each.
        name: A name to show in `stats` and to keep in files.

    >>> c = Circuit(2, 3)
    >>> c.add_gate("H", 0)
    >>> c.add_gate("SUM", 0, 1, power=2)
    >>> c.to_matrix().shape
    (9, 9)
    >>> Circuit(3, dim=[2, 3, 5]).dims
    (2, 3, 5)
    """

    @closed_to_pyzx()
    @within_limits
    def to_graph(
        self,
        zh: bool = False,
        compress_rows: bool = True,
        *,
        doubled: bool = False,
        wires: Sequence[int] | None = None,
        outcomes: Sequence[int] | None = None,
    ) -> Graph:
        """Convert the circuit to a diagram with the same matrix, scalar included.

        Args:
            zh: It is one of PyZX's choices of how to draw, and changes nothing.
            compress_rows: It is another of those, and changes nothing.
            doubled: Whether to draw the map on density matrices, which a circuit that measures or has noise
                needs. The inputs are the kets and then the bras. So are the outputs, and each outcome follows
                them as one plain wire. A unitary U becomes U ⊗ conj(U).
            wires: The wires that stay as outputs of a doubled diagram. By default all do.
            outcomes: The outcomes that stay as its outputs. By default all do.

        >>> c = Circuit(2, 3)
        >>> m = c.measure(0)
        >>> c.to_graph(doubled=True).num_outputs(), c.to_graph(doubled=True, wires=[]).num_outputs()
        (5, 1)
        """
        if doubled:
            return Graph._of(channel(Experiment.of(self).asking(wires, outcomes)).doubled())
        if wires is not None or outcomes is not None:
            raise CircuitError("Only a channel can discard wires or outcomes. Pass doubled=True.")
        return Graph._of(self._to_diagram())

    @closed_to_pyzx()
    def to_tensor(
        self, preserve_scalar: bool = True, strategy: str = "auto", *, exact: bool = False
    ) -> NDArray[Any]:
        """Evaluate the circuit to an array, with an axis for each output and then for each input.

        Args:
            preserve_scalar: If it is False, the result is right only up to a non-zero factor.
            strategy: The method of evaluation, as for `zxw.tensorfy`.
            exact: Whether to give `zxw.Exact` numbers, without rounding.
        """
        return self.to_graph().to_tensor(preserve_scalar, strategy, exact=exact)

    def to_matrix(
        self, preserve_scalar: bool = True, strategy: str = "auto", *, exact: bool = False
    ) -> NDArray[Any]:
        """Evaluate the circuit to its unitary matrix, with the first wire most significant.

        Args:
            preserve_scalar: If it is False, the result is right only up to a non-zero factor.
            strategy: The method of evaluation, as for `zxw.tensorfy`.
            exact: Whether to give `zxw.Exact` numbers, without rounding.
        """
        return self.to_graph().to_matrix(preserve_scalar, strategy, exact=exact)

    @classmethod
    @within_limits
    def from_graph(cls, g: AnyGraph, split_phases: bool = True) -> Self:
        """Read the gates off a graph that has the shape of a circuit, such as one from `teleport_reduce`.

        The matrix is the graph's up to a global phase. A graph of another shape goes to `extract_circuit`.

        Args:
            g: A graph, ours or PyZX's. It is not changed.
            split_phases: Whether phases become powers of Z, S and T where they can, or always PHASE gates.

        >>> c = Circuit(2, 6)
        >>> c.add_gate("SUM", 1, 0, power=2)
        >>> Circuit.from_graph(c.to_graph()) == c
        True
        """
        diagram = diagram_in(g) if isinstance(g, Backend) else import_graph(as_graph(g))
        if diagram.is_mixed:
            raise DimensionError(
                "from_graph needs wires of one dimension. zxw.optimize takes a mixed circuit."
            )
        circuit = cls(len(diagram.inputs), diagram.dim)
        gates = traced(diagram)
        for gate in extract(diagram, None) if gates is None else gates:
            label = None if split_phases else diagonal(gate, diagram.dim)
            circuit.gates.append(gate if label is None else Gate("PHASE", *gate.wires, angles=label))
        return circuit

    @closed_to_pyzx()
    @within_limits
    def to_basic_gates(self) -> Self:
        """Write every gate in X, Z, H, S, T, SUM, CZ, SWAP, MUL and PHASE, without controls.

        The new circuit is on the same wires, and equal up to a global phase. Extraction needs this form.
        Basic gates under any controls, TOF and CCZ come out exactly, with their variables. Rotations and
        other matrices are fitted to 1e-12, always in the same way. A gate that is past the limits raises
        `TooLargeError`.

        >>> c = Circuit(2, 3)
        >>> c.add_gate("Z", 1, controls={0: 0})
        >>> [gate.name for gate in c.to_basic_gates()]
        ['T', 'SUM', 'T', 'SUM', 'T', 'SUM']
        """
        circuit = self.copy()
        circuit.gates = to_basic(checked_gates(self), dims_of(self))
        return circuit

    def _gates_for(self, gate: Any, arguments: Sequence[Any], options: dict[str, Any]) -> list[Gate]:
        if is_for_pyzx(gate, options):
            return gates_of_pyzx(gate, arguments, options, self)
        return super()._gates_for(gate, arguments, options)

    def _repr_svg_(self) -> str:
        return circuit_svg(self)

    @classmethod
    def _of(cls, contents: reading.Contents) -> Self:
        circuit = cls(contents.qudits, contents.dim, contents.name)
        circuit.gates = contents.gates
        return circuit

    # Other packages

    @classmethod
    @within_limits
    def from_cirq(
        cls,
        circuit: Any,
        pad: bool = False,
        qubit_order: Sequence[Any] | None = None,
        *,
        measurements: bool = False,
    ) -> Self:
        """Convert a circuit from Cirq.

        Args:
            circuit: A `cirq.Circuit`.
            pad: Whether to pad wires of different dimensions to the largest, as for `load`.
            qubit_order: The qids in the order of our wires. By default they are sorted.
            measurements: Whether to keep measurements, resets, noise and conditions, as for `load`.
        """
        return cls._of(reading.finished(cirq.import_circuit(circuit, pad, qubit_order, measurements)))

    @within_limits
    def to_cirq(self) -> Any:
        """Convert the circuit to a `cirq.Circuit` with the same matrix, on `LineQid`s."""
        return cirq.export_circuit(self)

    @classmethod
    @within_limits
    def from_mqt(cls, circuit: Any, pad: bool = False) -> Self:
        """Convert a circuit from MQT Qudits.

        Args:
            circuit: A `QuantumCircuit` of that package.
            pad: Whether to pad wires of different dimensions to the largest, as for `load`.
        """
        return cls._of(reading.finished(mqt.import_circuit(circuit, pad)))

    @within_limits
    def to_mqt(self) -> Any:
        """Convert the circuit to a `QuantumCircuit` of MQT Qudits with the same matrix."""
        return mqt.export_circuit(self)

    # Files

    @within_limits
    def to_json(self) -> str:
        """Return the circuit as JSON text, which `from_json` reads back exactly."""
        return circuit_json.to_text(self)

    @classmethod
    @within_limits
    def from_json(cls, js: str | bytes | dict[str, Any]) -> Self:
        """Read a circuit that `to_json` wrote.

        Args:
            js: The text, or the dictionary that it holds.
        """
        return cls._of(circuit_json.from_dict(files.as_content(js)))

    @within_limits
    def to_qasm(self, version: int | None = None) -> str:
        """Write the circuit as text that other tools read, with the same matrix.

        A gate that the format cannot express raises `FormatError`.

        Args:
            version: 2 or 3 for that version of OpenQASM, which needs d = 2. The default is DITQASM.

        >>> c = Circuit(2, 2)
        >>> c.add_gate("CNOT", 0, 1)
        >>> print(c.to_qasm(version=3), end="")
        OPENQASM 3.0;
        include "stdgates.inc";
        qubit[2] q;
        cx q[0], q[1];
        """
        return mqt.to_ditqasm(self) if version is None else qasm_writing.to_openqasm(self, version)

    @classmethod
    @within_limits
    def from_qasm(cls, s: str, pad: bool = False, *, measurements: bool = False) -> Self:
        """Read a circuit from its text, in any format that `load` takes.

        Args:
            s: The text.
            pad: Whether to pad wires of different dimensions to the largest, as for `load`.
            measurements: Whether to keep measurements, resets, noise and conditions, as for `load`.
        """
        if not isinstance(s, str):
            raise FormatError(f"Expected the text of a circuit, not {s!r:.60}. A path goes to Circuit.load.")
        files.check_size(len(s))
        return cls.from_json(s) if files.is_json(s) else cls._of(reading.read_text(s, pad, measurements))

    def save(self, filename: FilePath, fmt: str | None = None) -> None:
        """Write the circuit to a file. If that fails, a file that was there is left as it was.

        Args:
            filename: The path of the file.
            fmt: "json", "qasm" for DITQASM, or "qasm2" or "qasm3" for OpenQASM. By default the extension
                decides.
        """
        files.check_not_picture(filename)
        suffix = Path(filename).suffix.lower()[1:]
        fmt = (fmt or (suffix if suffix in _EXTENSIONS else "json")).lower()
        if fmt != "json" and fmt not in _QASM_VERSIONS:
            raise FormatError(
                f"The format {fmt!r:.40} cannot be written. Circuits are saved as JSON, DITQASM or OpenQASM."
            )
        files.write_text(filename, self.to_json() if fmt == "json" else self.to_qasm(_QASM_VERSIONS[fmt]))

    @classmethod
    def load(cls, circuitfile: FilePath, pad: bool = False, *, measurements: bool = False) -> Self:
        """Open a circuit file, whatever its extension.

        Args:
            circuitfile: The path of the file.
            pad: Whether wires of different dimensions all get the largest. Gates leave the extra levels
                alone. Otherwise each wire keeps its own.
            measurements: Whether to keep the file's measurements, resets, noise and conditions. Otherwise
                final measurements are left out, with a warning, and the rest is refused. Our own JSON always
                opens whole.
        """
        with located(str(circuitfile)):
            return cls.from_qasm(reading.file_text(circuitfile), pad, measurements=measurements)
