"""A rule's example as graphs and as a picture. `Rule` asks for these when a user does."""

from ..drawing.picture import rule_picture
from ..rewriting.rule import Rule, example_sides
from .graph import Graph


def example_graphs(rule: Rule, dim: int) -> tuple[Graph, Graph]:
    left, right = example_sides(rule, dim)
    return Graph._of(left), Graph._of(right)


def rule_svg(rule: Rule) -> str:
    return rule_picture(rule).to_svg()
