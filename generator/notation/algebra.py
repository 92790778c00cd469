"""The matrix arithmetic and the functions of an instructor's own answers, with bounded work.

Every value here is a matrix, and a scalar is one of size 1 by 1. So C*inv(A)*B is a number.
"""

import math
from collections.abc import Callable, Iterable

from sympy import (
    Dummy,
    Expr,
    Function,
    I,
    Integer,
    Pow,
    Rational,
    Symbol,
    atan,
    cancel,
    pi,
    sqrt,
    together,
)
from sympy.polys.matrices.exceptions import DMNonInvertibleMatrixError

from generator.core import linalg
from generator.core.linalg import Matrix, entries, from_entries, rows
from generator.core.numbers import sign
from generator.core.stability import eigenvalues
from generator.errors import InputError
from generator.notation.errors import Unreadable
from generator.notation.limits import Limits
from generator.notation.trees import Node, plus, rewritten, times, tree_of

_LARGEST_ORDER = 12
_HIGHEST_POWER = 64  # of a matrix
_HIGHEST_DEGREE = 200
_MOST_TERMS = 3000  # of a formula that is multiplied out


class NoValue(InputError, ZeroDivisionError):
    """Raised when a formula has no value, as the inverse of a singular matrix has none.

    With the instructor's values this is bad input. With a student's, there is nothing to carry.
    """


def scalar(x: Expr) -> Matrix:
    """The 1 by 1 matrix that holds x."""
    return from_entries(1, 1, [x])


def evaluated(tree: Node) -> Expr:
    """The value of a tree of scalars. Raises `Unreadable` if it is too large or undefined."""
    return Limits().values((tree,))[0]


def _require_small(tree: Node, values: Iterable[Expr]) -> None:
    """Raise `Unreadable` if a tree made of these values is too large to multiply out."""
    size = Limits().size(tree)
    unknowns = {
        atom
        for x in values
        for atom in x.atoms(Symbol, Function, Pow)
        if not (isinstance(atom, Pow) and atom.exp.is_Integer)
    }
    degree = math.ceil(max(size.degree)) + sum(not x.is_Symbol for x in unknowns)
    monomials = math.comb(degree + len(unknowns), degree)
    terms = min(size.terms, math.log2(monomials))
    if degree > _HIGHEST_DEGREE or terms > math.log2(_MOST_TERMS):
        raise Unreadable("too-complex")


def _lowest_terms(x: Expr) -> Expr:
    _require_small(tree_of(x), [x])
    return cancel(together(x)) if x.free_symbols else linalg.tidy(scalar(x))[0]


def _entrywise(function: Callable[[Expr], Expr], M: Matrix) -> Matrix:
    return from_entries(M.rows, M.cols, map(function, entries(M)))


def _size(M: Matrix) -> str:
    return f"{M.rows} by {M.cols}"


def add(A: Matrix, B: Matrix) -> Matrix:
    """The sum of two matrices of one size."""
    if A.shape != B.shape:
        advice = "; write the identity matrix as eye(n)" if 1 in (len(A), len(B)) else ""
        raise InputError(f"sizes {_size(A)} and {_size(B)} cannot be added{advice}")
    sums = (plus(tree_of(a), tree_of(b)) for a, b in zip(entries(A), entries(B), strict=True))
    return from_entries(A.rows, A.cols, map(evaluated, sums))


def multiply(A: Matrix, B: Matrix) -> Matrix:
    """The product of two matrices, or of a scalar and a matrix."""
    if 1 in (len(A), len(B)):
        factor, M = (A[0], B) if len(A) == 1 else (B[0], A)
        return _entrywise(lambda x: evaluated(times(tree_of(factor), tree_of(x))), M)
    if A.cols != B.rows:
        raise InputError(f"sizes {_size(A)} and {_size(B)} cannot be multiplied")
    sums = (
        plus(*(times(tree_of(a), tree_of(b)) for a, b in zip(row, column, strict=True)))
        for row in rows(A)
        for column in rows(B.T)
    )
    return from_entries(A.rows, B.cols, (_lowest_terms(evaluated(x)) for x in sums))


def power(M: Matrix, exponent: Matrix) -> Matrix:
    """A square matrix to a whole power, which may be negative."""
    n = exponent[0]
    if len(exponent) > 1 or not n.is_Integer or abs(n) > _HIGHEST_POWER:
        raise InputError(f"the power of a matrix must be a whole number up to {_HIGHEST_POWER}")
    _require_square(M)
    base = inverse(M) if n < 0 else M
    result = Matrix.eye(M.rows)
    for bit in f"{abs(int(n)):b}":
        result = multiply(result, result)
        result = multiply(result, base) if bit == "1" else result
    return result


def _require_square(M: Matrix) -> None:
    if M.rows != M.cols:
        raise InputError(f"a square matrix is needed, and this one is {_size(M)}")


def _ready_for_elimination(M: Matrix) -> Matrix:
    """M with each entry in lowest terms.

    Raises `Unreadable` if M is too large, or its minors could be too large to compute.
    """
    if max(M.shape) > _LARGEST_ORDER:
        raise Unreadable("too-complex")
    M = _entrywise(_lowest_terms, M)
    _require_small(times(*(plus(*map(tree_of, row)) for row in rows(M))), entries(M))
    return M


