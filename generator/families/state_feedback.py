"""State feedback: a gain that places the eigenvalues, and the gain on the reference.

Givens: `A` and `B`, with any number of inputs. `poles` lists the wanted eigenvalues, one for each
state, as in "-2 ± 3j, -5". Any `K` that gives them is right, and the key is `none` if no K does.
With `C`, and optionally `D`, there is a `reference_gain` if there are as many outputs as inputs.
`constants` names letters that stay in the answers, and `assume` says what is known of them.
With `time` = "discrete" the system is x(k+1) = Ax(k) + Bu(k), and poles of 0 ask for deadbeat.
"""

from typing import Any

from sympy import Expr

from generator.core import constants, linalg, pole_placement, transfer
from generator.core.assumptions import Assumptions
from generator.core.symbols import s
from generator.core.time_domain import CONTINUOUS, TimeDomain
from generator.families.common_parts import gain_design
from generator.families.common_parts.constants import GIVENS, add_known
from generator.families.common_parts.gain_design import Pair, Poles
from generator.families.framework import (
    QUARTER,
    Family,
    Kind,
    Matrix,
    NotApplicable,
    Special,
    Stream,
    ensure,
    given,
)
from generator.families.random_systems import placement_problems
from generator.families.random_systems.integer_algebra import sparse

family = Family(
    "state-feedback",
    topic="design",
    givens={
        "A": given.matrix(),
        "B": given.matrix(column=True),
        "C": given.matrix(optional=True),
        "D": given.matrix(optional=True),
        "poles": gain_design.POLES,
        "time": given.time(),
        **GIVENS,
    },
)

family.check(linalg.require_shapes)
family.check(gain_design.require_poles)
add_known(family, "A", "B", "C", "D", "poles")


@family.step
def pair(A: Matrix, B: Matrix) -> Pair:
    """The pair whose eigenvalues are placed."""
    return Pair(A, B, is_dual=False)


gain_design.add_fixed_modes(family, "uncontrollable_eigenvalues", "stabilizable")
gain_design.add_gain(family, "K")

System = tuple[Matrix, Matrix, Matrix, Matrix]


@family.step
def plant(A: Matrix, B: Matrix, C: Matrix | None, D: Matrix | None) -> System:
    """The four matrices, if there are as many outputs as inputs."""
    if C is None or C.rows != B.cols:
        raise NotApplicable
    return A, B, C, Matrix.zeros(C.rows) if D is None else D


@family.step
def loop_system(plant: System, pair: Pair, K: Matrix | Special, feedback: str) -> System:
    """The closed loop's matrices (A - BK, B, C - DK, D), with a K that may be a student's."""
    A, B, C, D = plant
    if not isinstance(K, Matrix) or K.shape != B.T.shape:
        raise NotApplicable
    gain = pair.converted(K, feedback)
    return pole_placement.closed_loop(A, B, gain), B, pole_placement.closed_loop(C, D, gain), D


@family.step
def loop_gain(loop_system: System, time: TimeDomain) -> Matrix | None:
    """The closed loop's static gain; None if it has no single equilibrium."""
    return pole_placement.static_gain(*loop_system, time.steady)


@family.step
def settles(poles: Poles | None, time: TimeDomain, known: Assumptions) -> bool:
    """Whether the wanted poles are stable. It ignores K, so a wrong K cannot change it."""
    if poles is None:
        raise NotApplicable
    return gain_design.are_stable(poles, time, known)


def _inverse(M: Matrix | None) -> Matrix | None:
    return None if M is None or linalg.rank(M) < M.rows else linalg.inverse(M)


@family.part(Kind.NUMBER, points=2)
def reference_gain(
    loop_gain: Matrix | None, settles: bool, known: Assumptions
) -> Expr | Matrix | Special:
    """The gain on a constant reference that makes the output tend to it, or `none`."""
    if settles and loop_gain is None:
        raise NotApplicable
    if not settles or (found := _inverse(loop_gain)) is None:
        return Special.NONE
    return transfer.unwrapped(constants.simplified_matrix(found, known))


@reference_gain.mistake("not-inverted", credit=QUARTER)
def the_static_gain(loop_gain: Matrix | None) -> Expr | Matrix | None:
    """A mistake: the closed loop's static gain in place of its inverse."""
    return (
        None if _inverse(loop_gain) is None or loop_gain is None else transfer.unwrapped(loop_gain)
    )


@reference_gain.mistake("open-loop-gain")
def for_the_plant(plant: System, time: TimeDomain) -> Expr | Matrix | None:
    """A mistake: the inverse of the plant's static gain, with no feedback."""
    found = _inverse(pole_placement.static_gain(*plant, time.steady))
    return None if found is None else transfer.unwrapped(found)


@reference_gain.mistake("continuous-static-gain", credit=QUARTER)
def at_zero(loop_system: System) -> Expr | Matrix | None:
    """The inverse of the closed loop's gain at z = 0, in place of z = 1."""
    found = _inverse(pole_placement.static_gain(*loop_system, CONTINUOUS.steady))
    return None if found is None else transfer.unwrapped(found)


_PLACING = ("wanted_polynomial", "K")
_FIXED = "uncontrollable_eigenvalues"


@family.draws(
    easy=placement_problems.level(("canonical",), _PLACING, 2, {"deadbeat": ("K",)}),
    medium=placement_problems.level(
        ("real-poles", "complex-poles"),
        (*_PLACING, "reference_gain"),
        2,
        {"deadbeat": ("K", "reference_gain")},
    ),
    hard=placement_problems.level(
        ("controllable", "uncontrollable"),
        (_FIXED, *_PLACING),
        3,
        {"two-inputs": _PLACING, "fixed-mode": (_FIXED, "stabilizable", "K"), "deadbeat": ("K",)},
    ),
    orders=(2, 3),
)
def draw(rng: Stream, level: str, case: str, order: int) -> dict[str, Any]:
    """Draw a pair and poles whose gain is in small numbers, and at `medium` an output too."""
    A, B, poles, time = placement_problems.draw(rng, level, case, order)
    givens: dict[str, Any] = {"A": A, "B": B, "poles": poles}
    if level == "medium":
        givens["C"] = C = linalg.from_rows(sparse(rng, 1, order))
        # Feedback keeps the numerator, and makes the wanted polynomial the denominator.
        top, bottom = (
            p.xreplace({s: time.steady})
            for p in (transfer.numerators(A, B, C)[0], gain_design.wanted_polynomial(poles))
        )
        ensure(top != 0 and abs(top) != bottom and (bottom / top).as_numer_denom()[1] <= 4)
    return givens | ({"time": time.name} if time.discrete else {})
