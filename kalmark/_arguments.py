"""Checks the arguments of the Python API against its type hints, so that a wrong one is named."""

from collections.abc import Callable, Iterator
from dataclasses import is_dataclass
from functools import cache, wraps
from inspect import formatannotation, signature
from numbers import Integral
from typing import Any

from pydantic import ConfigDict, TypeAdapter, ValidationError

from generator.errors import InputError


def checked(function: Callable[..., Any]) -> Callable[..., Any]:
    """The function, made to raise InputError for an unknown argument or one of the wrong type."""
    declared = signature(function)

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        try:
            given = declared.bind(*arguments, **keywords).arguments
        except TypeError as error:
            takes = ", ".join(declared.parameters)
            raise InputError(f"`{function.__name__}`: {error}; it takes {takes}") from None
        for name, value in given.items():
            if not _has_type(value, hint := declared.parameters[name].annotation):
                due = formatannotation(hint).replace("collections.abc.", "")
                raise InputError(
                    f"`{function.__name__}`: `{name}` must be {due}, not {value!r:.60}"
                )
        return function(*arguments, **keywords)

    return call


def _has_type(value: Any, hint: Any) -> bool:
    """Whether the value fits the hint with no conversion. numpy's integers count as `int`."""
    if isinstance(hint, type) and is_dataclass(hint):
        return isinstance(value, hint)
    is_whole = isinstance(value, Integral) and hint is not bool
    try:
        result = _validator(hint).validate_python(int(value) if is_whole else value)
        # pydantic checks an iterable as it is read, and reading would use up a generator.
        if isinstance(result, Iterator) and not isinstance(value, Iterator):
            list(result)
    except ValidationError:
        return False
    return True


@cache
def _validator(hint: Any) -> TypeAdapter[Any]:
    return TypeAdapter(hint, config=ConfigDict(strict=True))
