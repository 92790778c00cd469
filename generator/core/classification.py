"""What a function depends on, and whether it is linear, however it happens to be written."""

from collections.abc import Sequence

from sympy import Add, Dummy, Expr, Rational, S, Symbol, cancel, expand, simplify

from generator.core.linearization import value_at
from generator.core.numbers import Undecided, sign

_SAMPLES = [Rational(n, 11) for n in (3, 17, 5, 29, 8, 13, 2, 41, 7, 19, 4, 23, 6)]


def depends_on(f: Expr, x: Symbol) -> bool:
    """Whether the value of f changes with x. Raises Undecided if that cannot be settled."""
    return f.has(x) and not _is_identically_zero(f - f.xreplace({x: Dummy("other")}), f)


def is_linear(f: Expr, variables: Sequence[Symbol]) -> bool:
    """Whether f is a sum of multiples of the variables, with no term that lacks them."""
    zero = dict.fromkeys(variables, S.Zero)
    gains = [a for x in variables if (a := value_at(f, zero | {x: S.One})) is not None]
    if len(gains) < len(variables):
        return False
    return _is_identically_zero(f - Add(*(a * x for a, x in zip(gains, variables, strict=True))), f)


def _is_identically_zero(difference: Expr, f: Expr) -> bool:
    """Whether `difference` is zero everywhere: disproved at a point, or proved by algebra.

    If neither works, it raises Undecided with a message about f.
    """
    difference = expand(difference)
    if difference == 0:
        return True
    symbols = sorted(difference.free_symbols, key=str)
    for trial in range(3 * len(_SAMPLES)):
        # Positive values first; then mixed signs, which |x| needs; then large ones.
        at = {
            x: _SAMPLES[(trial + i) % len(_SAMPLES)]
            * (-1 if trial % 3 == 1 and (trial + i) % 2 else 100 if trial % 3 == 2 else 1)
            for i, x in enumerate(symbols)
        }
        if (value := value_at(difference, at)) is not None and sign(value):
            return False
        if trial == 0 and (cancel(difference) == 0 or simplify(difference) == 0):
            return True
    raise Undecided(f"what {f} depends on cannot be decided exactly; write it more simply")
