"""Student's t and Fisher's F, which are all that the report would need scipy for."""

from math import exp, lgamma, log, log1p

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
