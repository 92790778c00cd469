"""Arguments of the wrong type are bad input too, and are refused at the door."""

from collections.abc import Callable, Collection, Iterable, Mapping
from functools import wraps
from inspect import formatannotation, signature
from numbers import Integral
from types import UnionType
from typing import Any, Union, get_args, get_origin

from generator.errors import InputError


def checked(function: Callable[..., Any]) -> Callable[..., Any]:
    declared = signature(function)

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        try:
            given = declared.bind(*arguments, **keywords).arguments
        except TypeError as error:
            takes = ", ".join(declared.parameters)
            raise InputError(f"`{function.__name__}`: {error}; it takes {takes}") from None
        for name, value in given.items():
            if not _fits(value, hint := declared.parameters[name].annotation):
                due = formatannotation(hint).replace("collections.abc.", "")
                raise InputError(
                    f"`{function.__name__}`: `{name}` must be {due}, not {value!r:.60}"
                )
        return function(*arguments, **keywords)

    return call


def _fits(value: Any, hint: Any) -> bool:
    kind, inner = get_origin(hint) or hint, get_args(hint)
    if kind in (Union, UnionType):
        return any(_fits(value, choice) for choice in inner)
    if kind is Any:
        return True
    due: Any = Integral if kind is int else kind
    if not isinstance(value, due):
        return False
    if kind is Mapping:
        return all(_fits(k, inner[0]) and _fits(x, inner[1]) for k, x in value.items())
    if kind is Iterable and isinstance(value, Collection):  # a generator would be used up
        return all(_fits(x, inner[0]) for x in value)
    return True
