from collections.abc import Iterable
from typing import Any

from sympy import Expr, Poly

def parallel_poly_from_expr(
    exprs: Iterable[Expr], *gens: Expr, **options: object
) -> tuple[list[Poly], Any]: ...
