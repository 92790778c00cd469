"""Pairs (A, B) with a chosen controllability. Their duals serve observability."""

from sympy import Symbol

from generator.core import linear
from generator.core.structure import controllability_matrix, rank_lost_for
from generator.families.mechanism import Matrix, Stream, ensure
from generator.families.shared.disguise import largest, multiply, sparse, unimodular

k = Symbol("k")

# How many parameter values lose the property, in each case of the hard level.
LOSSES = {"lost-once": 1, "lost-twice": 2, "never-lost": 0}


def pair_of_rank(rng: Stream, n: int, rank: int, inputs: int = 1) -> tuple[Matrix, Matrix]:
    """Built with n - rank states that the input cannot reach, and then disguised."""
    A, B = sparse(rng, n, n), sparse(rng, n, inputs, size=2)
    for i in range(rank, n):
        A[i][:rank], B[i] = [0] * rank, [0] * inputs
    P, P_inverse = unimodular(rng, n, shears=n - 1)
    A, B = multiply(P, A, P_inverse), multiply(P, B)
    ensure(largest(A) <= 5 and largest(B) <= 3 and all(map(any, zip(*B, strict=True))))
    ensure(n <= sum(x != 0 for row in A for x in row) <= max(4, n * n - n + 1))
    pair = Matrix(A), Matrix(B)
    Kc = controllability_matrix(*pair)
    ensure(largest(Kc) <= 20 and linear.rank(Kc) == rank)
    # A zero row or column would give the answer away without any work.
    ensure(all(map(any, Kc.tolist())) and all(map(any, Kc.T.tolist())))
    ensure(inputs == 1 or rank == 1 or linear.rank(pair[1]) == inputs)
    return pair


def pair_with_parameter(rng: Stream, n: int, losses: int) -> tuple[Matrix, Matrix]:
    """A pair in k that loses controllability for `losses` values, all of them small."""
    # Upper Hessenberg with B along the first axis: det Kc is a product of the subdiagonal.
    H = Matrix(sparse(rng, n, n, size=2)).as_mutable()
    links = [rng.choice((-1, 1, 1, 2)) for _ in range(n)]
    for place, value in zip(rng.shuffled(range(n)), rng.sample(range(-4, 5), losses), strict=False):
        links[place] = k - value
    for i in range(1, n):
        H[i, :i] = [[0] * (i - 1) + [links[i]]]
    if losses == 0:
        row = rng.integer(0, n - 2)
        H[row, rng.integer(row, n - 2)] += k
    P, P_inverse = map(Matrix, unimodular(rng, n, shears=rng.integer(1, 2)))
    A, B = linear.product(P, Matrix(H), P_inverse), linear.tidy(P[:, 0] * links[0])
    ensure(sum(x.has(k) for x in (*A, *B)) <= 3)
    ensure(all(abs(c) <= 6 for x in (*A, *B) for c in x.as_coefficients_dict().values()))
    Kc = controllability_matrix(A, B)
    terms = [x.as_coefficients_dict() for x in Kc]
    ensure(all(k**3 not in x and max(map(abs, x.values())) <= 20 for x in terms) and Kc.has(k))
    ensure(len(rank_lost_for(Kc, k) or ()) == losses)
    return A, B
