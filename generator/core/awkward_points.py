"""Jacobians at equilibria that have no formula in surds, where number fields would take minutes."""

import mpmath
from sympy import Dummy, Expr, Float, I, Poly

from generator.core import linalg, routh, stability
from generator.core.linalg import Matrix
from generator.core.number_fields import is_small_field
from generator.core.numbers import sign
from generator.core.symbols import s


def verdict(A: Matrix) -> str:
    """By linearization, from the exact signs of a Routh column that is worked out in letters."""
    if is_small_field(A):
        return stability.by_linearization(A)
    entries = {x: Dummy() for x in A if not x.is_Rational}
    p = linalg.characteristic_polynomial(Matrix(*A.shape, [entries.get(x, x) for x in A]))
    meanings = {letter: x for x, letter in entries.items()}
    coefficients = {Dummy(): c.xreplace(meanings) for c in linalg.coefficients(p)[1:]}
    column = routh.first_column(Poly([1, *coefficients], s).as_expr())
    signs = set()
    for entry in column:
        signs.add(sign(entry.xreplace(coefficients)))
        if 0 in signs:  # the table's special cases
            return stability.by_linearization(A)
    return stability.UNSTABLE if -1 in signs else stability.ASYMPTOTICALLY_STABLE


def decimal_eigenvalues(A: Matrix) -> list[Expr]:
    """To be shown, rightmost first; no verdict rests on them."""
    with mpmath.workdps(60):
        rows = [[mpmath.mpf(x.evalf(60)) for x in row] for row in A.tolist()]
        found = mpmath.eig(mpmath.matrix(rows), left=False, right=True)[0]
        near = [complex(mpmath.chop(x, 1e-15)) for x in found]
    near.sort(key=lambda x: (-x.real, -x.imag))
    return [Float(x.real) + Float(x.imag) * I for x in near]
