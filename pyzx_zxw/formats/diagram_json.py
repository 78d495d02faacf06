"""Our JSON format for diagrams. `docs/files.md` describes it."""

from typing import Any

from ..algebra.scalar import NO_DIM
from ..diagram.variables import variables_of
from ..diagram.vertex import VertexState
from ..diagram.wiring import Diagram
from ..errors import FormatError
from . import files, parts
from .pyzx_json import read_pyzx
from .values import boundary_ids, brief, expect, has_sums, located, record

# The second adds the scalar's radicand, the third variables, the fourth exact sums, roots and matrices, and
# the fifth mixed dimensions. A file has the first that can hold it, so more readers can open it.
VERSIONS = ("zxw-1", "zxw-2", "zxw-3", "zxw-4", "zxw-5")


def to_dict(diagram: Diagram) -> dict[str, Any]:
    diagram.check()
    dim = NO_DIM if diagram.is_mixed else diagram.dim
    content = {
        "dim": parts.encode_dim(dim),
        "scalar": parts.encode_scalar(diagram.scalar),
        "inputs": list(diagram.inputs),
        "outputs": list(diagram.outputs),
        "vertices": [
            parts.encode_vertex(v, VertexState(x.generator, x.qubit, x.row, x.data, x.dim), dim)
            for v, x in diagram.vertices.items()
        ],
        "wires": [parts.encode_wire(wire, diagram.wire_data.get(key)) for key, wire in diagram.wires.items()],
    }
    version = 3 if has_sums(content) else 2 if variables_of(diagram) else diagram.scalar.radicand > 1
    return {"version": VERSIONS[4 if diagram.is_mixed else version], **content}


def to_text(diagram: Diagram) -> str:
    return files.json_lines(to_dict(diagram), ("vertices", "wires"))


def from_dict(content: Any, direction: str | None = None) -> Diagram:
    """Read our format, or PyZX's."""
    version = expect(content, dict, "A diagram").get("version")
    is_ours = isinstance(version, str) and version.startswith("zxw-")
    return decode(content) if is_ours else read_pyzx(content, direction)


def decode(content: Any) -> Diagram:
    version = expect(expect(content, dict, "A diagram").get("version"), str, '"version"')
    if version.startswith("zxw-derivation"):
        raise FormatError("This is a derivation, not a diagram. Open it with zxw.Derivation.load.")
    if version.startswith("zxw-circuit"):
        raise FormatError("This is a circuit, not a diagram. Open it with zxw.Circuit.load.")
    if version not in VERSIONS:
        raise FormatError(
            f"The format {brief(version)} is newer than our {VERSIONS[-1]!r}. Upgrade pyzx_zxw."
        )
    with located("The diagram"):
        record(content, ("version", "dim", "scalar", "inputs", "outputs", "vertices", "wires"))
        dim = parts.decode_dim(content["dim"], version in VERSIONS[4:])
    diagram = Diagram(max(dim, 2))
    with located("The scalar"):
        diagram.set_scalar(parts.decode_scalar(content["scalar"], dim))
    for v, (generator, qubit, row, data, own) in parts.decode_vertices(content, dim).items():
        diagram.vertices[diagram.add(generator, qubit, row, v, own)].data = data
    diagram.settle()
    for number, entry in enumerate(expect(content["wires"], list, '"wires"')):
        with located(f"Wire number {number}"):
            (u, v, u_side, v_side, _), data = parts.decode_wire(entry)
            for end in u, v:
                if end not in diagram.vertices:
                    raise FormatError(f"There is no vertex {end}.")
            wire = diagram.connect((u, u_side), (v, v_side))
            if data is not None:
                diagram.wire_data[wire.key] = data
    with located("The diagram"):
        diagram.inputs, diagram.outputs = (
            diagram.boundary_list(boundary_ids(content, key)) for key in ("inputs", "outputs")
        )
        diagram.check()
    return diagram
