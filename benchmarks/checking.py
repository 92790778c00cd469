"""`kalmark.check` on short rational functions, against `parse_expr` with `simplify`.

Both get the key and the answer as text. No key or answer comes twice, so no result is remembered.
"""

import random
from collections.abc import Callable, Sequence
from itertools import product
from time import process_time

from sympy import simplify
from sympy.core.cache import clear_cache
from sympy.parsing.sympy_parser import parse_expr

import kalmark
from benchmarks.measuring import verdict

ROUNDS, EACH = 8, 30

Case = tuple[str, str, bool]  # the key, the answer, and whether it is right


def cases() -> list[Case]:
    """Right and wrong answers in turn, such as (7*s+21)/(s**2+10*s+22) for 7/(s+7)."""
    draw = random.Random(1)
    keys = draw.sample(list(product(range(2, 20), range(1, 20))), ROUNDS * EACH + 4)
    found = []
    for n, (gain, pole) in enumerate(keys):
        zero, slip = draw.randint(1, 9), n % 2
        answer = f"({gain}*s+{gain * zero})/(s**2+{pole + zero}*s+{pole * zero + slip})"
        found.append((f"{gain}/(s+{pole})", answer, not slip))
    return found


def ours(key: str, answer: str) -> bool:
    """Whether Kalmark marks the answer correct. It also diagnoses a wrong one."""
    return kalmark.check("expression", key, answer).verdict == "correct"


def sympys(key: str, answer: str) -> bool:
    """Whether `parse_expr` and `simplify` find the answer equal to the key."""
    return bool(simplify(parse_expr(answer) - parse_expr(key)) == 0)


def seconds(judge: Callable[[str, str], bool], answers: Sequence[Case]) -> float:
    """The processor time for these answers, starting with nothing in sympy's cache."""
    clear_cache()
    start = process_time()
    for key, answer, right in answers:
        if judge(key, answer) != right:
            raise SystemExit(f"{judge.__name__} misjudged {answer} for {key}")
    return process_time() - start


def main() -> None:
    """Print the time of both, and their ratio. They take turns, to share any drift in speed."""
    everything = cases()
    spent = dict.fromkeys((ours, sympys), 0.0)
    for judge in spent:  # first uses load code
        seconds(judge, everything[-4:])
    for n in range(ROUNDS):
        for judge in spent:
            spent[judge] += seconds(judge, everything[n * EACH : (n + 1) * EACH])
    fast, slow = (1000 * total / (ROUNDS * EACH) for total in spent.values())
    print(
        f"{ROUNDS * EACH} answers, half wrong: {fast:.2f} ms each; parse_expr and simplify: "
        f"{slow:.1f} ms; {slow / fast:.1f} times as fast {verdict(slow / fast >= 20, '20')}"
    )


if __name__ == "__main__":
    main()
