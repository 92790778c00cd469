"""Splitting runs of letters such as `te^`, `ksin` and `Kps` into symbols and functions."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from sympy import Expr, Symbol

from generator.core.symbols import k
from generator.notation.ambiguity import Ambiguities
from generator.notation.normalize import GREEK
from generator.notation.trees import IMPULSE, INFINITY, ONE, PI, STEP, E, J, Node, tree_of

_CIRCULAR = ("sin", "cos", "tan", "cot", "sec", "csc")
_INVERTIBLE = (*_CIRCULAR, "sinh", "cosh", "tanh", "coth", "sech", "csch")

FUNCTIONS = {
    **{name: name for name in (*_INVERTIBLE, "exp", "sqrt", "cbrt")},
    **{f"{arc}{name}": f"a{name}" for name in _INVERTIBLE for arc in ("a", "arc")},
    **{f"{area}{name}h": f"a{name}h" for name in _CIRCULAR for area in ("ar", "arg")},
    **{"ln": "log", "log": "log", "log10": "log10", "log2": "log2", "abs": "Abs", "cosec": "csc"},
    **{"sen": "sin", "tg": "tan", "cotg": "cot", "cotan": "cot", "arctg": "atan"},
    **{"senh": "sinh", "tgh": "tanh", "cosech": "csch", "cotanh": "coth", "arcsen": "asin"},
}
INVERSES = {name: f"a{name}" for name in _INVERTIBLE}

_CONSTANTS = {"e": E, "i": J, "j": J, "pi": PI, "π": PI} | dict.fromkeys(
    ("inf", "infty", "infinity", "oo"), INFINITY
)
_GREEK_NAMES = {letter: name for name, letter in GREEK.items()}
_GREEK_NAME = "|".join(sorted(set(GREEK) - {"pi"}, key=len, reverse=True))
_ANY_NAME = re.compile(
    rf"(?P<stem>{_GREEK_NAME}|lamda|[A-Za-zα-ορ-ωΑ-Ω])(?P<index>_?[0-9]+|_[A-Za-z][A-Za-z0-9]*)?"
)
RAMP = "ramp"
# The names of signals: words, which mean nothing else, and letters, which may be a problem's own.
_SIGNAL = re.compile(
    rf"(?:(?P<{STEP}>(?i:(?:unit_?|u)?step|heaviside(?:theta)?|sca(?:l|lino)?|gradino|escalon"
    r"|echelon|sprung)|u_s|(?:δ|delta|u)_?-1|1_\+)"
    rf"|(?P<{IMPULSE}>(?i:dirac(?:_?delta)?|imp(?:uls[eo]?)?)|(?:δ|delta)_?0)"
    rf"|(?P<{RAMP}>(?i:ram(?:p[ae]?)?)|(?:δ|delta|u)_?-2)"
    r"|(?P<letter>[1uUhHθΘεσΓδr]|[Tt]heta|epsilon|sigma|Gamma|[Dd]elta))"
    r"(?=(?:(?<!^1)(?<!\W1) )?\((?P<argument>(?:[^()]|\([^()]*\)){1,60})\))"
)
_SIGNAL_LETTERS = {
    "δ": IMPULSE,
    "delta": IMPULSE,
    "Delta": IMPULSE,
    "r": RAMP,
}  # the rest are steps
_SHIFTED_TIME = {
    "t": re.compile(r" *(?:t *(?:[-+].*)?|.*- *t *)"),
    "k": re.compile(r" *(?:k *(?:[-+].*)?|.*[-+] *k *)"),
}
# Functions that we do not evaluate, and whose letters could pass for a product.
_OTHER_FUNCTION = re.compile(
    r"(?:sinc|sgn|sign|erfc?|max|min|mod|arg|re|im|lg|ld|sh|ch|det|tr|cis|ceil|rect|tri|exp2"
    r"|exp10|expm1?|logm|log1p|sqrtm|a(?:rc)?tan2|a?(?:sin|cos|tan)d)(?:(?:\^|\*\*)\d+)?\(",
    re.IGNORECASE,
)
_LONGEST_PRODUCT = 3  # more single letters in a row than this are a word


class Name(NamedTuple):
    """A symbol, constant or function found in a text, with its span."""

    start: int
    end: int
    meaning: Node | str  # a value, or a function's name


class Names:
    """Finds names in text, preferring the problem's own. With no `symbols`, any letter is one."""

    def __init__(self, symbols: Mapping[str, Expr] | None, ambiguities: Ambiguities) -> None:
        self._symbols = symbols
        self._doubts = ambiguities
        self._time = "k" if symbols and symbols.get("k") == k else "t"
        self._timeless = symbols is not None and self._time not in symbols  # so x1(t) is x1
        self._pattern, self._exact, self._folded = _spellings(tuple(symbols or ()))

    def split(self, text: str, start: int) -> list[Name]:
        """The names in the run of letters at `start`; none if it is some other word."""
        names: list[Name] = []
        if self._is_other_function(text, start):
            return []
        while text[start : start + 1].isalpha():
            name = self.signal(text, start) or self._name_at(text, start)
            if name is None:
                return []
            if self._timeless and isinstance(name.meaning, Node):
                name = name._replace(end=name.end + 3 * text.startswith("(t)", name.end))
            names.append(name)
            start = name.end
        last, following = names[-1].meaning, text[start : start + 1]
        if following == "_" or (following.isdigit() and isinstance(last, Node) and last is not J):
            return []
        letters = sum(name.end - name.start == 1 and name.meaning is not E for name in names)
        worded = letters > _LONGEST_PRODUCT + any(name.meaning is J for name in names[:1])
        if self._symbols is None and worded:
            return []
        if _may_be_a_word(names) or _may_be_a_function(names, text):
            self._doubts.suspect = True
        return names

    def _is_other_function(self, text: str, start: int) -> bool:
        found = _OTHER_FUNCTION.match(text, start)
        return found is not None and found[0][:-1].lower() not in self._folded

    def signal(self, text: str, start: int) -> Name | None:
        """The unit step, impulse or ramp whose name is at `start`, or None.

        As time is not negative, step(t) means 1 and ramp(t) means t, and the span has the bracket.
        For an impulse or a shifted argument, the meaning is the function's name.
        """
        found = None if self._timeless else _SIGNAL.match(text, start)
        if found is None or self._time not in found["argument"]:
            return None
        letter, unshifted = found["letter"], found["argument"].strip() == self._time
        if letter and not self._is_signal_letter(letter, found["argument"], start):
            return None
        by_word = (name for name in (STEP, IMPULSE, RAMP) if found[name])
        function = next(by_word, _SIGNAL_LETTERS.get(letter, STEP))
        if function == IMPULSE or not unshifted:
            return Name(start, found.end(), function)
        time = Symbol("t") if self._symbols is None else self._symbols[self._time]
        return Name(start, found.end("argument") + 1, ONE if function == STEP else tree_of(time))

    def _is_signal_letter(self, letter: str, argument: str, start: int) -> bool:
        """Whether a letter before a bracket names a signal, as in H(t - 1), and is no factor."""
        if not _SHIFTED_TIME[self._time].fullmatch(argument):
            return False
        if letter == "1" and argument != self._time:
            return self._doubts.choose("step-or-one", True, start)
        if self._symbols is None:
            return self._doubts.choose("step", letter != "r")
        own = letter in self._symbols or _GREEK_NAMES.get(letter) in self._symbols
        return not own or self._doubts.choose("step", False, start)

    def _name_at(self, text: str, start: int) -> Name | None:
        known = self._pattern.match(text, start)
        if self._symbols is None:
            free = _ANY_NAME.match(text, start)
            if free and self._is_variable(free, known, text):
                return Name(start, free.end(), _variable(free["stem"], free["index"] or ""))
        if known is None:
            return None
        typed = known[0].replace("_", "")
        lower = typed.lower()
        if typed[0] == "a" and FUNCTIONS.get(typed) == typed and typed[1:] in _CIRCULAR:
            has_a = self._symbols is None or "a" in self._symbols
            if has_a and self._doubts.choose("a-sin", False):
                a = Symbol("a") if self._symbols is None else self._symbols["a"]
                return Name(start, start + 1, tree_of(a))
        own = self._exact.get(typed) or (typed not in _CONSTANTS and self._folded.get(lower))
        if own and self._symbols:
            return Name(start, known.end(), tree_of(self._symbols[own]))
        if known[0].lower() == "log2" and not self._doubts.choose("base-2", True):
            return Name(start, start + 3, "log")
        if lower == "log" and self._doubts.choose("common-logarithm", False):
            lower = "log10"
        meaning = _CONSTANTS.get(lower) or FUNCTIONS.get(lower)
        return Name(start, known.end(), meaning) if meaning else None

    def _is_variable(self, free: re.Match[str], known: re.Match[str] | None, text: str) -> bool:
        if known is None or len(known[0]) < len(free["stem"]):
            return True
        if len(known[0]) > 1:
            return False
        if known[0] in ("E", "I", "J"):
            euler = text.startswith("E^", free.start())
            return bool(free["index"]) or self._doubts.choose("capital-constant", not euler)
        return (free["index"] or "").startswith("_")


