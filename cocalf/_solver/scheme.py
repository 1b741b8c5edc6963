"""A binary by the spectral scheme, from its request to its spacetime."""

from dataclasses import replace
from functools import partial

import numpy as np

from .._bodies.protocol import Layout
from .._request.binary import Binary, matters_of, stars_of
from .._request.settings import Settings, iteration_of
from .._spacetime.provenance import History, Solved
from .._spacetime.results import ErrorEstimate, Measurements, Results, values_of
from .._spacetime.spacetime import Spacetime
from .._spectral.grid import RESOLUTIONS
from .estimate import error_estimate
from .measure import measure, sample_of
from .orbit_targets import OrbitSearch
from .own_masses import needs_own_masses, with_own_masses
from .proper_separation import proper_separation
from .start import Start
from .step import Converged
from .strategy import converge


def converge_with(settings: Settings, binary: Binary, start: Start) -> Converged:
    layout = Layout(first_guess=settings.first_guess)
    return converge(binary, RESOLUTIONS[settings.resolution], iteration_of(settings), start, layout)


def assemble(result: Converged, settings: Settings, found: Measurements, errors: ErrorEstimate) -> Solved:
    """Its `seconds` are for the caller to set."""
    binary, state = result.problem.binary, result.state
    matters = matters_of(binary)
    first, second = (body.completed(own) for body, own in zip(result.problem.guess.bodies, found.stars, strict=True))
    found = replace(found, proper_separation=proper_separation(result, found), stars=(first, second))
    results = Results(
        **values_of(found, Measurements),
        error_estimate=errors,
        converged=True,
        iterations=len(result.history),
        residual=result.history[-1].residual,
        eos=" + ".join(eos.name for eos in matters) if stars_of(binary) else None,
        crust=binary.eos.crust if len({eos.crust for eos in matters}) == 1 else None,
        flow=binary.flow,
        scheme=settings.scheme,
        resolution=settings.grid or settings.resolution,
        seconds=0.0,
    )
    records = tuple(step.record() for step in result.fields.bodies)
    spacetime = Spacetime(results, result.problem.grid, state.sources, state.orbit, records, binary)
    return Solved(spacetime, settings, History(*np.array(result.history).T.copy()))


def measured(result: Converged, settings: Settings) -> Solved:
    found = measure(result.problem.binary, sample_of(result))
    return assemble(result, settings, found, error_estimate(result.problem.binary, result, found))


def _with_settled_masses(settings: Settings, binary: Binary, start: Start) -> Converged:
    result = converge_with(settings, binary, start)
    return with_own_masses(result, partial(converge_with, settings)) if needs_own_masses(binary) else result


def solve_spectrally(binary: Binary, settings: Settings, start: Start) -> Solved:
    """The last binary that the search solved may have plain numbers in place of the request's targets."""
    search = OrbitSearch(partial(_with_settled_masses, settings), start)
    result = search(binary)
    found = measure(binary, sample_of(result))
    solved = assemble(result, settings, found, error_estimate(binary, result, found, search.per_shedding))
    return solved._replace(spacetime=replace(solved.spacetime, binary=binary))
