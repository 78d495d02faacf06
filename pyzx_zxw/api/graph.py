"""The graph that users hold."""

import copy
import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from numbers import Number
from typing import Any, NoReturn, Self

from numpy.typing import NDArray
from pyzx.symbolic import Poly

from ..algebra.expressions import Expression
from ..algebra.scalar import Scalar
from ..circuit.diagrams import draw
from ..circuit.gate_list import GateList, checked_gates, dims_of
from ..diagram import arranging, composition, variables
from ..diagram.backend import Backend, as_position, ours, readable
from ..diagram.wires import Wire
from ..diagram.wiring import Diagram
from ..drawing.diagrams import diagram_card
from ..drawing.picture import mime_bundle, picture_of
from ..errors import DiagramError, DimensionError, FormatError
from ..formats import diagram_json, files
from ..formats.files import FilePath
from ..formats.tikz import reading, syntax, writing
from ..formats.values import located
from ..guards import closed_to_pyzx, qubit_only
from ..layouts.skeleton import wants_edges
from ..memory import within_limits
from ..rules.removal import legless_removal
from ..tensor.expectations import Options
from ..tensor.methods import Method, tensor_by


class Graph(Backend):
    """A ZXW diagram, which you build, inspect and draw as you would a PyZX graph.

    Compose diagrams in sequence with `>>`, and side by side with `@`. `zxw.Calculus` makes the generators.

    Args:
        dim: The dimension d of its wires, which is at least 2. `add_vertex` can give a vertex another.

    >>> import pyzx_zxw as zxw
    >>> g = zxw.Graph(dim=3)
    >>> box, end = g.add_vertex(zxw.ZBox([2, 1j]), 0, 1), g.add_vertex(qubit=0, row=2)
    >>> wire = g.add_edge((box, end))
    >>> g.set_outputs([end])
    >>> g.to_tensor().tolist()
    [(1+0j), (2+0j), 1j]
    """

    # Keeps NumPy from treating `array * g` as a product with an element.
    __array_ufunc__ = None

    @classmethod
    def _of(cls, diagram: Diagram) -> Self:
        graph = cls.__new__(cls)
        graph._diagram = diagram
        return graph

    @staticmethod
    def _diagram_of(other: object) -> Diagram:
        if not isinstance(other, Backend):
            raise DiagramError(
                f"Expected a zxw.Graph, not {other!r:.60}. Convert a PyZX graph with zxw.from_pyzx, a "
                "circuit with to_graph(), and a number z with Calculus.scalar(z)."
            )
        return other._diagram

    # Copies

    @ours
    @within_limits
    def copy(self, adjoint: bool = False, backend: str | None = None) -> Self:
        """Return an independent copy, whose vertices have the same ids.

        Args:
            adjoint: Whether to return the adjoint instead.
            backend: It is there for PyZX's sake, and must be None or "zxw".
        """
        if backend not in (None, self.backend):
            raise qubit_only(f"The backend {backend!r}", "g.copy()")
        return self.adjoint() if adjoint else self._of(composition.copy(self._diagram))

    @ours
    def clone(self) -> Self:
        """Return an independent copy, as `copy` does."""
        return self.copy()

    __copy__ = clone

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        graph = memo[id(self)] = self.copy()
        for vertex in graph._diagram.vertices.values():
            vertex.data = copy.deepcopy(vertex.data, memo)
        graph._diagram.wire_data = copy.deepcopy(graph._diagram.wire_data, memo)
        return graph

    @ours
    def adjoint(self) -> Self:
        """Return the diagram of the conjugate transpose. This graph is not changed."""
        return self._of(composition.conjugate(composition.transpose(self._diagram)))

    def transpose(self) -> Self:
        """Return the mirror image, with inputs and outputs exchanged. This graph is not changed."""
        return self._of(composition.transpose(self._diagram))

    def conjugate(self) -> Self:
        """Return the diagram of the complex conjugate. This graph is not changed."""
        return self._of(composition.conjugate(self._diagram))

    def subgraph_from_vertices(self, verts: Iterable[int]) -> Self:
        """Return a graph of some vertices and the wires among them, with no scalar, inputs or outputs.

        Args:
            verts: The vertices to keep.
        """
        return self._of(composition.subdiagram(self._diagram, dict.fromkeys(map(self._id, verts))))

    def translate(self, x: float, y: float) -> Self:
        """Return a copy in which every vertex is drawn further along.

        Args:
            x: What is added to each row.
            y: What is added to each qubit position.
        """
        graph, x, y = self.copy(), as_position(x), as_position(y)
        for v in graph.vertices():
            graph.set_position(v, graph.qubit(v) + y, graph.row(v) + x)
        return graph

    # Composition

    @ours
    @within_limits
    def compose(self, other: "Graph | GateList", wires: Sequence[int] | None = None) -> None:  # type: ignore[override]
        """Plug `other` onto the outputs, in place. It costs the size of `other`, as does `g += other`.

        Args:
            other: A graph or a circuit.
            wires: The output that each of its inputs takes; by default all, in order. Its outputs take
                their places, and any further ones come last.

        >>> import pyzx_zxw as zxw
        >>> q = zxw.Calculus(3)
        >>> g = q.basis_state([1, 1])
        >>> g.compose(q.multiplier(2), wires=[1])
        >>> float(g.to_tensor()[1, 2].real)
        1.0
        """
        if isinstance(other, GateList):
            added = draw(checked_gates(other), other.qudits, dims_of(other))[0]
        else:
            added = self._diagram_of(other.copy() if other is self else other)
        if wires is None:
            composition.compose(self._diagram, added)
        else:
            composition.compose_on(self._diagram, added, composition.as_wires(wires, self.num_outputs()))

    @ours
    @within_limits
    def tensor(self, other: "Graph") -> Self:  # type: ignore[override]
        """Return the tensor product, with another graph below this one. It is the same as `g @ other`.

        Args:
            other: The graph whose inputs and outputs come last.
        """
        return self._of(composition.tensor(self._diagram, self._diagram_of(other)))

    def merge(self, other: "Graph") -> tuple[list[int], list[Wire]]:  # type: ignore[override]
        """Add another graph's vertices and wires to this one, and return the new vertices and wires.

        Args:
            other: The graph to copy from. As in PyZX, its scalar is left out.
        """
        diagram, added = self._diagram, self._diagram_of(other)
        part, known = composition.subdiagram(added, added.vertices), len(diagram.wires)
        return list(composition.paste(diagram, part).values()), list(
            islice(diagram.wires.values(), known, None)
        )

    def __rshift__(self, other: "Graph | GateList") -> Self:
        """This diagram, then `other`."""
        graph = self.copy()
        graph.compose(other)
        return graph

    def __add__(self, other: "Graph") -> Self:  # type: ignore[override]
        """PyZX's composition, the same as `>>`. It is not a sum."""
        return self >> other

    def __iadd__(self, other: "Graph") -> Self:  # type: ignore[override]
        self.compose(other)
        return self

    def __mul__(self, other: Any) -> Self:
        """`other`, then this diagram: the order of a matrix product. A number scales the diagram."""
        if isinstance(other, Number | Poly | Expression):
            return self.__rmul__(other)
        return self._of(self._diagram_of(other)) >> self

    def __rmul__(self, factor: Any) -> Self:
        graph = self.copy()
        graph.scalar.add_float(factor)
        return graph

    def __truediv__(self, divisor: Any) -> Self:
        graph, scalar = self.copy(), Scalar(self.scalar.dim)
        scalar.add_float(divisor)
        graph.scalar.mult_with_scalar(scalar.inverse())
        return graph

    def __neg__(self) -> Self:
        return self.__rmul__(-1)

    def __sub__(self, other: object) -> NoReturn:
        raise DiagramError("`+` composes, so there is no `-`. Use zxw.linear_combination([(1, f), (-1, g)]).")

    def __matmul__(self, other: "Graph") -> Self:  # type: ignore[override]
        return self.tensor(other)

    @ours
    def apply_state(self, state: str | Sequence[int | str | None]) -> None:
        """Plug basis states into the first inputs, in place.

        Args:
            state: A level for each of those inputs, as a list or a string. "+" is the normalised uniform
                superposition, and None or "/" leaves a wire open.

        >>> import pyzx_zxw as zxw
        >>> g = zxw.Calculus(3).multiplier(2)
        >>> g.apply_state([1])
        >>> g.to_tensor().real.tolist()
        [0.0, 0.0, 1.0]
        """
        composition.plug(self._diagram, state, "in")

    @ours
    def apply_effect(self, effect: str | Sequence[int | str | None]) -> None:
        """Plug basis effects into the first outputs, in place, which postselects them.

        Args:
            effect: A level for each of those outputs, written as for `apply_state`.
        """
        composition.plug(self._diagram, effect, "out")

    # Structure

    @ours
    def auto_detect_io(self) -> None:
        """Set the inputs and outputs from the positions of the boundaries."""
        arranging.detect_boundaries(self._diagram)

    @ours
    def normalize(self) -> None:
        """Line up the inputs and outputs, and close the gaps between rows. Only positions change."""
        arranging.normalize(self._diagram)

    @closed_to_pyzx("pyzx.rewrite")
    def remove_isolated_vertices(self) -> None:
        """Move legless pink and plain green spiders into the scalar."""
        legless_removal.simp(self)

    def is_well_formed(self) -> bool:
        """Say whether every vertex has the legs it needs, and every boundary is an input or an output."""
        try:
            self._diagram.check()
        except (DiagramError, DimensionError):
            return False
        return True

    # Variables

    def free_vars(self) -> list[str]:
        """Return the sorted names of the variables in the labels and the scalar."""
        return sorted(variables.variables_of(self._diagram))

    @ours
    @within_limits
    def substitute_variables(self, var_values: Mapping[str, Any], in_place: bool = False) -> Self:
        """Give values to some of the variables, and return the resulting graph.

        Args:
            var_values: A number or a polynomial for each variable, by name.
            in_place: Whether to change this graph. By default a copy is changed.

        >>> import pyzx_zxw as zxw
        >>> g = zxw.Calculus(2).z_box(0, 1, [zxw.new_var("t")])
        >>> g.substitute_variables({"t": 5}).to_tensor().real.tolist()
        [1.0, 5.0]
        """
        graph = self if in_place else self.copy()
        variables.substitute(graph._diagram, var_values)
        return graph

    # Evaluation

    @ours
    @within_limits
    def to_tensor(
        self, preserve_scalar: bool = True, strategy: str = "auto", *, exact: bool = False
    ) -> NDArray[Any]:
        """Evaluate the diagram to an array, with an axis for each output and then for each input.

        Args:
            preserve_scalar: If it is False, the result is right only up to a non-zero factor.
            strategy: The method of evaluation, as for `zxw.tensorfy`.
            exact: Whether to give `zxw.Exact` numbers, without rounding.
        """
        return tensor_by(
            self._diagram, Method(strategy, exact=exact), Options("auto", None, None, None), preserve_scalar
        )

    @readable
    def to_matrix(
        self, preserve_scalar: bool = True, strategy: str = "auto", *, exact: bool = False
    ) -> NDArray[Any]:
        """Evaluate the diagram to a matrix, outputs × inputs, with the first wire most significant.

        Args:
            preserve_scalar: If it is False, the result is right only up to a non-zero factor.
            strategy: The method of evaluation, as for `zxw.tensorfy`.
            exact: Whether to give `zxw.Exact` numbers, without rounding.
        """
        return self.to_tensor(preserve_scalar, strategy, exact=exact).reshape(math.prod(self.output_dims), -1)

    # Pictures

    def _repr_svg_(self) -> str:
        return picture_of(diagram_card(self._diagram)).to_svg()

    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        return mime_bundle(picture_of(diagram_card(self._diagram)))

    # Files

    def to_dict(self, include_scalar: bool = True) -> dict[str, Any]:
        """Return what `to_json` writes, as a dictionary.

        Args:
            include_scalar: If it is False, the scalar is written as 1.
        """
        return diagram_json.to_dict(self._saved(include_scalar))

    @ours
    @within_limits
    def to_json(self, include_scalar: bool = True) -> str:
        """Return the diagram as JSON text, which `from_json` reads back exactly.

        Args:
            include_scalar: If it is False, the scalar is written as 1.
        """
        return diagram_json.to_text(self._saved(include_scalar))

    def _saved(self, include_scalar: bool) -> Diagram:
        if include_scalar:
            return self._diagram
        diagram = composition.copy(self._diagram)
        diagram.scalar = Scalar(diagram.scalar.dim)
        return diagram

    @classmethod
    @within_limits
    def from_json(cls, js: str | bytes | dict[str, Any]) -> Self:
        """Read a diagram from our JSON, or from that of PyZX or ZXLive, which gives d = 2.

        Args:
            js: The text, or the dictionary that it holds.
        """
        return cls._of(diagram_json.from_dict(files.as_content(js)))

    @ours
    @within_limits
    def to_tikz(self, *, h_edge_draw: str = "blue") -> str:  # type: ignore[override]
        """Return a figure for TikZiT and LaTeX, top to bottom, which `from_tikz` reads back exactly.

        Args:
            h_edge_draw: How to draw a Hadamard between two green spiders: "blue" for a dashed edge, or "box".
        """
        return writing.diagram_text(self._diagram, wants_edges(h_edge_draw) is not False)

    @classmethod
    @within_limits
    def from_tikz(  # type: ignore[override]
        cls, text: str | bytes, dim: int | None = None, *, direction: str | None = None
    ) -> Self:
        """Read a diagram from a TikZ figure.

        Args:
            text: The source of the figure.
            dim: The dimension. A figure that was drawn by hand needs it, unless labels give those of its
                wires.
            direction: The way from inputs to outputs in a figure drawn by hand, "down" or "right".
        """
        return cls._of(reading.from_text(text, dim, direction))

    def save(self, filename: FilePath, fmt: str | None = None) -> None:
        """Write the diagram to a file. If that fails, a file that was there is left as it was.

        Args:
            filename: The path of the file.
            fmt: "json" or "tikz". By default, a name that ends in `.tikz` gets TikZ, and any other JSON.
        """
        _check_format(fmt)
        files.check_not_picture(filename)
        is_tikz = fmt == "tikz" if fmt else str(filename).lower().endswith(".tikz")
        files.write_text(filename, self.to_tikz() if is_tikz else self.to_json())

    @classmethod
    @within_limits
    def load(  # type: ignore[override]
        cls,
        filename: FilePath,
        fmt: str | None = None,
        dim: int | None = None,
        *,
        direction: str | None = None,
    ) -> Self:
        """Open a file of ours, PyZX's or ZXLive's, or a TikZ figure, whatever its extension.

        Args:
            filename: The path of the file.
            fmt: "json" or "tikz". By default the content decides.
            dim: The dimension. A figure that was drawn by hand needs it.
            direction: The way from inputs to outputs in a figure drawn by hand, "down" or "right".
        """
        _check_format(fmt)
        with located(str(filename)):
            text = syntax.decode(files.read_bytes(filename))
            if fmt == "tikz" or (fmt is None and syntax.is_tikz(text)):
                return cls.from_tikz(text, dim, direction=direction)
            graph = cls._of(diagram_json.from_dict(files.as_content(text), direction))
            if dim is not None and (found := "mixed" if graph.is_mixed else graph.dim) != dim:
                raise FormatError(f"The diagram has d = {found}, not {dim!r:.40}. Leave dim out.")
            return graph


def graph_of(diagram: Diagram) -> Graph:
    return Graph._of(diagram)


def _check_format(fmt: str | None) -> None:
    if fmt not in (None, "json", "tikz"):
        raise FormatError(f"The format {fmt!r} is not supported. Use 'json' or 'tikz'.")
