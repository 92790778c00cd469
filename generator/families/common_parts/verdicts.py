"""The options of a question on stability. The language files have other words for them."""

from collections.abc import Iterable

from sympy import Expr

from generator.core import stability
from generator.core.time_domain import CONTINUOUS, TimeDomain
from generator.families.framework import NotApplicable, Option
from generator.notation.values import Multiset

ASYMPTOTICALLY_STABLE = Option(stability.ASYMPTOTICALLY_STABLE)
STABLE = Option(stability.STABLE)
UNSTABLE = Option(stability.UNSTABLE)
INCONCLUSIVE = Option(stability.INCONCLUSIVE)

OF_A_LINEAR_SYSTEM = (ASYMPTOTICALLY_STABLE, STABLE, UNSTABLE)

# Linearization never proves `stable`. It is offered as a distractor for eigenvalues on the axis.
BY_LINEARIZATION = (ASYMPTOTICALLY_STABLE, STABLE, UNSTABLE, INCONCLUSIVE)

# Means "`stable` or `unstable`", which is all that some quick tests prove.
NOT_ASYMPTOTICALLY_STABLE = Option("not asymptotically stable")


def side_of_wrong_roots(
    answered: Multiset, true: Iterable[Expr], time: TimeDomain = CONTINUOUS
) -> int | None:
    """The side of the least stable of a student's roots; None if they are the true ones.

    It is -1, 0 or 1 for inside the stability region, on its boundary or outside it.
    """
    if not isinstance(answered, Multiset):
        raise NotApplicable
    if set(answered) == set(true):
        return None
    if not answered or not all(x.is_number for x in answered):
        raise NotApplicable
    return max(map(time.side, answered))
