"""A polytropic binary with K = 1 as the same binary with another K. Lengths, times and masses all go as K^(n/2)."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.errors import InputError, positive
from .._request.binary import bodies_of, with_stars
from .._request.bodies import Star
from .._request.equation_of_state import barotrope_of, load_eos
from .._request.options import LENGTH_POWERS, ORBIT, PER_BODY, Option
from .parts import StarRecord
from .results import rescaled_results
from .spacetime import Spacetime


def _scaled_options(request: object, options: Mapping[str, Option], length: float) -> dict[str, Any]:
    given = {name: getattr(request, name, None) for name, entry in options.items() if entry.kind in LENGTH_POWERS}
    numbers = {name: value for name, value in given.items() if isinstance(value, float | tuple)}
    return {name: np.multiply(value, length ** LENGTH_POWERS[options[name].kind]) for name, value in numbers.items()}


def rescaled(spacetime: Spacetime, kappa: float) -> Spacetime:
    old = spacetime.binary
    if old.eos.has_units:
        raise InputError(f"Only a polytrope that was solved with no K can be given one; this is {old.eos}.")
    if spacetime.second_eos:
        raise InputError("Two polytropes that differ have no one K. Solve again, with a K for each.")
    (piece,) = spacetime.eos.pieces
    kappa = positive("new K", kappa)
    eos, length = load_eos(f"polytrope:{piece.gamma!r},{kappa!r}"), kappa ** (piece.index_n / 2)
    stars = (replace(star, **_scaled_options(star, PER_BODY, length)) for star in bodies_of(old))
    of_new_matter = (replace(body, eos=None) if isinstance(body, Star) else body for body in stars)
    return replace(
        spacetime,
        binary=with_stars(old, of_new_matter, eos=eos, **_scaled_options(old, ORBIT, length)),
        results=rescaled_results(spacetime.results, length, eos.name),
        orbit=spacetime.orbit._replace(separation=spacetime.orbit.separation * length),
        bodies=tuple(
            replace(body, eos=barotrope_of(eos)) if isinstance(body, StarRecord) else body for body in spacetime.bodies
        ),
    )
