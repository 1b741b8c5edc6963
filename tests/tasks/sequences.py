"""What the tests of sequences share."""

from functools import cache

from helpers import request

import cocalf

LOW = cocalf.Settings(resolution="low")


@cache
def sequence(line, settings=LOW, **span):
    return cocalf.sequence(request(line), settings, **span)
