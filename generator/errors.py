"""The two errors that users see, and helpers that word and log them."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """An error in what the user gave. Its message names the place, the cause and the remedy."""


class Failure(RuntimeError):
    """An error that is not the user's: one of Kalmark's own checks or workers failed."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` (a file, a question, a key) in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


@contextmanager
def tolerating(what: str) -> Iterator[None]:
    """Log any exception in the block as a warning that starts with `what`, and carry on.

    Use it for work that has a fallback, such as a title or a typeset formula, and never for a mark.
    Bad input is logged in one line. Anything else is a bug, and is logged with its traceback.
    """
    try:
        yield
    except InputError as error:
        logging.getLogger(__name__).warning("%s: %s", what, error)
    except Exception:
        logging.getLogger(__name__).warning(what, exc_info=True)


def unknown_name_error(what: str, name: str, known: Iterable[str]) -> InputError:
    """The error for an unknown name, which suggests the nearest known name or lists them all."""
    names = {k: k.casefold() for k in known}
    nearest = get_close_matches(name.casefold(), names.values(), n=1)
    if nearest:
        meant = next(k for k, folded in names.items() if folded == nearest[0])
        return InputError(f"no {what} `{name}`; did you mean `{meant}`?")
    choices = f"; choose from {', '.join(f'`{k}`' for k in names)}" if names else ""
    return InputError(f"no {what} `{name}`{choices}")
