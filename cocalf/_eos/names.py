"""From the text that names an equation of state to the equation of state."""

import difflib
import math
import os
import warnings
from pathlib import Path
from typing import Any

from .._base.errors import CocalfWarning, InputError, one_of, positive, shown
from .._base.units import parse_quantity
from .barotrope import Barotrope, chain
from .fits import CRUSTS, FITS, LAL_NAMES, fit_pieces

FORMS = {"polytrope": "polytrope:GAMMA[,K]", "piecewise": "piecewise:LOGP1,G1,G2,G3"}
_STIFFEST = 20.0  # the largest Gamma


def load_barotrope(name: object, crust: str | None, given: dict[str, Any], home: Path = Path()) -> Barotrope:
    """`given` has the options of a table, as `load_eos` names them. A relative path counts from `home`."""
    if not isinstance(name, str | os.PathLike) or not isinstance(os.fspath(name), str):
        raise InputError(f"An equation of state is named by text, such as 'apr1', or by a path; not by {shown(name)}.")
    options = {key: value for key, value in given.items() if value is not None}
    if not isinstance(name, str) or _is_path(name, home):
        return _from_file(os.fspath(name), crust, options, home)
    eos = _built_in(name, crust)
    if options:
        raise InputError(f"{eos.name} is no table, so it takes no {next(iter(options)).replace('_', ' ')}.")
    if os.path.lexists(home / name):
        warnings.warn(f"This is the built-in {eos.name}. For the file, write ./{name}", CocalfWarning, stacklevel=3)
    return eos


def _is_path(name: str, home: Path) -> bool:
    word = name.strip().lower()
    if word.startswith(("polytrope:", "piecewise:")) or word in map(str.lower, FITS):
        return False
    return (bool(name) and os.path.lexists(home / name)) or any(mark in name for mark in "./")


def _from_file(name: str, crust: str | None, options: dict[str, Any], home: Path) -> Barotrope:
    from .files import from_file

    path = home / os.path.expanduser(name)  # noqa: PTH111 (Path.expanduser raises for an unknown user)
    if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises for a name that is too long)
        raise InputError(f"There is no file {name!r}. Check the path, or take a name from `cocalf eos`.")
    if crust is not None:
        raise InputError("A file brings its own crust. Leave the crust out, or choose a fit.")
    return from_file(path, name.encode(errors="replace").decode(), options)


def _built_in(name: str, crust: str | None) -> Barotrope:
    if crust is not None:
        one_of("crust", crust, CRUSTS)
    family, _, parameters = name.strip().lower().partition(":")
    if family == "polytrope":
        if crust is not None:
            raise InputError("A polytrope has no crust. Leave the crust out, or choose a fit.")
        return _polytrope(_numbers(parameters, FORMS[family], (1, 2)))
    if family == "piecewise":
        return _piecewise(_numbers(parameters, FORMS[family], (4,)), crust or "single")
    fit = _fit_name(name.strip())
    crust = crust or "single"
    return Barotrope(fit, crust, True, fit_pieces(FITS[fit][0], FITS[fit][1:], CRUSTS[crust]))


def _numbers(text: str, form: str, counts: tuple[int, ...]) -> list[float]:
    words = text.split(",") if text else []
    if len(words) not in counts:
        raise InputError(f"The form is {form}, but {len(words)} numbers were given.")
    return [parse_quantity(f"parameter of {form}", word) for word in words]


def _spell(family: str, numbers: list[float]) -> str:
    return f"{family}:{','.join(repr(number).removesuffix('.0') for number in numbers)}"


def _polytrope(numbers: list[float]) -> Barotrope:
    gamma, kappa = (*numbers, 1.0)[:2]
    if not 1.2 < gamma <= _STIFFEST:
        raise InputError(
            f"A polytrope needs Gamma above 6/5, or its stars have no surface, and at most {_STIFFEST:g}; "
            f"it is {gamma:g}."
        )
    if abs(math.log10(positive("polytrope's K", kappa))) > 40 * (gamma - 1):  # lengths go as K^(n/2)
        raise InputError(f"K = {kappa:g} gives stars of no sensible size. K is in G = c = Msun = 1: 100 for Gamma = 2.")
    return Barotrope(_spell("polytrope", numbers), None, len(numbers) == 2, chain((), (gamma,), kappa))


def _piecewise(numbers: list[float], crust: str) -> Barotrope:
    log_pressure = positive("log p1 of a piecewise polytrope", numbers[0], 40)
    gammas = tuple(positive("Gamma of a piecewise polytrope", gamma, _STIFFEST) for gamma in numbers[1:])
    if min(abs(gamma - 1) for gamma in gammas[:2]) < 1e-6 or gammas[2] < 1.01:
        raise InputError(
            "A piecewise polytrope needs Gamma1 and Gamma2 other than 1 (1.0001 will do), and Gamma3 of 1.01 or more."
        )
    return Barotrope(_spell("piecewise", numbers), crust, True, fit_pieces(log_pressure, gammas, CRUSTS[crust]))


def _fit_name(text: str) -> str:
    names = {name.lower(): name for name in FITS}
    if text.upper() in LAL_NAMES:
        return LAL_NAMES[text.upper()]
    if text.lower() in names:
        return names[text.lower()]
    names |= FORMS
    nearest = difflib.get_close_matches(text.lower().partition(":")[0], names, n=3, cutoff=0.5)
    if nearest:
        advice = f"Did you mean {' or '.join(names[name] for name in nearest)}?"
    else:
        advice = f"Give a file, or choose one of {', '.join(names.values())}."
    raise InputError(f"Unknown equation of state {text!r}. {advice}")
