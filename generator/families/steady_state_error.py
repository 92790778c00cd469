"""The type of a feedback loop, its error constants, and its steady-state errors.

Givens: the plant `G`, and optionally a `controller` before it and `H` in the return path, each a
ratio of polynomials in s. The error is r - y, also with an `H`; the type and the constants are then
those of the unity-feedback loop with the same output. `r` is a reference of your own, a polynomial
in t, for the part `e_steady`. For `e_disturbance`, `disturbance` says whether d is added at the
plant's "input" (the default) or "output", and `d` is a polynomial in t (by default 1).

With a `parameter` there is a `stable_range`, and with `specs` such as "e_ramp <= 0.1" or
"Kv >= 10" a `gain_range`, in which the loop is stable and meets them. A bound on an error is on its
absolute value. `constants` are further letters, and `assume` restricts any of them.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from sympy import Expr, S, oo

from generator.core import static_errors, transfer
from generator.core.assumptions import Assumptions
from generator.core.numbers import is_infinite
from generator.core.parameter_space import ParameterSpace
from generator.core.static_errors import ErrorLoop, OriginLimit, rising, tidied
from generator.core.symbols import s, t
from generator.errors import InputError, located
from generator.families import steady_state_error_draws
from generator.families.common_parts import closed_loop_stability
from generator.families.common_parts import parameters as letters
from generator.families.common_parts.error_bounds import (
    CONSTANTS,
    ERRORS,
    FIGURES,
    add_gain_range,
    reciprocal,
    unsigned,
)
from generator.families.common_parts.parameters import answer_of
from generator.families.common_parts.specs import Spec, specs
from generator.families.framework import (
    HALF,
    QUARTER,
    Family,
    Kind,
    Level,
    NotApplicable,
    Part,
    Special,
    given,
    yes_no,
)
from generator.families.framework.parts import Rule
from generator.notation.values import Value

_OPTIONAL_BLOCK = given.Given(given.transfer_function().read, optional=True, default=S.One)

family = Family(
    "steady-state-error",
    topic="feedback",
    givens={
        "G": given.transfer_function(),
        "controller": _OPTIONAL_BLOCK,
        "H": _OPTIONAL_BLOCK,
        "r": given.expression(given.IN_T, optional=True),
        "d": given.expression(given.IN_T, optional=True),
        "disturbance": given.word("input", "output", optional=True),
        **letters.letter_givens(optional=True),
        "specs": specs(*FIGURES, optional=True),
    },
)
letters.add_space(family)


@family.check
def require_valid_givens(
    G: Expr, controller: Expr, H: Expr, r: Expr | None, d: Expr | None
) -> None:
    """Refuse a block that is zero or not rational, and an input that is no polynomial."""
    for name, block in {"G": G, "controller": controller, "H": H}.items():
        with located(f"given `{name}`"):
            if transfer.polynomials(block)[0].is_zero:
                raise InputError("it is zero, so there is no loop")
    for name, x in {"r": r, "d": d}.items():
        if x is not None and not (x.is_polynomial(t) and 0 < len(rising(x.xreplace({t: s}))) <= 6):
            raise InputError(
                f"`{name}` must be a polynomial in t of degree up to 5, such as 2 + 3t"
            )


@family.step
def closed(G: Expr, controller: Expr, H: Expr) -> ErrorLoop:
    """The closed loop's polynomials."""
    return ErrorLoop.of(G, controller, H)


@family.step
def limits(
    closed: ErrorLoop, r: Expr | None, d: Expr | None, disturbance: str | None
) -> dict[str, OriginLimit]:
    """The limit that defines each error constant and each error."""
    found = {name: closed.constant(order) for order, name in enumerate(CONSTANTS)}
    found |= {name: closed.error(order) for order, name in enumerate(ERRORS)}
    if r is not None:
        found["e_steady"] = static_errors.final_error(
            closed.from_reference, closed.characteristic, r
        )
    if d is not None or disturbance:
        top = closed.from_plant_output if disturbance == "output" else closed.from_plant_input
        found["e_disturbance"] = static_errors.final_error(top, closed.characteristic, d or S.One)
    return found


@family.check
def require_valid_loop(
    closed: ErrorLoop,
    parameters: letters.Constants,
    specs: tuple[Spec, ...],
    limits: dict[str, OriginLimit],
) -> None:
    """Refuse a closed loop that is not proper, and specifications with nothing to bound."""
    if len(rising(closed.characteristic)) < max(1, len(rising(closed.to_output))):
        raise InputError("the closed loop is not proper, so its response to a step has impulses")
    closed_loop_stability.require_solvable(closed.characteristic, parameters)
    for name in (x.name for x in specs if x.name not in limits):
        raise InputError(
            f"a bound on `{name}` needs the given `{'r' if name == 'e_steady' else 'd'}`"
        )


