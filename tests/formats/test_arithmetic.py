"""The parser that all formats share, with values that show the tree."""

import pytest

import pyzx_zxw as zxw
from pyzx_zxw.formats.arithmetic import MAX_DEPTH, MAX_TOKENS, Parser


class Trees(Parser):
    functions = {"f": 2}  # noqa: RUF012

    def leaf(self, token):
        if not token.isalnum():
            raise ValueError
        return token

    def apply(self, operation, *operands):
        return f"({operation} {' '.join(operands)})"


@pytest.mark.parametrize(
    ("text", "tree"),
    [
        ("a-b-c*d/e", "(- (- a b) (/ (* c d) e))"),
        ("-a^-b^c", "(negate (^ a (negate (^ b c))))"),
        ("a*+(b+c)", "(* a (+ b c))"),
        ("f(a,b+c)^d", "(^ (f a (+ b c)) d)"),
    ],
)
def test_precedence(text, tree):
    assert Trees(text).value() == tree


@pytest.mark.parametrize("text", ["", "a+", "ab", "(a", "a)", "f(a)", "f(a,b,c)", "a,b", "*a", "()"])
def test_bad_syntax(text):
    with pytest.raises(ValueError):
        Trees(text).value()


@pytest.mark.parametrize("level", ["(", "-", "a^", "f("])
def test_nesting_is_limited(level):
    with pytest.raises(zxw.FormatError, match="nested"):
        Trees(level * (MAX_DEPTH + 1) + "a").value()


def test_length_is_limited_but_is_no_nesting():
    assert len(Trees("a+b," * 2000 + "a" + "*a" * 500).values()) == 2001
    with pytest.raises(zxw.FormatError, match="symbols"):
        Trees("a" * (MAX_TOKENS + 1))
