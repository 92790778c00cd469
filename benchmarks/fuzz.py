"""Coverage-guided fuzzing of the reader: `python -m benchmarks.fuzz [SECONDS]`, with atheris.

No text may raise anything but `Unreadable` or take long, and each reading must print, and equal
itself. The first byte picks the kind; bytes above 127 stand for whole words of the notation.
"""

import os
import re
import sys
import time
import traceback
from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec

SECONDS = 30
SLOW = 2.0  # seconds of processor time, under instrumentation

WORDS = re.findall(
    r"\S+",
    r"""sqrt( exp( sin( cos( tan( ln( abs( asin( cosh( e^ e^- ^2 ^-1 ^(1/3) ^999 9^ pi inf lambda x1
    x2 Kp 0.33 1,5 1e9 1e-400 99999 (s+1) 1/ 2j u(t) \frac \sqrt \left( \right) \pm \\ \cup
    \begin{bmatrix} \end{bmatrix} \text{ diag( eye( zeros( np.array( [1_2;3_4] [[ ]] (x2) double
    _and_ _or_ _in_ not_ except_ between_ all none <= >= != 0<k<8 (0,8) k> λ1= λ2,3= x1= x2= ± ∓ √
    ² ⁻ ₁ ¾ ∞ ∈ ∪ ∖ ∅ ≈ × π − ° stable yes origin (0,0) sqrt(2) -1""",
)


def text_of(data: bytes) -> str:
    """The answer that the fuzzer's bytes stand for."""
    return "".join(chr(b) if b < 128 else WORDS[b % len(WORDS)].replace("_", " ") for b in data)


def target() -> Callable[[bytes], None]:
    """Imports the product, so call it where atheris is watching."""
    from sympy import Integer, Symbol

    from generator.notation.printer import plain
    from generator.notation.reader import Unreadable, options_for, read, read_given
    from generator.notation.values import OPEN_VOCABULARY, READABLE_KINDS, Form, Vocabulary
    from grader.compare import Equality, compare, in_form, matching, too_few_digits

    names = {name: Symbol(name) for name in ("s", "t", "k", "x1", "x2", "Kp")} | {"u": Integer(2)}
    problem = Vocabulary(names, names["k"], 2, options_for("stable"))
    samples = ("1/3", "exp(-t)/(s+1)", "[1 2; 3 k]", "{-1, 2j}", "0<k<8", "{(0, 1)}", "stable")
    keys = {
        kind: read_given(kind, text) for kind, text in zip(READABLE_KINDS, samples, strict=True)
    }

    def judge(data: bytes) -> None:
        kind = READABLE_KINDS[data[0] % len(READABLE_KINDS)]
        try:
            readings = read(kind, text_of(data[1:]), problem if data[0] & 64 else OPEN_VOCABULARY)
        except Unreadable as error:
            error.message()
            return
        for reading in readings:
            plain(reading.value)
            for measure in (compare, matching, too_few_digits):
                measure(kind, keys[kind], reading)
            for form in Form:
                in_form(form, reading)
            if compare(kind, reading.value, reading) is Equality.DIFFERENT:
                raise AssertionError("differs from itself")

    return judge


def main() -> None:
    """Fuzz the reader for the seconds given, and print each fault found."""
    if find_spec("atheris") is None:
        print("Fuzzing needs atheris: pip install '.[fuzz]'")
        return
    atheris = import_module("atheris")
    with atheris.instrument_imports(include=["generator", "grader"]):
        judge = target()
    seconds = int(sys.argv[1]) if sys.argv[1:] else SECONDS
    deadline = time.monotonic() + seconds
    faults: set[str] = set()
    runs, slowest = 0, 0.0

    def one(data: bytes) -> None:
        nonlocal runs, slowest
        start, fault = time.process_time(), ""
        try:
            judge(data or b"\0")
        except Exception as error:  # every fault is reported, and the search goes on
            place = traceback.extract_tb(error.__traceback__)[-1]
            fault = f"{type(error).__name__} in {place.name}, line {place.lineno}"
        spent = time.process_time() - start
        fault = fault or (f"{spent:.1f} s" if spent > SLOW else "")
        runs, slowest = runs + 1, max(slowest, spent)
        if fault and fault not in faults:
            faults.add(fault)
            print(f"{fault}: first byte {data[0]}, {text_of(data[1:])!r}", flush=True)
        if time.monotonic() > deadline:
            print(
                f"{runs} texts in {seconds} s: {len(faults)} faults, slowest {slowest:.2f} s",
                flush=True,
            )
            os._exit(bool(faults))  # libFuzzer never returns

    atheris.Setup([sys.argv[0], "-max_len=120", "-timeout=120", "-verbosity=0", *sys.argv[2:]], one)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
