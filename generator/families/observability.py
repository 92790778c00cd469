"""The observability matrix, its rank, and the parameter values that lose it.

Givens: `A` and `C` of x' = Ax, y = Cx, with any number of outputs; optionally `parameter`, a letter
or a list of two, in which their entries are polynomials or fractions. `constants` are further
letters, and `assume` restricts any of them. With `time` "discrete" the test is the same, and
`reconstructible` asks for the weaker property that the outputs tell the last state.
"""

from generator.core import controllability, linalg
from generator.families.common_parts import parameters, rank_tests
from generator.families.framework import Family, Kind, Matrix, given, yes_no

family = Family(
    "observability",
    topic="structure",
    givens={
        "A": given.matrix(),
        "C": given.matrix(),
        **parameters.letter_givens(optional=True),
        "time": given.time(),
    },
)
parameters.add_space(family)


@family.check
def require_shapes_fit(A: Matrix, C: Matrix) -> None:
    """Refuse an A that is not square or is too large, or a C that does not match it."""
    linalg.require_shapes(A, C=C)
    parameters.require_small(A.rows, (*A, *C))


@family.step
def blocks(A: Matrix, C: Matrix) -> list[Matrix]:
    """The blocks Cᵀ, AᵀCᵀ, ... of the observability matrix."""
    return controllability.krylov_blocks(A.T, C.T)


@family.part(Kind.MATRIX, points=3)
def Ko(blocks: list[Matrix], observability_matrix: str) -> Matrix:
    """The observability matrix, laid out by the course's convention."""
    return controllability.in_layout(linalg.side_by_side(blocks), observability_matrix)


@family.step
def K(Ko: Matrix) -> Matrix:
    """The test matrix: Ko with its blocks side by side.

    A square Ko is left as it is, since transposing changes neither rank nor determinant.
    """
    return Ko.T if Ko.rows > Ko.cols else Ko


def _as_givens(A: Matrix, B: Matrix) -> dict[str, Matrix]:
    """The dual of a drawn pair."""
    return {"A": A.T, "C": B.T}


rank_tests.add_Ko_mistakes(Ko)
rank_tests.add_verdicts(family, "observable")
rank_tests.add_weaker_property(family, "reconstructible", yes_no("reconstructible"), lambda A: A.T)
rank_tests.add_draws(family, "Ko", "observable", "outputs", _as_givens)
rank_tests.add_discrete_draws(family, "observable", "reconstructible", _as_givens)
