"""Follow-through in a class, where the other variants' keys are known."""

from tests.support.marking_a_class import graded, part

# Ida's own first column is [1; 5; 7-k/5; k], and Zoe's is [1; 4; 4-k/4; k].
IDA = "00362,Y4C7Q,{},,,,"


def test_another_variants_key_is_not_carried_even_if_that_variant_was_not_handed_in(tmp_path):
    result = graded(tmp_path, IDA.format("[1; 4; 4-k/4; k],0<k<16"))
    mark = part(result, "00362", "1b").mark
    assert mark.verdict in ("incorrect", "partial") and not mark.carried


def test_the_same_kind_of_answer_goes_to_a_person_if_it_is_no_variants_key(tmp_path):
    result = graded(tmp_path, IDA.format("[1; 9; 4-k/9; k],0<k<36"))
    assert part(result, "00362", "1b").mark.code == "slip-in-doubt"
