"""In a notebook `help` is the manual, so every public name must explain itself."""

import doctest
import enum
import functools
import inspect
import pydoc
import re
import sys

import pytest

import pyzx_zxw as zxw
from pyzx_zxw.rewriting.rule import options_of

MODULES = zxw, *filter(inspect.ismodule, (getattr(zxw, name) for name in zxw.__all__))


def public(is_wanted):
    found = {}
    for module in MODULES:
        for name in module.__all__:
            thing = getattr(module, name)
            if is_wanted(thing):
                found.setdefault(id(thing), pytest.param(thing, id=name))
    return list(found.values())


FUNCTIONS = public(inspect.isroutine)
CLASSES = public(lambda thing: inspect.isclass(thing) and not issubclass(thing, enum.Enum))
RULES = public(lambda thing: isinstance(thing, zxw.Rule))


def documented_arguments(doc):
    """The names under `Args:`. An entry that is not `name: text` comes back whole, and so fits nothing."""
    section = re.search(r"^(?:Keyword )?Args:\n((?: {4}.*\n?)+)", doc, re.MULTILINE)
    entries = re.findall(r"^ {4}(\S.*)", section[1], re.MULTILINE) if section else []
    return [re.sub(r"^\*{0,2}(\w+): \S.*", r"\1", entry) for entry in entries]


def parameters(function):
    return [name for name in inspect.signature(function).parameters if name not in ("self", "cls")]


def check_purpose(doc):
    purpose = doc.split("\n\n")[0]
    assert re.search(r"\.(\s|$)", purpose) and not purpose.startswith(("Args:", ">>>")), (
        "Start with a sentence."
    )


def run_example(doc, names):
    test = doctest.DocTestParser().get_doctest(doc, dict(names), "example", None, 0)
    report = []
    failed, tried = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test, out=report.append)
    assert tried, "There is no example."
    assert not failed, "".join(report)


@pytest.mark.parametrize("function", FUNCTIONS)
def test_a_function_gives_its_purpose_then_its_arguments_then_an_example(function, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    doc = inspect.getdoc(function) or ""
    check_purpose(doc)
    assert sorted(documented_arguments(doc)) == sorted(parameters(function))
    assert doc.find("Args:") < doc.find(">>>")
    # A reader has the public names, and not the private ones of the function's module.
    homes = [module for module in MODULES if getattr(module, function.__name__, None) is function]
    names = {name: getattr(module, name) for module in (zxw, *homes) for name in module.__all__}
    run_example(doc, names)


def members(cls):
    """Each public method and property, with its definitions from the nearest class to the furthest."""
    for name in dir(cls):
        owners = [owner for owner in cls.__mro__ if name in vars(owner)]
        if name.startswith("_") or not owners or owners[0].__module__ in sys.builtin_module_names:
            continue
        found = [(owner, getattr(vars(owner)[name], "__func__", vars(owner)[name])) for owner in owners]
        found = [x for x in found if isinstance(x[1], property | functools.cached_property) or callable(x[1])]
        if found:
            yield name, found


@pytest.mark.parametrize("cls", CLASSES)
def test_a_class_and_all_its_methods_have_docstrings(cls):
    check_purpose(inspect.cleandoc(cls.__doc__ or ""))
    if named := documented_arguments(inspect.getdoc(cls)):
        assert sorted(named) == sorted(parameters(cls))
    for name, ((_, member), *overridden) in members(cls):
        # An override may share the text of a method of ours, but PyZX's is about qubits.
        shared = [x.__doc__ for owner, x in overridden if owner.__module__.startswith("pyzx_zxw.")]
        doc = next(filter(None, [member.__doc__, *shared]), None)
        assert doc, f"{name} has no docstring."
        if named := documented_arguments(inspect.cleandoc(doc)):
            assert sorted(named) == sorted(parameters(member)), name


@pytest.mark.parametrize("rule", RULES)
def test_a_rule_says_what_each_direction_does_and_has_an_example(rule):
    for way in rule, rule.reverse:
        assert re.match(r"[A-Z][^`]+\.\s", way.__doc__), "Give its purpose in rules/descriptions.py."
        assert way.__doc__.splitlines()[0] in pydoc.render_doc(way)
        run_example(way.__doc__, {})


def test_each_direction_of_every_rule_gives_its_own_way_and_keywords():
    q = zxw.Calculus(3)
    own = zxw.define_rule(q.hadamard() >> q.hadamard(-1), q.identity())
    for rule in *zxw.rules.KNOWN.values(), own, own.reverse:
        way = "right to left" if rule.name.endswith(".reverse") else "left to right"
        assert f"`{rule.name}` uses this equation from {way}" in " ".join(rule.__doc__.split())
        assert documented_arguments(rule.__doc__) == list(options_of(rule)), rule
