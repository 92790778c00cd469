from sympy import Expr

def dict_from_expr(
    expr: Expr, **options: object
) -> tuple[dict[tuple[int, ...], Expr], tuple[Expr, ...]]: ...
