"""A Griffe extension that makes the API pages show what `help` shows.

Griffe reads the source, but rules and some methods get their docstrings only when the package is imported.
"""

import inspect
import re

import griffe

import pyzx_zxw as zxw

EXAMPLE = re.compile(r"^>>> .*(?:\n.+)*", re.MULTILINE)


class AsInHelp(griffe.Extension):
    def on_package(self, *, pkg, **_):
        if pkg.name == zxw.__name__:
            document_members(pkg, zxw)


def document_members(described, owner):
    names = owner.__all__ if inspect.ismodule(owner) else [x for x in described.all_members if x[0] != "_"]
    for name in names:
        if name not in described.all_members:  # Griffe does not see `a, b = ...`.
            described.set_member(name, griffe.Attribute(name))
        member, thing = described.all_members[name], getattr(owner, name, None)
        target = member.final_target if member.is_alias else member
        is_absent = thing is None and target.package.name == "pyzx" and owner is zxw.Graph
        if is_absent or "For qubit graphs only" in (thing.__doc__ or ""):
            for kind in described, *described.mro():
                kind.members.pop(name, None)
        elif isinstance(thing, dict) and owner is zxw.rules:
            document(target, "A dictionary of these rules by name: " + ", ".join(f"`{x}`" for x in thing))
        elif callable(thing) or isinstance(thing, property):
            document(target, inspect.getdoc(thing))
        if inspect.ismodule(thing) or (inspect.isclass(thing) and inspect.ismodule(owner)):
            document_members(target, thing)


def document(target, text):
    if text:
        target.docstring = griffe.Docstring(
            EXAMPLE.sub(r"```pycon\n\g<0>\n```", text),
            parent=target,
            parser="google",
            parser_options={"warnings": False},
        )
