"""Every PyZX entry point that takes a graph refuses ours, and leaves it as it was."""

import contextlib
import importlib
import inspect
import itertools
import pkgutil
import random
from fractions import Fraction

import pytest
import pyzx as zx
from pyzx.rewrite import Rewrite, RewriteSimpGraph, RewriteSimpSingleVertex, RewriteSingleVertex

import pyzx_zxw as zxw
from tests import randoms

# These open windows, need a notebook or start other programs, or are not library code.
SKIPPED = ("pyzx.scripts", "pyzx.__main__", "pyzx.editor", "pyzx.tikz.tikzit")
GRAPH_PARAMETERS = {"g", "graph", "g0", "g1", "t1", "m", "circ", "circuit", "c"}
# Their answers do not depend on the dimension.
NEUTRAL = {
    *("uniform_weights", "string_to_phase"),
    *(
        "draw",
        "draw_matplotlib",
        "draw_d3",
        "draw_3d",
        "graph_json",
        "auto_layout_vertex_locs",
        "print_matrix",
    ),
}


def modules():
    for info in pkgutil.walk_packages(zx.__path__, "pyzx.", onerror=lambda name: None):
        if not info.name.startswith(SKIPPED):
            with contextlib.suppress(ModuleNotFoundError):  # Some need packages that PyZX does not install.
                yield importlib.import_module(info.name)


def takes_a_graph(function):
    parameters = inspect.signature(function).parameters.values()
    return any(is_graph(parameter) for parameter in parameters)


def is_graph(parameter):
    annotation = str(parameter.annotation)
    if parameter.annotation is parameter.empty:
        return parameter.name in ("g", "graph")
    is_container = annotation.lower().startswith(
        ("list", "typing.list", "callable", "collections", "typing.call")
    )
    return ("BaseGraph" in annotation or "TensorConvertible" in annotation) and not is_container


def entry_points():
    found = {}
    for module in modules():
        for name, value in vars(module).items():
            full_name = f"{module.__name__}.{name}"
            if name.startswith("_") or name in NEUTRAL or full_name in SKIPPED:
                continue
            if isinstance(value, Rewrite):
                found.setdefault(id(value), (full_name, value))
            elif inspect.isfunction(value) and value.__module__ == module.__name__ and takes_a_graph(value):
                found[id(value)] = full_name, value
    return dict(found.values())


ENTRY_POINTS = entry_points()


def calls(target, g):
    """The entry point's calls on g, at each of a few choices of vertices."""
    pairs = [g.edge_st(edge) for edge in g.edges()][2:8]
    if isinstance(target, Rewrite):
        if hasattr(target, "simp_match") or isinstance(target, RewriteSimpGraph):
            yield lambda: target(g)
        for u, v in pairs:
            single = isinstance(target, RewriteSingleVertex)
            match = [[u, v]] if isinstance(target, RewriteSimpGraph) else [u] if single else [u, v]
            yield lambda match=match: target.apply(g, *match)
        return
    required = [
        parameter
        for parameter in inspect.signature(target).parameters.values()
        if is_graph(parameter) or (parameter.default is parameter.empty and parameter.kind < 2)
    ]
    for pair in pairs:
        vertices = itertools.cycle(pair)
        arguments = {p.name: g if is_graph(p) else argument(p, g, vertices) for p in required}
        yield lambda arguments=arguments: target(**arguments)


def argument(parameter, g, vertices):
    annotation = str(parameter.annotation).lower()
    if annotation.startswith(("list", "typing.list", "set", "collections")):
        return [next(vertices), next(vertices)]
    return g.edges()[3] if annotation in ("et", "~et") else next(vertices)


def needs_only_a_graph(target):
    if isinstance(target, Rewrite):
        return not isinstance(target, RewriteSimpGraph)
    parameters = inspect.signature(target).parameters.values()
    return all(is_graph(p) or p.default is not p.empty for p in parameters)


def examples():
    for d in 2, 3:
        gates = randoms.gates(random.Random(d), 2, d, 12)
        yield randoms.circuit(2, d, [("SUM", (0, 1), {}), ("CZ", (0, 1), {}), *gates]).to_graph()
    q = zxw.Calculus(3)
    yield q.z_box(1, 2) >> q.x_spider(2, 2) >> (q.w_node() @ q.z_box(1, 1, [2, 3])) >> q.z_box(3, 1)


