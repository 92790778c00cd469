from collections.abc import Sequence
from typing import Any

from sympy import Expr

def sfield(exprs: Sequence[Expr], *, domain: str = ...) -> tuple[Any, list[Any]]: ...
