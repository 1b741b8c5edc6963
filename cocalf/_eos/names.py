"""From the text that names an equation of state to the equation of state."""

import difflib
import math

from .._errors import InputError, one_of, positive
from .._units import parse_quantity
from .barotrope import EquationOfState, chain
from .fits import CRUSTS, FITS, fit_pieces

_STIFFEST = 20.0


def load_eos(name: str, *, crust: str | None = None) -> EquationOfState:
    """The equation of state with this name.

    Parameters
    ----------
    name
        One of the 34 fits of Read et al. (2009) in any letter case, such as ``"apr1"``; ``"polytrope:GAMMA[,K]"``,
        with K in G = c = Msun = 1; or ``"piecewise:LOGP1,G1,G2,G3"``, with p1 in dyn/cm^2.
    crust
        For a fit or a piecewise polytrope: ``"single"``, one polytrope and the default, or ``"sly"``, four.
    """
    if not isinstance(name, str):
        raise InputError(f"An equation of state is named by text, such as 'apr1', not by {name!r}.")
    if crust is not None:
        one_of("crust", crust, CRUSTS)
    family, _, parameters = name.strip().lower().partition(":")
    if family == "polytrope":
        if crust is not None:
            raise InputError("A polytrope has no crust. Leave the crust out, or choose a fit.")
        return _polytrope(_numbers(parameters, "polytrope:GAMMA[,K]", (1, 2)))
    if family == "piecewise":
        return _piecewise(_numbers(parameters, "piecewise:LOGP1,G1,G2,G3", (4,)), crust or "single")
    fit = _fit_name(name.strip())
    crust = crust or "single"
    return EquationOfState(fit, crust, True, fit_pieces(FITS[fit][0], FITS[fit][1:], CRUSTS[crust]))


def _numbers(text: str, form: str, counts: tuple[int, ...]) -> list[float]:
    words = text.split(",") if text else []
    if len(words) not in counts:
        raise InputError(f"The form is {form}, but {len(words)} numbers were given.")
    return [parse_quantity(f"parameter of {form}", word) for word in words]


def _spell(family: str, numbers: list[float]) -> str:
    return f"{family}:{','.join(repr(number).removesuffix('.0') for number in numbers)}"


def _polytrope(numbers: list[float]) -> EquationOfState:
    gamma, kappa = (*numbers, 1.0)[:2]
    if not 1.2 < gamma <= _STIFFEST:
        raise InputError(
            f"A polytrope needs Gamma above 6/5, or its stars have no surface, and at most {_STIFFEST:g}; "
            f"it is {gamma:g}."
        )
    if abs(math.log10(positive("polytrope's K", kappa))) > 40 * (gamma - 1):  # lengths go as K^(n/2)
        raise InputError(f"K = {kappa:g} gives stars of no sensible size. K is in G = c = Msun = 1: 100 for Gamma = 2.")
    return EquationOfState(_spell("polytrope", numbers), None, len(numbers) == 2, chain((), (gamma,), kappa))


def _piecewise(numbers: list[float], crust: str) -> EquationOfState:
    log_pressure = positive("log p1 of a piecewise polytrope", numbers[0], 40)
    gammas = tuple(positive("Gamma of a piecewise polytrope", gamma, _STIFFEST) for gamma in numbers[1:])
    if abs(gammas[1] - 1) < 1e-6 or gammas[2] < 1.01:
        raise InputError(
            "A piecewise polytrope needs Gamma2 other than 1 (1.0001 will do), and Gamma3 of 1.01 or more."
        )
    return EquationOfState(_spell("piecewise", numbers), crust, True, fit_pieces(log_pressure, gammas, CRUSTS[crust]))


def _fit_name(text: str) -> str:
    names = {name.lower(): name for name in FITS}
    if text.lower() in names:
        return names[text.lower()]
    names |= {"polytrope": "polytrope:GAMMA[,K]", "piecewise": "piecewise:LOGP1,G1,G2,G3"}
    nearest = difflib.get_close_matches(text.lower().partition(":")[0], names, n=3, cutoff=0.5)
    if nearest:
        advice = f"Did you mean {' or '.join(names[name] for name in nearest)}?"
    else:
        advice = f"Choose one of {', '.join(names.values())}."
    raise InputError(f"Unknown equation of state {text!r}. {advice}")
