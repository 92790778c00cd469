from fractions import Fraction

import numpy as np
import pytest

import kalmark


@pytest.mark.parametrize(
    ("name", "arguments", "keywords", "said"),
    [
        ("draw", [None], {}, "`family` must be str, not None"),
        ("draw", ["routh"], {"order": "4"}, "`order` must be int | None, not '4'"),
        ("draw", ["routh"], {"conventions": {1: 1}}, "`conventions` must be Mapping[str, str]"),
        ("solve", [["routh"]], {}, "`family` must be str"),
        ("mark", ["routh", {}], {}, "`problem` must be"),
        ("generate", ["sample", "out"], {"variants": 2.5}, "`variants` must be int"),
        ("generate", ["sample", "out"], {"roster": ["1", "2"]}, "`roster` must be str"),
        ("generate", ["sample", "out"], {"progress": True}, "`progress` must be Callable"),
        ("grade", ["exam", [{"1a": 1}], "out"], {}, "`submissions` must be str"),
        ("grade", ["exam", "a.csv", "out"], {"tolerance": "1%"}, "'tolerance'; it takes exam,"),
    ],
)
def test_a_wrong_argument_is_named(name, arguments, keywords, said):
    with pytest.raises(kalmark.InputError) as caught:
        getattr(kalmark, name)(*arguments, **keywords)
    assert said in str(caught.value)


def test_numpys_whole_numbers_will_do():
    assert kalmark.draw("routh", np.int64(3), order=np.int64(4)) == kalmark.draw(
        "routh", 3, order=4
    )


@pytest.mark.parametrize("answer", [[[1, Fraction(1, 2)]], [["1", "1/2"]], np.array([[1, 0.5]])])
def test_an_answer_may_be_nested_lists_as_a_given_may(answer):
    assert kalmark.check("matrix", "[1 1/2]", answer).verdict == "correct"
