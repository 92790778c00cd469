"""What the tests of transfer functions and responses share: random systems, and numbers."""

import numpy as np

from generator.core.linalg import Matrix
from generator.core.modes import approximately
from generator.core.symbols import s, t
from generator.sheets.figures.numeric import evaluator

TIMES = (0.0, 0.25, 0.5, 0.75, 1.0)
POINTS = (0.3 + 0.7j, -1.1 + 2.3j, 4.2 - 0.4j)


def random_system(rng, n, inputs=1, outputs=1):
    """With enough zeros that factors cancel and eigenvalues repeat now and then."""
    shapes = (n, n), (n, inputs), (outputs, n), (outputs, inputs)
    return [Matrix((rng.integers(-3, 4, x) * (rng.random(x) < 0.6)).tolist()) for x in shapes]


def in_time(y, times=TIMES):
    """An array with one matrix for each time; an expression counts as 1 by 1."""
    return _sampled(y, t, np.array(times, dtype=complex))


def in_frequency(G):
    return _sampled(G, s, np.array(POINTS))


def _sampled(x, variable, values):
    def entry(e):
        return evaluator(e, [variable])([values]) + 0 * values

    return np.array([[entry(e) for e in row] for row in Matrix([x]).tolist()]).transpose(2, 0, 1)


def same_roots(exact, numbers):
    """Compared as polynomials, which repeated roots do not blur."""
    ours = np.poly([complex(approximately(x)) for x in exact])
    return len(exact) == len(numbers) and np.allclose(ours, np.poly(numbers), atol=1e-6)