@family.step
def has_common_factor(closed: ErrorLoop) -> bool:
    """Whether a zero in the loop cancels one of its poles."""
    poles = transfer.ratio(transfer.lowest_terms(closed.from_plant_output, closed.characteristic))[
        1
    ]
    return poles.degree() < len(rising(closed.characteristic)) - 1


@family.step
def equivalent(closed: ErrorLoop) -> Expr:
    """The open loop that gives the same output under unity feedback."""
    if closed.from_reference == 0:
        raise NotApplicable
    return transfer.lowest_terms(closed.to_output, closed.from_reference)


@family.part(Kind.CHOICE, options=yes_no("stable", "asymptotically stable", "internally stable"))
def stable(closed: ErrorLoop) -> bool:
    """Whether the closed loop is asymptotically stable."""
    return closed_loop_stability.is_stable(closed.characteristic)


@family.step
def settles(closed: ErrorLoop, assume: Assumptions) -> bool:
    """Whether the loop is stable; with letters, whether it may be for some values of them."""
    p = closed.characteristic
    found = tuple(sorted(p.free_symbols - {s}, key=str))
    if not found:
        return closed_loop_stability.is_stable(p)
    if len(found) > 2 or not p.is_rational_function(*found):
        return True
    known = tuple(x for x in assume if x.expression.free_symbols <= set(found))
    space = ParameterSpace(found, known)
    return bool(closed_loop_stability.stable_set(p, space, ()) & space.assumed)


@family.part(Kind.NUMBER, name="type", aliases=lambda: {"I": S.One, "II": S(2), "III": S(3)})
def system_type(closed: ErrorLoop) -> int:
    """The number of poles at the origin of the equivalent open loop."""
    if closed.type is None:
        raise NotApplicable
    return closed.type


@family.step
def as_if_unity(G: Expr, controller: Expr, H: Expr) -> ErrorLoop:
    """The unity-feedback loop around the loop gain, whose error is r - Hy."""
    if H == 1:
        raise NotApplicable
    return ErrorLoop.of(G, controller * H)


@system_type.mistake("loop-gain-constants")
def type_of_the_loop_gain(as_if_unity: ErrorLoop) -> int | None:
    """A mistake: the type of the loop gain, where H is not 1."""
    return as_if_unity.type


def _accept_minus_infinity(part: Part) -> None:
    @part.diverges
    def signed(limits: dict[str, OriginLimit], settles: bool) -> Expr | None:
        """The also accepted answer -∞, if the limit is -∞ or holds a letter; otherwise None."""
        limit = limits[part.name]
        may_be_negative = limit.value == -oo or (limit.top / limit.bottom).free_symbols - {s}
        return -oo if may_be_negative and (settles or part.name in CONSTANTS) else None


def _add_constant(order: int) -> None:
    @family.part(Kind.NUMBER, name=CONSTANTS[order])
    def constant(closed: ErrorLoop) -> Expr:
        """The error constant: the limit at s = 0 of s**order times the open loop."""
        return unsigned(closed.constant(order).value)

    @constant.mistake("loop-gain-constants", credit=HALF)
    def of_the_loop_gain(as_if_unity: ErrorLoop) -> Expr | None:
        """A mistake: the constant of the loop gain, where H is not 1."""
        return _if_worked(as_if_unity.constant(order).value)

    @constant.mistake("leading-gain")
    def leading_gain(equivalent: Expr, closed: ErrorLoop) -> Expr | None:
        """The factor before the poles and zeros, in place of the gain at low frequency."""
        return transfer.transfer_constant(equivalent) if closed.type == order else None

    @constant.mistake("closed-loop-constant")
    def of_the_closed_loop(closed: ErrorLoop) -> Expr | None:
        """The closed loop's static gain in place of the open loop's."""
        return (
            None
            if order
            else _if_worked(OriginLimit(closed.to_output, closed.characteristic).value)
        )

    _accept_minus_infinity(constant)


def _if_worked(x: Expr) -> Expr | None:
    """The value, or None for 0 and infinity, which can be guessed and so earn no credit."""
    return None if x == 0 or is_infinite(x) else x


def _add_error(name: str, needs: tuple[str, ...], value: Callable[..., Expr]) -> Part:
    """Add and return the part for a steady-state error, whose key is `none` unless `settles`.

    `value` computes the error from the values that `needs` names.
    """

    def error(settles: bool, **values: Any) -> Expr | Special:
        found = unsigned(value(*(values[x] for x in needs)))
        return found if settles else Special.NONE

    rule = Rule(error, ("settles", *needs))
    part = Part(name, Kind.NUMBER, rule, Fraction(1 if name in ERRORS else 3), known=family.names)
    family.add(name, rule, part)

    @part.mistake("stability-not-checked")
    def as_if_stable(limits: dict[str, OriginLimit]) -> Expr:
        """A mistake: the final value theorem's result, although the loop is not stable."""
        return unsigned(limits[name].value)

    @part.mistake("unbounded-for-unstable", credit=HALF)
    def unbounded(settles: bool) -> Expr | None:
        """A mistake: infinity in place of `none` for an unstable loop."""
        return None if settles else oo

    _accept_minus_infinity(part)
    return part