def _may_be_a_word(names: list[Name]) -> bool:
    """Whether so many symbols run together that they may be a word, such as `step`."""
    letters = sum(isinstance(x.meaning, Node) and x.meaning.op == "symbol" for x in names)
    return letters >= _LONGEST_PRODUCT and len(names) > _LONGEST_PRODUCT


def _may_be_a_function(names: list[Name], text: str) -> bool:
    """Whether letters before a bracket, read as a product, may be one name that we do not know."""
    letters = re.match(r"[A-Za-z]{3,}\(", text[names[0].start :])
    if letters is None or len(names) == 1:
        return False
    return len(names) > 2 or not isinstance(names[-1].meaning, str)  # t sin(t) is plain enough


@lru_cache(maxsize=256)
def _variable(stem: str, index: str) -> Node:
    stem = "lambda" if stem == "lamda" else _GREEK_NAMES.get(stem, stem)
    return tree_of(Symbol(stem + (index[1:] if index[1:].isdigit() and index[0] == "_" else index)))


@lru_cache(maxsize=256)
def _spellings(own: tuple[str, ...]) -> tuple[re.Pattern[str], dict[str, str], dict[str, str]]:
    """A pattern for every known name, and two lookups of the problem's `own` names.

    The first is by exact spelling. The second is by lower case, where that is unambiguous.
    """
    exact = {spelling: name for name in own for spelling in _variants(name)}
    exact |= {name.replace("_", ""): name for name in own}
    meant: dict[str, set[str]] = {}
    for spelling, name in exact.items():
        meant.setdefault(spelling.lower(), set()).add(name)
    folded = {spelling: min(names) for spelling, names in meant.items() if len(names) == 1}
    words = {word: re.escape(word) for word in (*_CONSTANTS, *FUNCTIONS)}
    words |= {"log10": "log_?10", "log2": r"log_2(?!\d)|log2(?=\()"}
    words |= {word: "_?".join(map(re.escape, word)) for word in exact if word}
    longest_first = sorted(words, key=lambda word: -len(word))
    return re.compile("|".join(words[w] for w in longest_first), re.IGNORECASE), exact, folded


def _variants(name: str) -> list[str]:
    bare = name.replace("_", "")
    greek = re.match(_GREEK_NAME, bare)
    if greek is None:
        return [_GREEK_NAMES.get(bare[:1], bare[:1]) + bare[1:]]
    others = {"lambda": ["lamda"], "omega": ["w"]}.get(greek[0], [])
    return [stem + bare[greek.end() :] for stem in (GREEK[greek[0]], *others)]
