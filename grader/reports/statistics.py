"""Statistics of classical test theory, on plain arrays. A figure that is undefined is None."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import sqrt
from sys import float_info
from typing import TypeAlias

import numpy as np
from flint import arb, ctx
from numpy.typing import NDArray

Numbers: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]

_HALVINGS = 60  # the most steps of bisection
_QUANTILE_TOLERANCE = 1e-9  # relative
_PRECISIONS = (80, 160, 320, 640)  # in bits, tried in turn, as flint's time grows steeply with them
_ROUNDING = 1e-9  # a smaller spread is floating-point noise
_FEWEST = 3  # two points always lie on a line


def t_tails(t: float, freedom: int) -> float:
    """The two-sided p-value of Student's t with `freedom` degrees of freedom."""
    return _incomplete_beta(freedom / 2, 1 / 2, freedom / (freedom + t * t))


def f_quantile(share: float, top: int, bottom: int) -> float:
    """The `share` quantile of the F distribution with `top` and `bottom` degrees of freedom."""
    low, high = 0.0, 1.0
    for _ in range(_HALVINGS):
        x = (low + high) / 2
        low, high = (x, high) if _incomplete_beta(top / 2, bottom / 2, x) < share else (low, x)
        if high - low < _QUANTILE_TOLERANCE * low * (1 - high):
            break
    return bottom * low / (top * (1 - low))


def _incomplete_beta(a: float, b: float, x: float) -> float:
    """The regularized incomplete beta function I_x(a, b), to the precision of a float."""
    if not 0 < x < 1:
        return float(x >= 1)
    if x > (a + 1) / (a + b + 2):  # flint's series converges badly far above the mean
        return 1 - _incomplete_beta(b, a, 1 - x)
    for bits in _PRECISIONS:
        with ctx.workprec(bits):
            value = arb(x).beta_lower(a, b, regularized=True)
        if value.rel_accuracy_bits() >= float_info.mant_dig:
            return float(value)
    raise ArithmeticError(f"the incomplete beta function of {a}, {b} at {x} did not converge")


@dataclass(frozen=True)
class Reliability:
    """Cronbach's alpha for an exam, with its interval and the standard error of a total."""

    alpha: float
    low: float  # of the 95% interval
    high: float
    error: float  # the standard error of one total, in points
    students: int


@dataclass(frozen=True)
class GroupDifference:
    """How far one group's scores lie above the others', with its margin and p-value."""

    size: float
    margin: float  # half of the 95% interval
    p: float


def varies(x: Numbers) -> bool:
    """Whether the values differ by more than floating-point noise."""
    return len(x) > 1 and bool(np.ptp(x) > _ROUNDING)


def correlation(x: Numbers, y: Numbers) -> float | None:
    """Pearson's correlation of x and y, over the pairs that have no NaN."""
    known = ~(np.isnan(x) | np.isnan(y))
    x, y = x[known], y[known]
    if len(x) < _FEWEST or not (varies(x) and varies(y)):
        return None
    return float(np.corrcoef(x, y)[0, 1])


def reliability(points: Numbers) -> Reliability | None:
    """Cronbach's alpha, with Feldt's interval. A row is a student, and a column an item."""
    n, k = points.shape
    totals = points.sum(axis=1)
    if n < _FEWEST or k < 2 or not varies(totals):
        return None
    variance = float(totals.var(ddof=1))
    lacking = max(0.0, 1 - k / (k - 1) * (1 - float(points.var(axis=0, ddof=1).sum()) / variance))
    low, high = (1 - lacking * f_quantile(x, n - 1, (n - 1) * (k - 1)) for x in (0.975, 0.025))
    return Reliability(1 - lacking, low, high, sqrt(variance * min(lacking, 1)), n)


def difference(scores: Numbers, inside: Flags, ability: Numbers) -> GroupDifference | None:
    """How far a group's scores lie above the others' at equal ability, by least squares.

    Scores bunch at full marks, so groups differ in spread. The classical standard error misleads
    when a small group is the more spread, and the robust one (HC3) when it is the less: the larger
    is taken.
    """
    columns = [inside, np.ones(len(scores)), *([ability] if varies(ability) else [])]
    design = np.column_stack(columns).astype(np.float64)
    freedom = len(scores) - len(columns)
    if not varies(scores) or freedom < 1 or np.linalg.matrix_rank(design) < len(columns):
        return None
    weights = np.linalg.pinv(design)
    fit = weights @ scores
    residuals = scores - design @ fit
    leverage = np.einsum("ij,ji->i", design, weights)
    classical = (residuals @ residuals) / freedom * (weights[0] @ weights[0])
    robust = np.sum((weights[0] * residuals / np.maximum(1 - leverage, _ROUNDING)) ** 2)
    size, error = float(fit[0]), max(sqrt(max(classical, robust)), _ROUNDING)
    margin = error * sqrt(f_quantile(0.95, 1, freedom))
    return GroupDifference(size, margin, t_tails(size / error, freedom))


def holm(p_values: Sequence[float]) -> list[float]:
    """The p-values adjusted by Holm's method, so that one level holds for all of them together."""
    adjusted, highest = list(p_values), 0.0
    for rank, n in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        adjusted[n] = highest = max(highest, min(1.0, (len(p_values) - rank) * p_values[n]))
    return adjusted
