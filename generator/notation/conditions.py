"""Reading and writing what an instructor assumes of some letters, such as `0 < k < 2m`."""

from collections.abc import Iterator, Mapping
from typing import cast

from sympy import Expr, I

from generator.core.assumptions import Assumption
from generator.core.intervals import Relation
from generator.errors import InputError
from generator.notation.ambiguity import Ambiguities
from generator.notation.errors import Unreadable, printable
from generator.notation.inequalities import EVERYTHING, RELATIONS, UNNAMED, parse_condition
from generator.notation.limits import CHARACTERS, Limits
from generator.notation.normalize import normalized_text
from generator.notation.printer import plain
from generator.notation.trees import Node, infinite_sign
from generator.notation.values import Vocabulary


def read_assumptions(text: str, names: Mapping[str, Expr]) -> list[Assumption]:
    """The comparisons in a condition, all of which must hold. `M, k > 0` is about both letters."""
    try:
        if len(text) > CHARACTERS:
            raise Unreadable("too-long", characters=CHARACTERS)
        return [
            comparison
            for condition in _one_for_each_letter(text)
            for comparison in _comparisons(
                parse_condition(
                    normalized_text(_spaced(condition)), Vocabulary(names), Ambiguities()
                )
            )
        ]
    except Unreadable as error:
        error.text, error.position = text, None
        error.code = "no-comparison" if error.code == "bare-number" else error.code
        error.details["known"] = list(names)
        raise InputError(f"cannot read `{printable(text[:60])}`. {error.message()}") from None


def assumption_text(assumption: Assumption) -> str:
    """An assumption as text that `read_assumptions` reads back."""
    return f"{plain(assumption.left)} {assumption.relation} {plain(assumption.right)}"


def _spaced(condition: str) -> str:
    """The condition with `R>0` as `R >0`, so that R is a resistance and not the set of reals."""
    return condition.replace("R>", "R >")


def _one_for_each_letter(text: str) -> list[str]:
    """`M, k > 0` as `M > 0` and `k > 0`. Any other text is returned whole."""
    *letters, last = (x.strip() for x in text.split(","))
    cut = min((last.find(x) for x in "<>!≠≤≥" if x in last), default=0)
    letters.append(last[:cut].strip())
    if len(letters) > 1 and all(x.replace("_", "").isalnum() for x in letters):
        return [f"{letter} {last[cut:]}" for letter in letters]
    return [text]


def _comparisons(node: Node, subject: Node = UNNAMED) -> Iterator[Assumption]:
    if node.op in ("and", ","):
        for arg in node.args:
            yield from _comparisons(arg, subject)
    elif node.op == "∈":
        yield from _comparisons(node.args[1], node.args[0])
    elif node.op == "interval":
        if node != EVERYTHING:
            low, high = ("<=" if closed else "<" for closed in node.value)
            yield from _compared(node.args[0], low, subject)
            yield from _compared(subject, high, node.args[1])
    elif node.op in RELATIONS - {"="}:
        left, right = node.args
        yield from _compared(subject if left is UNNAMED else left, node.op, right)
    else:
        raise InputError(
            "write inequalities that all hold, such as `k > 0` or `a != b`, with no `or` or `=`"
        )


def _compared(left: Node, relation: str, right: Node) -> Iterator[Assumption]:
    """Yield `left relation right` as an assumption, mirrored if the left side is a number.

    Yields nothing if a side is infinite.
    """
    if left is UNNAMED or right is UNNAMED:
        raise Unreadable("no-variable")
    if infinite_sign(left) or infinite_sign(right):
        return
    a, b = Limits().values((left, right))
    if a.has(I) or b.has(I):
        raise Unreadable("not-real")
    found = Assumption(a, cast(Relation, relation), b)
    yield found.mirrored() if a.is_number else found
