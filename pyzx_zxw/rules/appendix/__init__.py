"""Lemmas with their proofs from the axioms, as in the paper's appendix. Each is a rule too."""

from ...rewriting.scripts import LAWS
from . import corollaries, phases
from .applying import rule_of_law

RULES = {name: rule_of_law(law) for name, law in LAWS.items() if law.is_lemma or name == "scalar"}
BY_NAME = {way.name: way for rule in RULES.values() for way in (rule, rule.reverse)}

__all__ = ["BY_NAME", "RULES", "corollaries", "phases"]
