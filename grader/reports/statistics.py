"""Classical test theory, on plain arrays. A figure that the data do not define is None."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import exp, lgamma, log, log1p, sqrt
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

_MOST_TERMS = 10_000
_HALVINGS = 60
_TINY = 1e-300


def t_tails(t: float, freedom: int) -> float:
    """The chance of a t at least this far from 0."""
    return incomplete_beta(freedom / 2, 1 / 2, freedom / (freedom + t * t))


def f_quantile(share: float, top: int, bottom: int) -> float:
    """`top` and `bottom` are the degrees of freedom."""
    low, high = 0.0, 1.0
    for _ in range(_HALVINGS):
        x = (low + high) / 2
        low, high = (x, high) if incomplete_beta(top / 2, bottom / 2, x) < share else (low, x)
    return bottom * low / (top * (1 - low))


def incomplete_beta(a: float, b: float, x: float) -> float:
    """Regularized, by its continued fraction, which stays quick for thousands of students."""
    if not 0 < x < 1:
        return float(x >= 1)
    if x > (a + 1) / (a + b + 2):
        return 1 - incomplete_beta(b, a, 1 - x)
    value, c, d = 1.0, 1.0, 0.0
    for n in range(1, _MOST_TERMS):
        m = n // 2
        top = -(a + m) * (a + b + m) if n % 2 else m * (b - m)
        term = top * x / ((a + n - 1) * (a + n))
        c, d = (1 + term / c) or _TINY, 1 / ((1 + term * d) or _TINY)
        value *= c * d
        if abs(c * d - 1) < 1e-14:
            break
    return exp(lgamma(a + b) - lgamma(a) - lgamma(b) + a * log(x) + b * log1p(-x)) / (a * value)


Numbers: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]

_ROUNDING = 1e-9  # a smaller spread is floating-point noise
_FEWEST = 3  # two points always lie on a line


@dataclass(frozen=True)
class Reliability:
    alpha: float
    low: float  # of the 95% interval
    high: float
    error: float  # the standard error of one total, in points
    students: int


@dataclass(frozen=True)
class GroupDifference:
    size: float
    margin: float  # half of the 95% interval
    p: float


def varies(x: Numbers) -> bool:
    return len(x) > 1 and bool(np.ptp(x) > _ROUNDING)


def correlation(x: Numbers, y: Numbers) -> float | None:
    """Pearson's, over the pairs that have no NaN."""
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


def holm(chances: Sequence[float]) -> list[float]:
    """P-values, raised so that a level holds for all the comparisons together."""
    adjusted, highest = list(chances), 0.0
    for rank, n in enumerate(sorted(range(len(chances)), key=chances.__getitem__)):
        adjusted[n] = highest = max(highest, min(1.0, (len(chances) - rank) * chances[n]))
    return adjusted
