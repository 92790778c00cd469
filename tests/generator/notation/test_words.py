import re

import pytest

from generator.notation.words import lazy_pattern


def test_a_lazy_pattern_is_compiled_only_when_first_used():
    broken = lazy_pattern("(")
    with pytest.raises(re.error):
        broken()


def test_a_lazy_pattern_keeps_its_flags():
    assert lazy_pattern("pole", re.IGNORECASE)().fullmatch("Pole")
