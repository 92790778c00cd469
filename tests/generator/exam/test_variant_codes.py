from itertools import combinations, islice
from string import ascii_uppercase, digits

from generator.exam.variant_codes import codes, is_valid, normalized
from generator.families.framework import Stream

SOME = list(islice(codes(Stream("codes")), 3000))


def test_codes_are_distinct_and_valid():
    assert len(set(SOME)) == len(SOME)
    assert all(is_valid(code) and code[0].isalpha() for code in SOME)


def test_taken_codes_are_passed_over():
    assert next(codes(Stream("codes"), SOME[:5])) == SOME[5]


def test_any_one_wrong_character_is_caught():
    for code in SOME[:100]:
        typos = {code[:i] + c + code[i + 1 :] for i in range(5) for c in ascii_uppercase + digits}
        assert [typo for typo in typos if is_valid(typo)] == [code]


def test_any_swap_is_caught():
    for code in SOME:
        for i, k in combinations(range(5), 2):
            swapped = list(code)
            swapped[i], swapped[k] = code[k], code[i]
            assert code[i] == code[k] or not is_valid("".join(swapped))


def test_case_spaces_and_a_spreadsheets_apostrophe_do_not_matter():
    assert normalized(f"' {SOME[0][:2].lower()}-{SOME[0][2:]} ") == SOME[0]
    assert not is_valid("") and not is_valid(SOME[0] + "A")
