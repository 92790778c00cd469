"""The errors that users see, and help in wording them."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the place, the cause and the cure."""


class Failure(RuntimeError):
    """The input was good, but a check or a worker failed."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` (a file, a question, a key) in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


@contextmanager
def tolerating(what: str) -> Iterator[None]:
    """Log any failure inside as a warning that starts with `what`, and carry on after the block.

    It is for work that has a fallback, such as a title or a typeset formula, and never for a mark.
    Bad input is logged in one line, and anything else, being a bug, with its traceback.
    """
    try:
        yield
    except InputError as error:
        logging.getLogger(__name__).warning("%s: %s", what, error)
    except Exception:
        logging.getLogger(__name__).warning(what, exc_info=True)


def unknown(what: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a misspelt name, with the nearest known one or else all of them."""
    names = {k: k.casefold() for k in known}
    nearest = get_close_matches(name.casefold(), names.values(), n=1)
    if nearest:
        meant = next(k for k, folded in names.items() if folded == nearest[0])
        return InputError(f"no {what} `{name}`; did you mean `{meant}`?")
    choices = f"; choose from {', '.join(f'`{k}`' for k in names)}" if names else ""
    return InputError(f"no {what} `{name}`{choices}")
