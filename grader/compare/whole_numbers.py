"""Comparing whole numbers that may be rounded values, as 16 is for an overshoot of 16.3.

The typed formula is fitted to the key with its whole numbers taken for decimals. The true value
behind each then decides. Another whole number means a mistake. A fraction is undecided, unless the
quantity is measured. An irrational value passes, since it has to be rounded somewhere.
"""

from fractions import Fraction
from math import prod

from flint import arb, fmpq

from generator.notation.interval_eval import midpoint
from generator.notation.trees import ONE, PI, Node, decimals, plus, rewritten, symbols, times, walk
from grader.compare.decimal_fit import true_values
from grader.compare.normal_forms import DEFAULT_TOLERANCE, Equality, all_same
from grader.compare.tolerance import SplitTerm, Tolerance, has_only_wholes, is_rational, like_terms

# A fit gives forty digits, which is enough to tell such a fraction from an irrational number.
_LARGEST_DENOMINATOR = 10**12
_AGREEMENT = Fraction(1, 10**30)
_COARSE = 50  # a fraction within 0.5% of another whole number has a numerator of 200 or more
_DEGREE = [(PI.op, PI.value), ("number", fmpq(1, 180))]  # the factors that the sign ° stands for


def compare_rounded_wholes(
    key: Node, typed: Node, tolerance: Tolerance, *, measured: bool
) -> Equality:
    """Whether a formula that is wrong with its whole numbers exact is right with them rounded."""
    all_exact = not decimals(typed)
    if all_exact and (has_only_wholes(key) or _too_coarse(key, typed, tolerance)):
        return Equality.DIFFERENT
    loose: list[Node] = []
    typed = _loosened(typed, loose)
    values = true_values(key, typed, tolerance) if loose else None
    if values is None:
        return Equality.DIFFERENT
    # A quotient fits under many scalings. Keep exact as many numbers as can be, the smallest first.
    outcomes = []
    for node in sorted(loose, key=lambda x: abs(x.value)):
        held = _held_exact(typed, node)
        if _fraction(values[id(node)]) == int(node.value):
            typed = held
        elif others := true_values(key, held, tolerance):
            typed, values = held, others
        else:
            outcomes.append(_outcome_of_rounding(_fraction(values[id(node)]), measured))
    # (s + 10)(s + 20) is near s² + 30s + 399/2, but nothing shows that it was meant as rounded.
    if all_exact and not measured and is_rational(key):
        outcomes.append(Equality.UNDECIDED)
    return all_same(outcomes)


def _too_coarse(key: Node, typed: Node, tolerance: Tolerance) -> bool:
    """Whether rounding is ruled out: all typed numbers have one digit, and the key's are simple.

    A simple fraction such as 7/6 is never within the tolerance of a whole number. Most wrong
    answers to generated problems are rejected here, which saves a fit.
    """

    def is_below(tree: Node, limit: int) -> bool:
        numbers = (x.value for x in walk(tree) if x.op == "number")
        return all(abs(x.p) < limit and x.q < limit for x in numbers)

    if tolerance.least_digits < 2 or tolerance.relative > DEFAULT_TOLERANCE:
        return False
    return is_below(typed, 10) and is_below(key, _COARSE) and is_rational(key)


def _outcome_of_rounding(value: Fraction | None, measured: bool) -> Equality:
    """The outcome for a whole number that stands for `value`, which is None if irrational."""
    if value is None:
        return Equality.SAME
    if value.denominator == 1:
        return Equality.DIFFERENT
    return Equality.SAME if measured else Equality.UNDECIDED


def _fraction(value: arb) -> Fraction | None:
    """The value as a fraction, or None if it is irrational."""
    middle = midpoint(value)
    near = Fraction(int(middle.p), int(middle.q))
    simple = near.limit_denominator(_LARGEST_DENOMINATOR)
    return simple if abs(near - simple) <= _AGREEMENT * abs(near) else None


