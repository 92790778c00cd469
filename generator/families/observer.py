"""Observers: a gain that places the eigenvalues of the estimation error.

Givens: `A` and `C`, with any number of outputs. `poles` lists the wanted eigenvalues, one for each
state, as in "-2 ± 3j, -5". Any `L` that gives them is right, and the key is `none` if no L does.
`B` is optional, and is only printed. `constants` names letters that stay in the answers, and
`assume` says what is known of them. With `time` = "discrete" the system is x(k+1) = Ax(k) + Bu(k),
and the observer predicts the next state from the present output.
"""

from typing import Any

from generator.core import linalg
from generator.families.common_parts import gain_design
from generator.families.common_parts.constants import GIVENS, add_known
from generator.families.common_parts.gain_design import Pair
from generator.families.framework import Family, Matrix, Stream, given
from generator.families.random_systems import placement_problems

family = Family(
    "observer",
    topic="design",
    givens={
        "A": given.matrix(),
        "B": given.matrix(column=True, optional=True),
        "C": given.matrix(),
        "poles": gain_design.POLES,
        "time": given.time(),
        **GIVENS,
    },
)


@family.check
def require_shapes(A: Matrix, B: Matrix | None, C: Matrix) -> None:
    """Refuse matrices whose sizes do not fit."""
    linalg.require_shapes(A, B, C)


family.check(gain_design.require_poles)
add_known(family, "A", "C", "poles")


@family.step
def pair(A: Matrix, C: Matrix) -> Pair:
    """The dual pair (Aᵀ, Cᵀ), whose state feedback gain is the transpose of L."""
    return Pair(A.T, C.T, is_dual=True)


gain_design.add_fixed_modes(family, "unobservable_eigenvalues", "detectable")
gain_design.add_gain(family, "L")

_PLACING = ("wanted_polynomial", "L")
_FIXED = "unobservable_eigenvalues"
_DEADBEAT = {"deadbeat": ("L",)}


@family.draws(
    easy=placement_problems.level(("canonical",), _PLACING, 2, _DEADBEAT),
    medium=placement_problems.level(("real-poles", "complex-poles"), _PLACING, 2, _DEADBEAT),
    hard=placement_problems.level(
        ("observable", "unobservable"),
        (_FIXED, *_PLACING),
        3,
        {"two-outputs": _PLACING, "fixed-mode": (_FIXED, "detectable", "L"), **_DEADBEAT},
    ),
    orders=(2, 3),
)
def draw(rng: Stream, level: str, case: str, order: int) -> dict[str, Any]:
    """Draw a problem of state feedback, and take its dual."""
    dual_case = case.replace("observable", "controllable").replace("outputs", "inputs")
    A, B, poles, time = placement_problems.draw(rng, level, dual_case, order)
    return {"A": A.T, "C": B.T, "poles": poles} | ({"time": time.name} if time.discrete else {})
