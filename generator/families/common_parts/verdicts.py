"""The options of a question on stability. The language files have other words for them."""

from generator.core import stability
from generator.families.framework import Option

ASYMPTOTICALLY_STABLE = Option(stability.ASYMPTOTICALLY_STABLE)
STABLE = Option(stability.STABLE)
UNSTABLE = Option(stability.UNSTABLE)
INCONCLUSIVE = Option(stability.INCONCLUSIVE)

OF_A_LINEAR_SYSTEM = (ASYMPTOTICALLY_STABLE, STABLE, UNSTABLE)

# Linearization never proves `stable`. It is offered as a distractor for eigenvalues on the axis.
BY_LINEARIZATION = (ASYMPTOTICALLY_STABLE, STABLE, UNSTABLE, INCONCLUSIVE)

# Means "`stable` or `unstable`", which is all that some quick tests prove.
NOT_ASYMPTOTICALLY_STABLE = Option("not asymptotically stable")
