"""eos.table, which CompOSE's program writes: T, n and Yq, and then whatever its user chose, without a header."""

import numpy as np

from ..._base.errors import InputError
from ..._base.naming import option
from ..tables.sheet import Sheet

NEUTRON_MASS = 939.565  # MeV, by which CompOSE scales its energies


def recognises(sheet: Sheet) -> bool:
    if sheet.width < 4 or sheet.count():
        return False
    temperature, n, fraction = sheet.values[:, :3].T
    in_range = (temperature >= 0) & (temperature < 1e3) & (n > 0) & (n < 100) & (fraction >= 0) & (fraction <= 1)
    return bool(in_range.all()) and len(np.unique(temperature)) <= len(n) / 4


def refusal(sheet: Sheet) -> InputError:
    is_cold = len(np.unique(sheet.values[:, 1])) == len(sheet.values)
    named = "skip,n:fm^-3,ye,p:MeV/fm3,eps" if is_cold else "t:MeV,n:fm^-3,ye,p:MeV/fm3,eps,mu:MeV"
    return InputError(
        f"{sheet.source} looks like CompOSE's eos.table, which has T, n and Yq, and then the quantities that "
        f"eos.quantities lists. Name them, as in {option('columns', named)}; eps is e/(n m_n) - 1"
        f"{'' if is_cold else ', and mu the chemical potential of the leptons'}."
    )
