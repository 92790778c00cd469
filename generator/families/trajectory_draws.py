"""Drawing a system, an initial state and an input whose responses have small coefficients."""

from typing import Any

from sympy import Add, DiracDelta, Expr, Rational, S, cos, denom, exp, sin

from generator.core import laplace, sequences, transfer
from generator.core.symbols import k, s, t
from generator.families.common_parts import transfer_functions
from generator.families.framework import Matrix, Stream, ensure
from generator.families.random_systems import state_space
from generator.families.random_systems.integer_algebra import largest, sparse


def system_and_input(rng: Stream, level: str, case: str, order: int) -> dict[str, Any]:
    """Draw the givens of `trajectory` for one case."""
    *rates, rate = rng.sample((-5, -4, -3, -2, -1, 1, 2), order + 1)
    spectrum: list[complex] = list(rates)
    if case == "complex":
        spectrum = [state_space.complex_pair(rng, -2, 0)]
    elif case == "defective":
        spectrum[1] = spectrum[0]
    shape = {
        "step": S.One,
        "ramp": t,
        "exponential": exp(rate * t),
        "resonant": exp(rates[0] * t),
        "sinusoid": rng.choice((sin, cos))(rng.integer(1, 2) * t),
    }.get(case, rng.choice((S.One, exp(rate * t))))
    drawn = state_space.system(rng, spectrum, direct=rng.chance(2 if level == "hard" else 1, 4))
    x0 = sparse(rng, order, 1)
    # Every mode shows in both responses.
    free = drawn._replace(B=x0, D=[[0]])
    ensure(
        not state_space.cancelled_eigenvalues(drawn, spectrum)
        and not state_space.cancelled_eigenvalues(free, spectrum)
    )
    A, B, C, D = drawn.givens().values()
    G = transfer.transfer_function(A, B, C, D)
    forced = laplace.expansion(transfer.lowest_terms(G * laplace.transform(shape)))
    size = transfer_functions.clearing_gain((c for _, c in forced.terms), most=10)
    size *= rng.choice((1, 2, 3) if size == 1 else (1,)) * rng.choice((1, 1, -1))
    free_transforms = Matrix([transfer.transfer_function(A, Matrix(x0), Matrix.eye(order))])
    coefficients = [c for F in free_transforms for _, c in laplace.expansion(F).terms]
    ensure(largest(coefficients) <= 12 and all(denom(c) <= 2 for c in coefficients))
    return {**drawn.givens(), "x0": [x for (x,) in x0], "u": size * shape}


def discrete_system_and_input(rng: Stream, case: str, order: int) -> dict[str, Any]:
    """Draw the givens for a case in discrete time, in whole numbers, with A perhaps halved."""
    scale = rng.choice((1, 2, 2))
    *rates, rate = rng.sample([x for x in (-3, -2, -1, 1, 2, 3, 4) if x != scale], order + 1)
    spectrum: list[complex] = list(rates)
    if case == "complex":
        spectrum = [rng.choice((1j, 1 + 1j, -1 + 1j, 2j))]
    elif case in ("defective", "pole-at-zero"):
        spectrum[1] = spectrum[0] if case == "defective" else 0
    shape = {
        "step": S.One,
        "impulse": DiracDelta(k),
        "ramp": k,
        "geometric": Rational(rate, scale) ** k,
        "resonant": Rational(rates[0], scale) ** k,
    }.get(case, rng.choice((S.One, S.One, DiracDelta(k))))
    drawn = state_space.system(rng, spectrum, direct=rng.chance(1, 4))
    x0 = sparse(rng, order, 1)
    for each in (drawn, drawn._replace(B=x0, D=[[0]])):
        ensure(not state_space.cancelled_eigenvalues(each, spectrum))
    A, B, C, D = (drawn.givens() | {"A": Matrix(drawn.A) / scale}).values()
    forced = Matrix([transfer.transfer_function(A, B, C, D)])[0] * sequences.transform(shape)
    size = transfer_functions.clearing_gain(_coefficients(forced), most=10)
    size *= rng.choice((1, 2, 3) if size == 1 else (1,)) * rng.choice((1, 1, -1))
    free = Matrix([transfer.transfer_function(A, Matrix(x0), Matrix.eye(order))])
    coefficients = [c for F in free for c in _coefficients(s * F)]
    ensure(largest(coefficients) <= 12 and all(denom(c) <= 2 for c in coefficients))
    return {"A": A, "B": B, "C": C, "D": D, "x0": [x for (x,) in x0], "u": size * shape}


def _coefficients(F: Expr) -> list[Expr]:
    """The coefficients in the sequence that has this z-transform."""
    return [y.as_coeff_Mul()[0] for y in Add.make_args(sequences.expansion(F).signal)]
