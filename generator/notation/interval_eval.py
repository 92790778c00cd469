"""Evaluating formula trees in ball arithmetic.

Each result is certain to enclose the true value, and the cost depends on the precision, not on the
size of the numbers.
"""

import math
import zlib
from collections.abc import Callable, Mapping
from functools import lru_cache, reduce
from operator import add, mul
from typing import cast

import sympy
from flint import acb, arb, ctx, fmpq, fmpz_poly
from sympy import CRootOf, Expr, Symbol

from generator.core.numbers import approximate_root
from generator.core.precision import precision
from generator.notation.trees import IMPULSE, STEP, Node

_UNDEFINED = acb(arb("nan"))
_METHODS = "exp log sin cos tan cot sec csc sinh cosh tanh coth sech csch"
_INVERSES = "asin acos atan asinh acosh atanh"
_FUNCTIONS: dict[str, Callable[..., acb]] = {
    **{name: getattr(acb, name) for name in f"{_METHODS} {_INVERSES} conjugate".split()},
    "+": lambda *terms: reduce(add, terms),
    "*": lambda *factors: reduce(mul, factors),
    "/": lambda x: 1 / x,
    "^": lambda base, exponent: base**exponent,
    "Abs": lambda x: acb(abs(x)),
    "re": lambda x: acb(x.real),
    "im": lambda x: acb(x.imag),
    "arg": lambda x: acb(x.arg()),
    "sign": lambda x: x.sgn(),
    STEP: lambda x: acb((1 + x.real.sgn()) / 2),
    IMPULSE: lambda x: _UNDEFINED if x.contains(0) else acb(0),
    "atan2": lambda y, x: acb(arb.atan2(y.real, x.real)),
}
_CONSTANTS: dict[Expr, Callable[[], acb]] = {
    sympy.E: lambda: acb(1).exp(),
    sympy.I: lambda: acb(0, 1),
    sympy.pi: acb.pi,
}


@lru_cache(maxsize=256)
def generic_value(symbol: Symbol, seed: int = 0) -> fmpq:
    """A number from 1/2 to 3/2 that depends only on the symbol's name and the seed."""
    scrambled = zlib.crc32(f"{seed} {symbol.name}".encode()) ** 3 % 1_000_003
    return fmpq(500_001 + scrambled, 1_000_003)


class BallEvaluator:
    """A callable that gives a tree's value as a ball. Use it inside one `precision` block.

    `point` gives each symbol's value. `decimals` replaces typed decimals, by the `id` of their
    nodes.
    """

    def __init__(
        self,
        point: Callable[[Symbol], fmpq | acb] = generic_value,
        decimals: Mapping[int, acb] | None = None,
    ) -> None:
        self._point = point
        self._decimals = decimals or {}
        self._known: dict[int, tuple[Node, acb]] = {}

    def __call__(self, node: Node) -> acb:
        """The value of a tree, as a ball that encloses it."""
        known = self._known.get(id(node))
        if known is None:
            known = self._known[id(node)] = node, self._value(node)
        return known[1]

    def _value(self, node: Node) -> acb:
        if node.args:
            function = _FUNCTIONS.get(node.op)
            return function(*map(self, node.args)) if function else _UNDEFINED
        if node.op == "symbol":
            return acb(self._point(node.value))
        if node.op == "constant":
            return _CONSTANTS[node.value]() if node.value in _CONSTANTS else _UNDEFINED
        if node.op == "root":
            return _root(node.value, ctx.prec)
        return self._decimals[id(node)] if id(node) in self._decimals else acb(node.value)

    def spread(self) -> float:
        """The extra bits of precision needed to see a small difference in the trees evaluated.

        That is the largest of |log₂| of any value met, and the bit length of any exact number.
        """
        return max(self._hiding_bits(node, value) for node, value in self._known.values())

    def _hiding_bits(self, node: Node, value: acb) -> float:
        if isinstance(node.value, fmpq):
            return int(node.value.height_bits())
        if node.op in ("tanh", "coth", "tan", "cot"):  # tanh(x) is within 2e^(-2x) of 1
            x = self(node.args[0])
            growth = x.real if node.op.endswith("h") else x.imag
            return max(abs(log2(value)), 3 * float(abs(growth).upper()))
        return abs(log2(value))

    def left_the_reals(self) -> bool:
        """Whether any node so far had real arguments and a complex value, as √-1 has."""
        return any(
            node.op in ("^", "log", "asin", "acos", "acosh", "atanh")
            and not value.imag.contains(0)
            and all(self(arg).imag.is_zero() for arg in node.args)
            for node, value in list(self._known.values())
        )


def log2(x: acb) -> float:
    """Roughly log₂|x|; 0 if the ball contains zero, and infinite if it is not finite."""
    if not x.is_finite():
        return math.inf
    if x.contains(0):
        return 0
    mantissa, exponent = x.abs_upper().man_exp()
    return int(exponent + mantissa.bit_length()) if exponent.bit_length() < 60 else math.inf


def midpoint(x: arb) -> fmpq:
    """The centre of a ball, as an exact rational."""
    mantissa, exponent = x.mid().man_exp()
    return mantissa * fmpq(2) ** int(exponent)


@lru_cache(maxsize=1024)
def _root(root: CRootOf, bits: int) -> acb:
    """A ball around a `CRootOf`. Sympy says which root is meant, and flint gives the digits."""
    whole = root.poly.clear_denoms()[1].all_coeffs()
    with precision(bits):
        near = acb(*(arb(str(part)) for part in approximate_root(root, 20).as_real_imag()))
        polynomial = fmpz_poly([int(c) for c in reversed(whole)])
        # flint's stub omits the multiplicity that comes with each root.
        found = cast("list[tuple[acb, int]]", polynomial.complex_roots())
        return min((x for x, _ in found), key=lambda x: abs(x - near).mid())
