"""What the tests of reading and comparing share."""

from generator.notation.reader import Unreadable, options_for, read, read_given
from generator.notation.values import OPEN_VOCABULARY, Kind, Vocabulary
from grader.compare import Equality, compare


def outcome(kind, key, text, vocabulary=OPEN_VOCABULARY):
    """`same` if any reading is, else `undecided` or `different`; or why it is unreadable."""
    kind = Kind(kind)
    if kind is Kind.CHOICE and not vocabulary.options:
        vocabulary = Vocabulary(options=options_for(key))
    if isinstance(key, str):
        key = read_given(kind, key, vocabulary)
    try:
        found = {compare(kind, key, reading) for reading in read(kind, text, vocabulary)}
    except Unreadable as error:
        return error.code
    order = Equality.SAME, Equality.UNDECIDED, Equality.DIFFERENT
    return next(x for x in order if x in found).value


def table(text):
    """(key, answer) pairs from lines of `key  ::  answer  ¦  answer`; ⏎ is a new line."""
    rows = (line.split("::") for line in text.strip().splitlines())
    return [
        (key.strip(), answer.strip().replace("⏎", "\n"))
        for key, answers in rows
        for answer in answers.split("¦")
    ]
