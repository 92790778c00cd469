"""Judging distinct rational functions, half of them wrong, against parse_expr and simplify."""

import random
from collections.abc import Callable
from time import process_time

from sympy import Expr, Mul, apart, expand, simplify
from sympy.core.cache import clear_cache
from sympy.parsing.sympy_parser import parse_expr

from generator.core.symbols import s
from generator.notation.reader import read
from generator.notation.values import Kind, Vocabulary
from grader.compare import Equality, compare

ANSWERS = 200

Case = tuple[Expr, str, bool]  # the key, the answer, and whether it is right


def cases(count: int, seed: int) -> list[Case]:
    """Of order 2 to 4, answered in turn factored, multiplied out and in partial fractions."""
    draw = random.Random(seed)
    found: dict[Expr, Case] = {}
    while len(found) < count:
        zero, *poles = draw.sample(range(1, 13), draw.randint(3, 5))
        gain, right = draw.randint(1, 9), len(found) % 2 == 0
        bottom = Mul(*(s + pole for pole in poles))
        key, top = gain * (s + zero) / bottom, gain * (s + zero) + (0 if right else 1)
        form = len(found) % 3
        answer = apart(top / bottom) if form == 2 else top / (expand(bottom) if form else bottom)
        found.setdefault(key, (key, str(answer), right))
    return list(found.values())


def ours(key: Expr, text: str) -> bool:
    """Whether Kalmark finds the text equal to the key."""
    readings = read(Kind.EXPRESSION, text, Vocabulary({"s": s}))
    return any(compare(Kind.EXPRESSION, key, x) is Equality.SAME for x in readings)


def sympys(key: Expr, text: str) -> bool:
    """Whether sympy's `parse_expr` and `simplify` find the text equal to the key."""
    return bool(simplify(parse_expr(text) - key) == 0)


def milliseconds(judge: Callable[[Expr, str], bool], answers: list[Case]) -> float:
    """The time that `judge` takes for one answer."""
    for key, text, _ in cases(3, seed=0):  # first uses load code
        judge(key, text)
    clear_cache()
    start = process_time()
    for key, text, right in answers:
        if judge(key, text) != right:
            raise SystemExit(f"{judge.__name__} misjudged {text} for {key}")
    return (process_time() - start) * 1000 / len(answers)


def main() -> None:
    """Print the time of both judges, and their ratio."""
    answers = cases(ANSWERS, seed=1)
    fast, slow = (milliseconds(judge, answers) for judge in (ours, sympys))
    print(f"{ANSWERS} distinct rational functions, half of them wrong")
    print(f"  Kalmark: {fast:.2f} ms each; parse_expr and simplify: {slow:.1f} ms")
    print(f"  {slow / fast:.0f} times as fast")


if __name__ == "__main__":
    main()
