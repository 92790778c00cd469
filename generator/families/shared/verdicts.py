"""The options of a question on stability, with the other words that students use for them."""

from generator.core import stability
from generator.families.mechanism import Option

ASYMPTOTICALLY_STABLE = Option(
    stability.ASYMPTOTICALLY_STABLE,
    ("AS", "asympt stable", "as stable", "stable asymptotically", "asintoticamente stabile"),
)
STABLE = Option(
    stability.STABLE,
    (
        "marginally stable",
        "simply stable",
        "neutrally stable",
        "stable but not asymptotically",
        "stable but not asymptotically stable",
        "stabile",
        "semplicemente stabile",
    ),
)
UNSTABLE = Option(stability.UNSTABLE, ("not stable", "instable", "instabile"))
INCONCLUSIVE = Option(
    stability.INCONCLUSIVE,
    (
        "no conclusion",
        "nothing",
        "nothing can be concluded",
        "nothing can be said",
        "no information",
        "not applicable",
        "cannot tell",
        "undecided",
        "undetermined",
    ),
)

OF_A_LINEAR_SYSTEM = (ASYMPTOTICALLY_STABLE, STABLE, UNSTABLE)

# `stable` is never the key here: it is the tempting wrong reading of eigenvalues on the axis.
BY_LINEARIZATION = (ASYMPTOTICALLY_STABLE, STABLE, UNSTABLE, INCONCLUSIVE)

# Less than either `stable` or `unstable`, and all that some quick tests show.
NOT_ASYMPTOTICALLY_STABLE = Option(
    "not asymptotically stable", ("not AS", "non asymptotically stable")
)