def test_the_sweep_finds_the_entry_points():
    assert len(ENTRY_POINTS) > 250
    assert {"pyzx.simplify.full_reduce", "pyzx.extract.extract_simple", "pyzx.tensor.tensorfy"} <= {
        *ENTRY_POINTS
    }


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("name", ENTRY_POINTS)
def test_an_entry_point_raises_and_changes_nothing(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcomes = set()
    for g in examples():
        before = randoms.snapshot(g)
        for call in calls(ENTRY_POINTS[name], g):
            try:
                outcomes.add(f"returned {call()!r:.30}")
            except Exception as error:
                outcomes.add(type(error).__name__)
            assert randoms.snapshot(g) == before
    if needs_only_a_graph(ENTRY_POINTS[name]):
        assert outcomes == {"QubitOnlyError"}
    else:  # The made-up arguments may be turned down before the graph is looked at.
        assert {outcome for outcome in outcomes if "returned" in outcome} <= {
            "returned False",
            "returned None",
        }


@pytest.mark.parametrize(
    ("routine", "counterpart"),
    [
        (zx.spider_simp, "zxw.spider_simp"),
        (zx.simplify.basic_simp, "zxw.basic_simp"),
        (zx.id_simp, "zxw.id_simp"),
        (zx.full_reduce, "zxw.full_reduce"),
        (zx.simplify.teleport_reduce, "zxw.full_reduce"),
        (zx.tensorfy, "zxw.tensorfy"),
        (zx.to_quimb_tensor, "zxw.to_quimb_tensor"),
        (zx.extract_circuit, "zxw.extract_circuit"),
    ],
)
def test_the_error_names_our_counterpart(routine, counterpart):
    with pytest.raises(zxw.QubitOnlyError, match=counterpart):
        routine(next(examples()))


@pytest.mark.parametrize("method", ["compose", "tensor", "merge", "__add__", "__mul__", "__matmul__"])
def test_a_plain_graph_does_not_take_ours_in(method):
    plain, ours = zx.Circuit(2).to_graph(), next(examples())
    before = plain.to_json()
    with pytest.raises(zxw.QubitOnlyError, match="from_pyzx"):
        getattr(plain, method)(ours)
    with pytest.raises(zxw.DiagramError, match="from_pyzx"):
        getattr(ours, method)(plain)
    assert plain.to_json() == before


@pytest.mark.parametrize(
    "use",
    [
        lambda g: g.phase(2) + 1,
        lambda g: Fraction(1, 2) + g.phase(2),
        lambda g: Fraction(g.phase(2)),
        lambda g: g.phase(2) < 1,
        lambda g: g.phase(2) != 0,
        lambda g: g.phase(2) in (Fraction(1, 2), 1),
        lambda g: float(g.phase(2)),
        lambda g: bool(g.phase(2)),
        lambda g: g.phase(2).denominator,
        lambda g: g.set_phase(2, 1),
        lambda g: g.set_type(2, zx.VertexType.X),
        lambda g: g.set_vdata(2, "label", 3),
        lambda g: g.add_vertex(zx.VertexType.X),
        lambda g: g.add_vertex(zx.VertexType.Z, 0, 0, Fraction(1, 2)),
        lambda g: g.scalar.power2,
        lambda g: g.scalar.add_power(1),
        lambda g: setattr(g.scalar, "floatfactor", 2),
        lambda g: setattr(g, "scalar", zx.Scalar()),
        lambda g: g.copy(backend="simple"),
        lambda g: g.types(),
        lambda g: g.var_registry,
    ],
)
def test_qubit_habits_raise(use):
    g = next(examples())
    before = randoms.snapshot(g)
    with pytest.raises(zxw.QubitOnlyError):
        use(g)
    assert randoms.snapshot(g) == before


@pytest.mark.parametrize("routine", [zx.tcount, zx.draw, zx.full_reduce, zx.tensorfy])
def test_pyzx_refuses_our_circuits(routine):
    with pytest.raises(zxw.QubitOnlyError):
        routine(randoms.circuit(1, 3, [("T", (0,), {})]))


def test_a_users_own_rule_runs_in_pyzxs_rewrite_classes():
    rule = RewriteSimpSingleVertex(
        lambda g, v: g.generator(v) == zxw.Dualiser(), lambda g, v: g.set_generator(v, zxw.Multiplier(-1))
    )
    g = zxw.Calculus(3).dualiser()
    assert rule(g)
    assert g.generator(1) == zxw.Multiplier(-1)