def _add_unit_error(order: int) -> None:
    part = _add_error(ERRORS[order], (CONSTANTS[order],), lambda K: reciprocal(K, int(not order)))

    @part.mistake("one-added" if order else "one-forgotten", credit=QUARTER)
    def by_the_other_formula(closed: ErrorLoop, settles: bool) -> Expr | None:
        """A mistake: 1/Kp in place of 1/(1 + Kp), or 1/(1 + K) in place of 1/K for Kv or Ka."""
        K = _if_worked(closed.constant(order).value)
        return _if_worked(reciprocal(K, int(order > 0))) if settles and K else None

    @part.mistake("actuating-signal", credit=QUARTER)
    def at_the_summing_point(as_if_unity: ErrorLoop, settles: bool) -> Expr | None:
        """A mistake: the final value of r - Hy in place of that of r - y."""
        return _if_worked(as_if_unity.error(order).value) if settles else None

    @part.mistake("output-for-error", credit=QUARTER)
    def final_output(closed: ErrorLoop, settles: bool) -> Expr | None:
        """A mistake: the final value of y in place of the error, for a step."""
        error = _if_worked(closed.error(0).value)
        return tidied(1 - error) if settles and error and not order else None


def _superposed(r: Expr | None, limits: dict[str, OriginLimit], *errors: Any) -> Expr:
    """The error for the reference r, from a student's errors if those differ from the keys."""
    if r is None:
        raise NotApplicable
    terms = rising(r.xreplace({t: s}))
    used = [(c * max(1, k), errors[k], ERRORS[k]) for k, c in enumerate(terms[:3]) if c != 0]
    if len(terms) > 3 or not all(isinstance(x, Expr) for _, x, _ in used):
        return limits["e_steady"].value
    if all(x == unsigned(limits[name].value) for _, x, name in used):
        return limits["e_steady"].value
    if any(is_infinite(x) for _, x, _ in used):
        return oo
    return tidied(sum((c * x for c, x, _ in used), S.Zero))


def _disturbance_error(limits: dict[str, OriginLimit]) -> Expr:
    if "e_disturbance" not in limits:
        raise NotApplicable
    return limits["e_disturbance"].value


for _add in (_add_constant, _add_unit_error):
    for _order in range(3):
        _add(_order)
_add_error("e_steady", ("r", "limits", *ERRORS), _superposed)
e_disturbance = _add_error("e_disturbance", ("limits",), _disturbance_error)


@e_disturbance.mistake("output-for-error", credit=HALF)
def effect_on_the_output(e_disturbance: Value) -> Expr | None:
    """A mistake: the final value of y in place of the error, which is -y."""
    return _if_worked(-e_disturbance) if isinstance(e_disturbance, Expr) else None


@e_disturbance.mistake("other-entry", credit=QUARTER)
def entering_elsewhere(
    closed: ErrorLoop, d: Expr | None, disturbance: str | None, settles: bool
) -> Expr | None:
    """A mistake: the error if d entered on the plant's other side."""
    top = closed.from_plant_input if disturbance == "output" else closed.from_plant_output
    found = static_errors.final_error(top, closed.characteristic, d or S.One).value
    return _if_worked(found) if settles else None


@family.part(Kind.RANGE, points=3)
def stable_range(
    closed: ErrorLoop, space: ParameterSpace, G: Expr, controller: Expr, H: Expr
) -> Value:
    """The values of the parameter for which the closed loop is asymptotically stable."""
    return answer_of(
        closed_loop_stability.stable_set(closed.characteristic, space, (G, controller, H)), space
    )


add_gain_range(family)

_CONSTANTS_FIRST = ("type", "Kp", "Kv", "e_step", "e_ramp", "e_steady")
_DISTURBED = ("e_step", "e_ramp", "e_disturbance")
family.draws(
    easy=Level(("type-0", "type-1"), _CONSTANTS_FIRST),
    medium=Level(
        ("type-1", "type-2", "unstable", "sensor"),
        ("type", *ERRORS, "e_steady"),
        on_request={"disturbance": _DISTURBED},
    ),
    hard=Level(
        ("step-spec", "ramp-spec", "disturbance-spec"),
        ("stable_range", "gain_range"),
        on_request={"disturbance": _DISTURBED},
    ),
)(steady_state_error_draws.draw)
