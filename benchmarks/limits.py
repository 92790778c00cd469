"""How long answers past a limit take to go to review, and the largest ones to be marked.

The work is done in a child process whose address space is capped.
"""

import resource
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from time import process_time

from generator.notation.printer import plain
from generator.notation.reader import Unreadable, read, read_given
from generator.notation.values import Form, Kind
from grader.compare import compare, in_form

MEGABYTES = 256  # beyond what the imports take
GOAL = 0.1  # seconds

KEYS = {
    Kind.NUMBER: "1/3",
    Kind.EXPRESSION: "1/(s + 1)",
    Kind.MATRIX: "[1 2; 3 4]",
    Kind.MULTISET: "{-1, -2}",
    Kind.RANGE: "0 < k < 8",
    Kind.POINTS: "{(0, 0)}",
}
PAST = [
    *(
        (Kind.NUMBER, text)
        for text in (
            "9^9^9",
            "9^9^9^9^9^9",
            "10^10000",
            "1e99999999999",
            "1e-99999",
            "0.5^(10^9)",
            "2^(10^9/7)",
            "pi^(10^9)",
            "(1+j)^(10^8)",
            "2^(sqrt(2)^200)",
            "exp(exp(exp(9)))",
            "exp(10^9*ln(9))",
            "sin(9^9999)",
            "sqrt(7^9999+2)",
            "12^(123456789/1000000007)",
            "*".join(["9^9999"] * 280),
            "+".join(f"1/{n}^3000" for n in range(2, 150)),
            "(" * 51 + "1" + ")" * 51,
            "(" * 2000,
            "√" * 1999 + "2",
            "2^" * 999 + "2",
            "1" * 2001,
            "1" * 10_000_000,
        )
    ),
    *(
        (Kind.EXPRESSION, text)
        for text in (
            "s^1001",
            "(s+1)^(10^100)",
            "((s+1)^999)^999",
            "(s+10^99)^999",
            "(s+1)^999*" * 150 + "s",
            "9^(s+9^9)",
            "+".join(f"sin({n}s)" for n in range(190)) + "+9^9^9",
            "1/(s+" * 51 + "1" + ")" * 51,
        )
    ),
    (Kind.MATRIX, "eye(99999)"),
    (Kind.MATRIX, "[" + "1 " * 990 + "9^9^9]"),
    (Kind.MATRIX, "[" + "ones(32) " * 200 + "]"),
    (Kind.MATRIX, "[" * 999 + "1" + "]" * 999),
    (Kind.MULTISET, "-1 (x999999999)"),
    (Kind.MULTISET, "(" * 40 + "1" + " (x32))" * 40),
    (Kind.RANGE, "k^1001 > 1"),
    (Kind.RANGE, "k < 9^9^9"),
    (Kind.RANGE, " or ".join(f"k={n}" for n in range(200))),
    (Kind.POINTS, "(9^9^9, 0)"),
]
WITHIN = [
    (Kind.NUMBER, "9^9999"),
    (Kind.NUMBER, "(" * 50 + "1" + ")" * 50),
    (Kind.NUMBER, "+".join(f"√{n}" for n in range(2, 99))),
    (Kind.EXPRESSION, "(s+1)^1000"),
    (Kind.EXPRESSION, "(s+0.5)^1000"),
    (Kind.EXPRESSION, "(a+b+c+d+f+g+s)^999"),
    (Kind.EXPRESSION, "(sin(s)+e^s+1.0)^500"),
    (Kind.EXPRESSION, "+".join(f"1/(s+{n})" for n in range(190))),
    (Kind.EXPRESSION, "+".join(f"sin({n}s)" for n in range(190))),
    (Kind.EXPRESSION, "+".join(f"1/{n}s" for n in range(1, 60))),
    (Kind.EXPRESSION, "1/(s+" * 12 + "1" + ")" * 12),
    (Kind.MATRIX, "[" + "1.0 " * 490 + "]"),
    (Kind.MULTISET, ",".join(f"{n}.5" for n in range(200))),
    (Kind.RANGE, " or ".join(f"k={n % 16}" for n in range(32))),
    (Kind.RANGE, "k^4 - 9k^2 + k > -7"),
]


def settle(kind: Kind, text: str) -> tuple[float, str]:
    """The seconds that marking takes, and the reason for review if there is one."""
    key, start = read_given(kind, KEYS[kind]), process_time()
    try:
        for reading in read(kind, text):
            compare(kind, key, reading)
            in_form(Form.LOWEST_TERMS, reading)
            plain(reading.value)
    except Unreadable as error:
        error.message()
        return process_time() - start, error.code
    return process_time() - start, ""


def capped() -> None:
    """Limit this process's memory to a little above what it uses now."""
    settle(Kind.EXPRESSION, "exp(-s)/(s+1.5)"), settle(Kind.NUMBER, "1+")  # first uses load code
    pages = int(Path("/proc/self/statm").read_text().split()[0])
    cap = pages * resource.getpagesize() + MEGABYTES * 2**20
    resource.setrlimit(resource.RLIMIT_AS, (cap, cap))


def main() -> None:
    """Print the slowest of the answers that are past a limit, or just within it."""
    with ProcessPoolExecutor(1, initializer=capped) as pool:
        past, within = (list(pool.map(settle, *zip(*x, strict=True))) for x in (PAST, WITHIN))
    for title, results, answers in (("past", past, PAST), ("at", within, WITHIN)):
        (seconds, _), (_, text) = max(zip(results, answers, strict=True))
        reviewed = sum(bool(code) for _, code in results)
        print(f"{len(answers)} answers {title} the limits, {reviewed} to review")
        print(f"  slowest: {seconds:.3f} s, for {text[:40]}")
    print(f"Memory was capped at {MEGABYTES} MB beyond the imports.")
    if not all(code and seconds < GOAL for seconds, code in past):
        raise SystemExit(f"an answer past a limit did not go to review within {GOAL} s")


if __name__ == "__main__":
    main()