def _held_exact(tree: Node, node: Node) -> Node:
    """The tree with one decimal node turned back into an exact number."""
    return rewritten(tree, lambda x: Node("number", (), x.value) if x is node else x)


def _loosened(tree: Node, loose: list[Node], *, scalable: bool = False) -> Node:
    """The formula with each whole coefficient as a decimal, which is also added to `loose`.

    A `scalable` sum is a factor or a denominator. Its first 1 only fixes the scale, and stays
    exact, or its rounding error would add to that of the number in front.
    """
    terms = []
    for group in map(_with_degrees_added, like_terms(tree)):
        for term in group:
            fixes_scale = scalable and _has_unit_coefficient(term)
            scalable = scalable and not fixes_scale
            exact = fixes_scale or len(group) > 1
            rest = (_loosened_within(x, loose) for x in term.rest)
            terms.append(
                times(*(term.coefficient if exact else _loosened_coefficient(term, loose)), *rest)
            )
    return plus(*terms)


def _with_degrees_added(group: list[SplitTerm]) -> list[SplitTerm]:
    """Like terms as one term if each is a number of degrees, as in -20° - 63°; else unchanged.

    One of them may be a rounded phase, so their sum is judged as if it had been typed.
    """
    total = fmpq(0)
    for term in group:
        numbers, sign = term.coefficient[:-2], term.coefficient[-2:]
        if [(x.op, x.value) for x in sign] != _DEGREE or any(x.op != "number" for x in numbers):
            return group
        total += prod(x.value for x in numbers)
    return [group[0]._replace(coefficient=(Node("number", (), total), *sign))]


def _loosened_within(factor: Node, loose: list[Node]) -> Node:
    """One factor of a term, with the whole coefficients inside it as decimals."""
    if factor.op == "+":
        return _loosened(factor, loose, scalable=True)
    if factor.op == "^" and not symbols(factor.args[1]):  # the power itself is exact
        return factor._replace(args=(_loosened_within(factor.args[0], loose), factor.args[1]))
    if factor.op == "/":
        return factor._replace(args=(_loosened(factor.args[0], loose, scalable=True),))
    if not symbols(factor):
        return factor
    return factor._replace(args=tuple(_loosened(x, loose) for x in factor.args))


def _loosened_coefficient(term: SplitTerm, loose: list[Node]) -> tuple[Node, ...]:
    """The term's coefficient, as a decimal added to `loose` if it is one whole number.

    So is a whole number of degrees. Fractions, surds and other products stay exact.
    The unwritten 1 in j or e⁻ᵗ counts as a whole number.
    """
    if _has_unit_coefficient(term) and any(map(_has_free_scale, term.rest)):
        return term.coefficient
    signs = [x for x in term.coefficient if _is_unit(x)]
    whole, *others = [x for x in term.coefficient if not _is_unit(x)] or [ONE]
    is_alone = not others or [(x.op, x.value) for x in others] == _DEGREE
    if not is_alone or whole.op != "number" or whole.value.q != 1 or not whole.value:
        return term.coefficient
    loose.append(Node("decimal", (), whole.value, _significant_digits(whole.value)))
    return (*signs, loose[-1], *others)


def _is_unit(node: Node) -> bool:
    return node.op == "number" and abs(node.value) == 1


def _has_unit_coefficient(term: SplitTerm) -> bool:
    return all(map(_is_unit, term.coefficient))


def _has_free_scale(factor: Node) -> bool:
    """Whether it is a sum, or a power of one, in which no term has the coefficient 1."""
    if factor.op in ("/", "^"):
        return _has_free_scale(factor.args[0])
    terms = (term for group in like_terms(factor) for term in group)
    return factor.op == "+" and not any(map(_has_unit_coefficient, terms))


def _significant_digits(whole: fmpq) -> int:
    """The significant digits of a whole number: two at least, unless it has only one.

    Trailing zeros may only hold places, as 160 is 163.6 to two digits. 20 has two, like 21.
    """
    text = str(abs(whole))
    return max(len(text.rstrip("0")), min(len(text), 2))
