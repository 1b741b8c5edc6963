"""Options as a message names them: as keywords in Python and in plans, and as flags on the command line."""

import contextlib
from collections.abc import Iterator, Mapping
from contextvars import ContextVar
from typing import NamedTuple


class _Speech(NamedTuple):
    flags: bool
    names: Mapping[str, str]  # what the caller knows a keyword as, where that differs


_SPEECH = ContextVar("speech", default=_Speech(False, {}))  # noqa: B039 (it is never changed)


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def option(name: str, value: object = None) -> str:
    """As in `--format reader` and `format='reader'`; or `--overwrite` and `overwrite=True`."""
    speech = _SPEECH.get()
    name = speech.names.get(name, name)
    if speech.flags:
        return flag(name) if value is None or value is True else f"{flag(name)} {value}"
    return name if value is None else f"{name}={value!r}"


@contextlib.contextmanager
def _speaking(speech: _Speech) -> Iterator[None]:
    token = _SPEECH.set(speech)
    try:
        yield
    finally:
        _SPEECH.reset(token)


def as_flags() -> contextlib.AbstractContextManager[None]:
    return _speaking(_Speech(True, {}))


def as_keywords() -> contextlib.AbstractContextManager[None]:
    return _speaking(_Speech(False, {}))


def known_as(**names: str) -> contextlib.AbstractContextManager[None]:
    """For a caller who has these keywords under other names."""
    speech = _SPEECH.get()
    return _speaking(speech._replace(names={**speech.names, **names}))
