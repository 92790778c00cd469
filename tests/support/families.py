"""What the families' tests share."""

import numpy as np

from generator import families
from generator.core.conventions import DEFAULT_CONVENTIONS
from generator.families.framework import LEVELS, Stream, pose, solve


def solved(family, conventions=DEFAULT_CONVENTIONS, **givens):
    return solve(families.get(family), givens, conventions)


def drawn(family, per_case=2, levels=LEVELS, conventions=DEFAULT_CONVENTIONS, time=None):
    """(level, case, problem) for some seeded draws of every case, or of those in one `time`."""
    definition = families.get(family)
    for level in levels:
        for case in definition.level(level).all_cases:
            if time and case.startswith("discrete-") != (time == "discrete"):
                continue
            for i in range(per_case):
                givens = definition.draw(Stream("test", family, level, case, i), level, case)
                yield level, case, pose(definition, givens, conventions)


def numeric(M, dtype=float):
    return np.array(M.tolist(), dtype=dtype)
