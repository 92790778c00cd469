"""The controllability matrix, its rank, and the parameter values that lose it.

Givens: `A` and `B` of x' = Ax + Bu, with any number of inputs; optionally `parameter`, a letter
or a list of two, in which their entries are polynomials or fractions. `constants` are further
letters, and `assume` restricts any of them. With `time` "discrete" the test is the same, and
means reachability; `controllable_to_zero` asks for the weaker property.
"""

from generator.core import controllability, linalg
from generator.families.common_parts import parameters, rank_tests
from generator.families.framework import Family, Kind, Matrix, given, yes_no

family = Family(
    "controllability",
    topic="structure",
    givens={
        "A": given.matrix(),
        "B": given.matrix(column=True),
        **parameters.letter_givens(optional=True),
        "time": given.time(),
    },
)
parameters.add_space(family)


@family.check
def check_shapes(A: Matrix, B: Matrix) -> None:
    """Raise InputError unless the sizes of A and B agree, and suit the letters in them."""
    linalg.require_shapes(A, B)
    parameters.require_small(A.rows, (*A, *B))


@family.step
def blocks(A: Matrix, B: Matrix) -> list[Matrix]:
    """B, AB, A²B, ..., one block for each state."""
    return controllability.krylov_blocks(A, B)


@family.part(Kind.MATRIX, points=3)
def Kc(blocks: list[Matrix]) -> Matrix:
    """The controllability matrix."""
    return linalg.side_by_side(blocks)


@family.step
def K(Kc: Matrix) -> Matrix:
    """Kc, under the name that the parts shared with `observability` use."""
    return Kc


def _as_givens(A: Matrix, B: Matrix) -> dict[str, Matrix]:
    return {"A": A, "B": B}


rank_tests.add_Kc_mistakes(Kc)
rank_tests.add_verdicts(family, "controllable", "reachable")
rank_tests.add_weaker_property(
    family, "controllable_to_zero", yes_no("controllable to zero", "controllable"), lambda A: A
)
rank_tests.add_draws(family, "Kc", "controllable", "inputs", _as_givens)
rank_tests.add_discrete_draws(family, "controllable", "controllable_to_zero", _as_givens)
