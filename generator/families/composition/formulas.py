"""The names that an instructor's formula uses, and values with a parameter fixed."""

import re
from collections.abc import Collection
from typing import Any

from sympy import Expr, MatrixBase, Symbol, nan, zoo

from generator.core import linalg, transfer
from generator.core.linalg import Matrix
from generator.core.symbols import s
from generator.families.framework.given import Names
from generator.families.framework.parts import NotApplicable
from generator.notation import algebra, names
from generator.notation.values import Multiset, Points

_WORD = re.compile(r"[^\W\d]\w*")
_ALWAYS_KNOWN = (*algebra.FUNCTIONS, *names.FUNCTIONS, "pi", "e", "j", "s", "t", "z", "k")


def names_in(formula: Any, wanted: Collection[str], letters: Collection[str] = ()) -> list[str]:
    """Those of the `wanted` names that a formula uses, alone or in a product such as 2kG.

    `letters` are the other names that may stand in such a product.
    """
    known = sorted({*wanted, *letters, *_ALWAYS_KNOWN}, key=len, reverse=True)
    factor = re.compile("|".join([*map(re.escape, known), r"\d"]))
    found = []
    for word in _WORD.findall(str(formula)):
        factors = factor.findall(word)
        if "".join(factors) == word:
            found += [name for name in factors if name in wanted]
    return list(dict.fromkeys(found))


def calls_algebra(formula: Any) -> bool:
    """Whether a formula calls a function that only an instructor has, such as `det` or `inv`."""
    return bool(re.search(rf"\b(?:{'|'.join(algebra.FUNCTIONS)}) ?\(", str(formula)))


def as_operand(value: Any) -> Expr | Matrix | Multiset:
    """A given or an answer as a formula takes it: a list of expressions is a column.

    Raises NotApplicable for a value that is no number, expression, matrix or list.
    """
    if isinstance(value, Points) and len(value) == 1:
        value = value.items[0]
    if isinstance(value, tuple) and value and all(isinstance(x, Expr) for x in value):
        return transfer.unwrapped(Matrix(value))
    if not isinstance(value, Expr | Matrix | Multiset):
        raise NotApplicable
    return value


def with_fixed(value: Any, where: Names) -> Any:
    """The value with numbers in place of the letters in `where`, and common factors cancelled.

    Raises NotApplicable if that divides by zero.
    """
    numbers = {Symbol(name): x for name, x in where.items()}
    if isinstance(value, Multiset):
        return Multiset(tuple(with_fixed(x, where) for x in value))
    if not isinstance(value, Expr | MatrixBase) or not value.free_symbols & numbers.keys():
        return value
    fixed = value.xreplace(numbers)
    if fixed.has(nan, zoo):
        raise NotApplicable
    if isinstance(fixed, MatrixBase):
        return linalg.tidy(Matrix(fixed))
    return transfer.lowest_terms(fixed) if fixed.has(s) and fixed.is_rational_function(s) else fixed
