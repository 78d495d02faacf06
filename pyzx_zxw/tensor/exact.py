"""The entries of a diagram of exact numbers, without rounding."""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..algebra.exact import ZERO, Exact
from ..algebra.label_maps import first_float_level
from ..algebra.numbers import IntArray
from ..diagram.generators import Labelled, label_of
from ..diagram.matrix import Matrix, stored_in
from ..diagram.normal import Levels
from ..diagram.wiring import Diagram
from ..errors import DiagramError, TooLargeError
from ..progress import progress_bar
from . import residues, routes
from .decomposition import Decomposition
from .limits import check_result
from .programs import Program, levels_of, program_of
from .reading import model_of
from .rings import Meter, Symbols
from .spreading import Workers

_NUMBER_COST = 15_000


def first_float(diagram: Diagram, whose: str = "") -> str | None:
    """In words, the first place that holds a float. Labels with variables are passed over."""
    for v, vertex in diagram.vertices.items():
        if isinstance(box := vertex.generator, Labelled) and (
            j := first_float_level(label_of(box), vertex.dim)
        ):
            return f"Vertex {v}{whose}, {box!r:.80}, has a float at level {j}"
        if isinstance(box, Matrix) and not stored_in(box).is_exact:
            return f"Vertex {v}{whose}, {box!r:.80}, has a float among its entries"
    return None if diagram.scalar.is_exact else f"The scalar{whose} holds a float"


def check_exact(diagram: Diagram, whose: str = "") -> None:
    if where := first_float(diagram, whose):
        raise DiagramError(
            f"{where}, so there is no exact value. Give integers, fractions.Fraction, or numbers made with "
            "zxw.sqrt and zxw.omega; or leave exact=True out."
        )


def exact_tensor(
    diagram: Diagram, optimize: Any, max_memory: Any, executor: Any, progress: bool | None
) -> NDArray[np.object_]:
    """An array of `Exact`, with outputs first and then inputs."""
    diagram.check()
    check_exact(diagram)
    workers = Workers(executor, max_memory)
    check_result(diagram, workers.budget)
    route = routes.fitted(
        routes.model_for(diagram, optimize, is_exact=True), optimize, workers, is_careful=True
    )
    if isinstance(route, Decomposition):
        return route.numbers(workers, progress)
    program, shape = program_of(route, workers.budget), diagram.shape
    max_work = routes.MAX_TIME if workers.executor is None else routes.MAX_SPREAD_TIME
    with progress_bar("Contracting exactly", progress) as report:
        numbers, places = _run(program, Meter(max_work), workers.budget, workers.executor, report)
    tensor, kept = np.full(shape, ZERO, object), np.arange(len(places))
    if program.levels is not None and shape and len(places):
        kept = np.ravel_multi_index(tuple(program.levels), shape)
    tensor.reshape(-1)[kept] = np.array(numbers, object)[places]
    return tensor


def exact_entries(
    diagram: Diagram, max_work: float, budget: int, reduces: bool = False
) -> dict[Levels, Exact]:
    """Those that are not 0, by the levels of the outputs and then the inputs. It may raise `TooLargeError`.

    Unless it `reduces`, it owes nothing to the simplifier or to the reader of normal forms.
    """
    check_exact(diagram)
    meter = Meter(max_work)
    program = small_program(diagram, meter, budget, reduces)
    numbers, places = _run(program, meter, budget, None, lambda done, total: None)
    kept = np.flatnonzero(np.array([*map(bool, numbers)], bool)[places])
    meter.spend(500 * len(kept))
    strings = levels_of(program.levels, kept, diagram.shape).T.tolist()
    return {tuple(levels): numbers[i] for levels, i in zip(strings, places[kept].tolist(), strict=True)}


def small_program(diagram: Diagram, meter: Meter, budget: int, reduces: bool) -> Program:
    """One without slices, for a diagram without floats."""
    model = model_of(diagram, reads_forms=reduces, is_exact=True)
    meter.spend(model.size * routes.PLANNING_COST)
    return program_of(routes.within(model, meter.left / 4, budget, reduces), budget)


def _run(
    program: Program, meter: Meter, budget: int, executor: Executor | None, report: Callable[[int, int], None]
) -> tuple[list[Exact], IntArray]:
    """Some numbers, and which of them each of the program's entries is."""
    if program.scalar.is_zero or not program.count:
        return [], np.zeros(0, np.int64)
    numbers, places = _unscaled(program, meter, budget, executor, report)
    meter.spend(_NUMBER_COST * len(numbers))
    scalar = program.scalar.to_exact()
    return [x * scalar for x in numbers], places


def _unscaled(
    program: Program, meter: Meter, budget: int, executor: Executor | None, report: Callable[[int, int], None]
) -> tuple[list[Exact], IntArray]:
    """What symbols cost shows only as their sums grow, so they get as long as residues would take."""
    half = residues.common_half(program)
    if half is None or residues.least_cost(program, half) > meter.left:
        return _in_symbols(program, meter)
    with suppress(TooLargeError):
        return _in_symbols(program, Meter(residues.least_cost(program, half)))
    modular = residues.Modular(program, half)
    if modular.cost == math.inf:
        return _in_symbols(program, meter)
    meter.spend(modular.cost)
    return modular.entries(budget, executor, report)


def _in_symbols(program: Program, meter: Meter) -> tuple[list[Exact], IntArray]:
    Meter(meter.left).spend(Symbols.VISIT_COST * program.products)
    found = program.run(Symbols(meter))[0].tolist()
    distinct = {id(x): x or ZERO for x in found}
    numbering = {key: number for number, key in enumerate(distinct)}
    return list(distinct.values()), np.array([numbering[id(x)] for x in found], np.int64)
