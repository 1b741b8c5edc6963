"""stdout and stderr, when they are full, closed, or lack a character."""

import codecs
import io
import os
import sys
from typing import Any, TextIO

_ANY_TEXT = "cocalf.any_text"


class ResultsLost(Exception):
    """stdout does not take the results. This is no OSError, so that nothing on the way takes it for its own."""

    def __init__(self, cause: OSError) -> None:
        self.cause = cause


class _Descriptor(io.FileIO):
    """After a failure it drops all that it gets, so the flush at exit does not fail again."""

    essential = failed = False

    def write(self, data: Any) -> int:
        if not self.failed:
            try:
                return super().write(data)
            except OSError as error:
                self.failed = True
                if self.essential:
                    raise ResultsLost(error) from None
        return len(data)


def _any_text(error: UnicodeError) -> tuple[str | bytes, int]:
    """The bytes of a file's name that are no text go out as they came. What the encoding lacks is escaped."""
    assert isinstance(error, UnicodeEncodeError)
    try:
        return codecs.lookup_error("surrogateescape")(error)
    except UnicodeError:
        return codecs.backslashreplace_errors(error)


def _guarded(stream: TextIO | None, number: int, essential: bool) -> TextIO:
    if stream is None:  # it was closed, and the next file to be opened would get its number and its text
        os.dup2(os.open(os.devnull, os.O_WRONLY), number)
        os.set_inheritable(number, True)
    descriptor = _Descriptor(number, "w", closefd=False)
    descriptor.essential = essential
    encoding = None if stream is None else stream.encoding
    return io.TextIOWrapper(io.BufferedWriter(descriptor), encoding, _ANY_TEXT, line_buffering=True)


def guard_streams() -> None:
    """Progress and warnings that cannot be shown are no reason to lose the work."""
    codecs.register_error(_ANY_TEXT, _any_text)
    sys.stdout, sys.stderr = _guarded(sys.stdout, 1, essential=True), _guarded(sys.stderr, 2, essential=False)
