"""Summing a model's stabiliser variables out, with the simplifier's core."""

from dataclasses import replace

from ..algebra import labels, tolerances
from ..algebra.labels import Phases
from ..algebra.scalar import Scalar
from ..errors import TooLargeError
from ..quadratic.elimination import reduce, sum_out
from ..quadratic.form import ONE, QuadraticForm
from .model import Character, Linear, Model

# Floats count as a stabiliser phase only if that changes the tensor no more than rounding does.
_TOLERANCE = tolerances.LAST_BITS
# The bytes that an edge takes, in the form and in the network made from it.
_EDGE_BYTES = 1000
_MIN_EDGES = 20_000


def summed_out(model: Model, max_work: float, budget: int) -> Model | None:
    """A model with the same tensor, or None if that takes more work or memory than allowed."""
    if model.dims:
        return _in_each_dimension(model, max_work, budget)
    form, ids = form_of(model)
    form.matrix.work_left = max_work
    form.matrix.max_edges = min(form.matrix.max_edges, max(budget // _EDGE_BYTES, _MIN_EDGES))
    try:
        # A few hubs are index arithmetic. Giving them leaves would only tangle the rest.
        if len(sum_out(form)) > len(model.open):
            reduce(form, "meeting" if form.labels else "none")
    except TooLargeError:
        return None
    return _model_of(form, model, ids)


def _in_each_dimension(model: Model, max_work: float, budget: int) -> Model | None:
    """Only tables join two dimensions, and their variables stay."""
    whole = Model(model.dim, model.scalar.copy(), model.is_exact)
    kept = dict.fromkeys(v for legs in (model.open, *(x.variables for x in model.tables)) for v in legs)
    names: dict[int, int] = {}
    parts = _parts(model)
    for dim, part in parts.items():
        pinned = part.open = [v for v in kept if model.dims[v] == dim]
        if (found := part if dim == 1 else summed_out(part, max_work / len(parts), budget)) is None:
            return None
        ids = {v: len(whole.dims) + i for i, v in enumerate(found.starts)}
        names.update(zip(pinned, map(ids.__getitem__, found.open), strict=True))
        whole.scalar.mult_with_scalar(found.scalar)
        whole.dims.update(dict.fromkeys(ids.values(), dim))
        whole.starts.update((ids[v], start) for v, start in found.starts.items())
        whole.labels.update((ids[v], some) for v, some in found.labels.items())
        whole.linears += [replace(x, terms=[(ids[v], a) for v, a in x.terms]) for x in found.linears]
        for x in found.characters:
            whole.characters.append(replace(x, variables=(ids[x.variables[0]], ids[x.variables[1]])))
    whole.drop_empty_equations()
    whole.open = [names[v] for v in model.open]
    whole.tables = [replace(x, variables=tuple(names[v] for v in x.variables)) for x in model.tables]
    return whole


def _parts(model: Model) -> dict[int, Model]:
    """A uniform model for each dimension, without the tables and the scalar."""
    parts = {dim: Model(dim, Scalar(dim), model.is_exact) for dim in sorted({*model.dims.values()})}
    for v, start in model.starts.items():
        parts[model.dims[v]].starts[v] = start
    for v, some in model.labels.items():
        parts[model.dims[v]].labels[v] = some
    for linear in model.linears:
        parts[model.modulus(linear)].linears.append(linear)
    for character in model.characters:
        parts[model.modulus(character)].characters.append(character)
    return parts


def form_of(model: Model) -> tuple[QuadraticForm, dict[int | Linear, int]]:
    """A variable is numbered by its last place, and a linear equation is a variable too."""
    places: dict[int | Linear, float] = dict([*model.starts.items(), *((x, x.place) for x in model.linears)])
    constraints: list[Linear | Character] = [*model.linears, *model.characters]
    for constraint in constraints:
        for v in constraint.variables:
            places[v] = max(places[v], constraint.place - 0.5)
    form = QuadraticForm(model.dim, _TOLERANCE)
    ids = {origin: form.add_variable() for origin in sorted(places, key=places.__getitem__)}
    form.pinned = {ids[v] for legs in (model.open, *(x.variables for x in model.tables)) for v in legs}
    for v, some in model.labels.items():
        for label in some:
            if isinstance(label, Phases):
                form.multiply(ids[v], label)
            else:
                form.pinned.add(ids[v])
    for linear in model.linears:
        form.dim_power -= 2
        form.matrix.add(ids[linear], ONE, linear.constant)
        for v, coefficient in linear.terms:
            form.matrix.add(ids[linear], ids[v], coefficient)
    for character in model.characters:
        a, b = character.variables
        form.matrix.add(ids[a], ids[b], character.weight * (2 if a == b else 1))
    return form, ids


def _model_of(form: QuadraticForm, original: Model, ids: dict[int | Linear, int]) -> Model:
    model = Model(form.dim, form.scalar(), original.is_exact)
    model.scalar.mult_with_scalar(original.scalar)
    model.open = [ids[v] for v in original.open]
    origins = {variable: origin for origin, variable in ids.items()}
    rows = {v: form.row(v) for v in form.variables()}
    edges = {v: {u: x for u, x in row.items() if u not in (v, ONE)} for v, row in rows.items()}
    hubs: set[int] = set()
    for v, row in rows.items():
        origin = origins[v]
        place = origin.place if isinstance(origin, Linear) else original.starts[origin]
        if form.is_hub(v) and hubs.isdisjoint(row):
            hubs.add(v)
            model.scalar.add_dim_power(2)
            model.linears.append(Linear(place, list(edges[v].items()), row.get(ONE, 0)))
            continue
        model.starts[v] = place
        given = () if isinstance(origin, Linear) else original.labels.get(origin, ())
        kept = [label for label in given if not isinstance(label, Phases)]
        kept += [form.labels[v]] if v in form.labels else []
        kept += (
            [labels.stabiliser(form.dim, row.get(ONE, 0), row.get(v, 0))] if v in row or ONE in row else []
        )
        if kept:
            model.labels[v] = kept
    for linear in model.linears:
        linear.place = max((model.starts[v] for v in linear.variables), default=0)
    for v, start in model.starts.items():
        later = ((u, weight) for u, weight in edges[v].items() if u > v and u not in hubs)
        model.characters += [Character(max(start, model.starts[u]), (v, u), weight) for u, weight in later]
    model.tables = [replace(x, variables=tuple(ids[v] for v in x.variables)) for x in original.tables]
    return model