def determinant(M: Matrix) -> Matrix:
    """The determinant of a square matrix."""
    _require_square(M)
    return scalar(linalg.determinant(_ready_for_elimination(M)))


def inverse(M: Matrix) -> Matrix:
    """The inverse of a square matrix. Raises `NoValue` if it is singular."""
    _require_square(M)
    try:
        return linalg.inverse(_ready_for_elimination(M))
    except DMNonInvertibleMatrixError:
        raise NoValue("the matrix is singular, and has no inverse") from None


def rank(M: Matrix) -> Matrix:
    """The rank of a matrix; with letters in it, the rank for almost all their values."""
    return scalar(Integer(linalg.rank(_ready_for_elimination(M))))


def eigenvalue_column(M: Matrix) -> Matrix:
    """The eigenvalues of a square matrix of numbers as a column, with repeats, rightmost first."""
    _require_square(M)
    if M.free_symbols:
        raise InputError("`eig` needs a matrix of numbers; fix its letters with `subs`")
    return from_entries(M.rows, 1, eigenvalues(_ready_for_elimination(M)))


def _letter(M: Matrix) -> Symbol:
    x = M[0]
    if len(M) > 1 or not isinstance(x, Symbol):
        raise InputError("the second argument must be a letter that has no value, such as `s`")
    return x


def substitute(M: Matrix, variable: Matrix, value: Matrix) -> Matrix:
    """M with a value in place of a letter.

    Common factors are cancelled first in an entry that would otherwise divide by zero.
    """
    letter = _letter(variable)
    if len(value) > 1:
        raise InputError("a matrix cannot be put in place of a letter")
    new = tree_of(value[0])

    def replaced(x: Expr) -> Expr:
        return evaluated(rewritten(tree_of(x), lambda n: new if n == tree_of(letter) else n))

    def at_value(x: Expr) -> Expr:
        try:
            result = replaced(x)
        except Unreadable as error:
            if error.code != "division-by-zero":
                raise
            result = replaced(_lowest_terms(x))
        return _rectangular(result) if result.is_number else result

    return _entrywise(at_value, M)


def differentiate(M: Matrix, variable: Matrix) -> Matrix:
    """The derivative of each entry with respect to a letter, which is taken to be real."""
    letter, real = _letter(variable), Dummy(real=True)

    def derivative(x: Expr) -> Expr:
        _require_small(tree_of(x), [x])
        result = x.xreplace({letter: real}).diff(real).xreplace({real: letter})
        return evaluated(tree_of(result))

    return _entrywise(derivative, M)


def _real_and_imaginary(x: Expr) -> tuple[Expr, Expr]:
    """The real and imaginary parts of x, in which every letter is taken to be real."""
    _require_small(tree_of(x), [x])
    real = {letter: Dummy(real=True) for letter in x.free_symbols}
    back = {dummy: letter for letter, dummy in real.items()}
    a, b = (_lowest_terms(part).xreplace(back) for part in x.xreplace(real).as_real_imag())
    return a, b


def _rectangular(x: Expr) -> Expr:
    """A complex number as a + jb."""
    if not x.has(I):
        return x
    a, b = _real_and_imaginary(x)
    return a + I * b


def _modulus(x: Expr) -> Expr:
    if not x.has(I):
        return evaluated(Node("Abs", (tree_of(x),)))
    a, b = _real_and_imaginary(x)
    return evaluated(Node("^", (tree_of(_lowest_terms(a**2 + b**2)), tree_of(Rational(1, 2)))))


def _angle(x: Expr) -> Expr:
    """The argument of x in (-π, π], written with atan so that it can be read back.

    Raises `NoValue` for zero, and InputError for a real formula with letters.
    """
    a, b = _real_and_imaginary(x)
    if x.free_symbols:
        if b == 0:
            raise InputError("`arg` of a real formula depends on its sign; fix it with `subs`")
        return 2 * atan(b / (sqrt(_lowest_terms(a**2 + b**2)) + a))
    across, up = sign(a), sign(b)
    if not across and not up:
        raise NoValue("zero has no argument")
    if not across:
        return up * pi / 2
    angle = atan(_lowest_terms(b / a))
    return angle if across > 0 else angle + (pi if up >= 0 else -pi)


def modulus(M: Matrix) -> Matrix:
    """The modulus of each entry."""
    return _entrywise(_modulus, M)


# Each function by its name in a formula, with the number of its arguments.
FUNCTIONS: dict[str, tuple[Callable[..., Matrix], int]] = {
    "arg": (lambda M: _entrywise(_angle, M), 1),
    "re": (lambda M: _entrywise(lambda x: _real_and_imaginary(x)[0], M), 1),
    "im": (lambda M: _entrywise(lambda x: _real_and_imaginary(x)[1], M), 1),
    "det": (determinant, 1),
    "inv": (inverse, 1),
    "rank": (rank, 1),
    "eig": (eigenvalue_column, 1),
    "subs": (substitute, 3),
    "diff": (differentiate, 2),
}
