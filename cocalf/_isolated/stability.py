"""Whether stars are stable against radial oscillations, from two neighbours on the mass curve.

Their difference at equal enclosed rest mass, a displacement xi and a change Delta p, solves Chandrasekhar's equation of
pulsation at zero frequency. By Sturm's theorem it has one zero of Delta p for each unstable mode. Outward from the
centre of the denser star, the signs go round in one order:

    (xi < 0, Delta p > 0) -> (xi < 0, Delta p < 0) -> (xi > 0, Delta p < 0) -> (xi > 0, Delta p > 0) -> ...

At the surface Delta p has the sign of the change of mass. So where the mass rises, the number of unstable modes is
even: the signs either keep to the first pair or pass through the third, and no rounding error turns one into the other.
At a jump of the density the phases convert as fast as the star moves, as they do in an evolution with the same table.
"""

import numpy as np

from .tov import Layers


def has_unstable_modes(thinner: Layers, denser: Layers) -> bool:
    """For two stars of which the denser is the heavier: whether it has a layer further out, under less pressure."""
    shared = denser.rest_mass < thinner.rest_mass[-1]
    rest_mass, radius, enthalpy_excess = (column[shared] for column in denser)
    # Near the centre, where the steps are long, r is linear in the cube root of the rest mass, and h in its square.
    size, known = np.cbrt(rest_mass), np.cbrt(thinner.rest_mass)
    further_out = radius > np.interp(size, known, thinner.radius)
    less_pressed = enthalpy_excess < np.interp(size**2, known**2, thinner.enthalpy_excess)
    return bool(np.any(further_out & less_pressed))
