import numpy as np
import pytest
from sympy import sqrt

from generator.core.linalg import Matrix
from generator.core.row_operations import cofactors, inversion, row_reduction
from tests.support.families import numeric


def replayed(M, stages):
    """The operations, done again in floating point, must give each stage's matrix."""
    rows = numeric(M)
    for stage in stages:
        for step in stage.operations:
            if step.kind == "swap":
                rows[[step.row, step.other]] = rows[[step.other, step.row]]
            elif step.kind == "scale":
                rows[step.row] *= float(step.times)
            else:
                rows[step.row] += float(step.times) * rows[step.other]
        assert np.allclose(rows, numeric(stage.matrix))
    return rows


@pytest.mark.parametrize("seed", range(12))
def test_reduction_ends_in_echelon_form_with_the_rank_s_rows(seed):
    rng = np.random.default_rng(seed)
    M = rng.integers(-2, 3, (4, 1 + seed % 4)) @ rng.integers(-1, 2, (1 + seed % 4, 3 + seed % 3))
    rows = replayed(Matrix(M), row_reduction(Matrix(M)))
    leads = [np.flatnonzero(abs(row) > 1e-9)[0] for row in rows if not np.allclose(row, 0)]
    assert leads == sorted(set(leads))
    assert len(leads) == np.linalg.matrix_rank(M)


@pytest.mark.parametrize(
    "rows", [[[0, 2], [3, 1]], [[1 + sqrt(2), 1], [1, 3]], [[2, 0, 1], [4, 0, 3], [1, 5, 0]]]
)
def test_both_ways_to_the_inverse(rows):
    M, n = Matrix(rows), len(rows)
    inverse = np.linalg.inv(numeric(M))
    assert np.allclose(replayed(M.row_join(Matrix.eye(n)), inversion(M))[:, n:], inverse)
    assert np.allclose(numeric(cofactors(M)).T / np.linalg.det(numeric(M)), inverse)
