"""The checks that the givens of `trajectory` make one system with something to respond to."""

from typing import TypeAlias

from sympy import Expr, Symbol

from generator.core import sequences, signals, transfer
from generator.core.assumptions import Assumptions
from generator.core.delays import delayed_terms, require_causal
from generator.core.modes import terms_of
from generator.core.time_domain import TimeDomain
from generator.errors import InputError, located
from generator.families.common_parts import transfer_functions
from generator.families.common_parts.transfer_functions import Matrices
from generator.families.framework import Matrix

Signal: TypeAlias = Expr | Matrix  # a column, if there are several
Entries: TypeAlias = tuple[Expr, ...] | None

_LONGEST = 12  # the most terms in an input, and its highest power of t


def require_a_cause(A: Matrix | None, B: Matrix | None, x0: Entries, u: Entries) -> None:
    """Raise InputError if there is neither `x0` nor `u`, or `x0` lacks A, or A and `u` lack B."""
    if x0 is None and u is None:
        raise InputError("`trajectory` needs the input `u`, the initial state `x0`, or both")
    if A is None and x0 is not None:
        raise InputError("`x0` needs the matrix `A`; a transfer function alone starts at rest")
    if A is not None and u is not None and B is None:
        raise InputError("the input `u` needs the matrix `B`")


def require_matching_sizes(
    A: Matrix | None,
    B: Matrix | None,
    C: Matrix | None,
    x0: Entries,
    u: Entries,
    states: tuple[Symbol, ...] | None,
) -> None:
    """Refuse matrices that do not fit, or an x0, u or list of states of the wrong length."""
    if A is not None:
        nothing = Matrix.zeros(A.rows, 1)
        transfer_functions.system(
            A, nothing if B is None else B, nothing.T if C is None else C, None
        )
        for name, listed in (("x0", x0), ("states", states)):
            if listed and len(listed) != A.rows:
                raise InputError(
                    f"{name} has {len(listed)} entries, but A has order {A.rows}; "
                    "give one for each state"
                )
    if u and B is not None and len(u) != B.cols:
        raise InputError(
            f"u has {len(u)} entries, but B has {B.cols} columns; give one for each input"
        )
    if u and A is None and len(u) > 1:
        raise InputError("`G` has one input; for several, give `A`, `B` and `C`")


def require_one_system(
    A: Matrix | None,
    known: Assumptions,
    time: TimeDomain,
    system: Matrices | None = None,
    G: Signal | None = None,
) -> None:
    """Refuse no system at all, a G that is not causal, or a G that the matrices contradict."""
    if G is None:
        if A is None:
            raise InputError("`trajectory` needs the given `A`, or the transfer function `G`")
    elif A is None and time.discrete:
        with located("given `G`"):
            sequences.require_causal(Matrix([G])[0])
    elif A is None:
        with located("given `G`"):
            for shift, F in delayed_terms(Matrix([G])[0]).items():
                require_causal(shift.delay, known)
                signals.require_proper(F)
    elif system is None or not _is_transfer_function_of(system, G):
        raise InputError("`G` is not C(sI - A)⁻¹B + D; give either `G` or the matrices")


def _is_transfer_function_of(system: Matrices, G: Signal) -> bool:
    """Whether G is the system's transfer function, however it is written."""
    own = transfer.transfer_function(*system)
    if isinstance(own, Matrix) or isinstance(G, Matrix) or own == G:
        return bool(own == G)
    return all(transfer.lowest_terms(x) == 0 for x in delayed_terms(G - own).values())


def require_short_inputs(u: Entries, known: Assumptions, time: TimeDomain) -> None:
    """Refuse an input with no rational transform, or with too many terms or powers of t."""
    with located("given `u`"):
        if time.discrete:
            for y in u or ():
                sequences.transform(y)
            return
        for terms in (terms_of(x.added) for y in u or () for x in signals.onsets(y, known)):
            if max([len(terms), *(mode.power for mode in terms)]) > _LONGEST:
                raise InputError(f"an input may have {_LONGEST} terms at most, up to t^{_LONGEST}")


def require_k_free(
    constants: tuple[Symbol, ...], states: tuple[Symbol, ...] | None, time: TimeDomain
) -> None:
    """Refuse a constant or state called k in discrete time, where the responses are in k."""
    if time.discrete and Symbol("k") in (*constants, *(states or ())):
        raise InputError("`k` counts the time in these responses; declare another letter")


CHECKS = (
    require_k_free,
    require_a_cause,
    require_matching_sizes,
    require_one_system,
    require_short_inputs,
)
