"""First guesses for a request: the separation, the orbit and the spin rates, from the isolated stars alone."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from .._eos.barotrope import EquationOfState
from .._errors import InputError, MassShedding
from .._kernels import Array
from .._post_newtonian import Pair
from .._request.binary import PN, Binary, Star
from .._roots import find_root
from .._stars.family import family, find_sphere, solver_size
from .._stars.sphere import Sphere
from .._units import KM
from .angles import HALF_TURN
from .slow_motion import Rotation, SlowMotion

PAPER_SEPARATION = 2.5  # in the paper's unit of length R0, which scales its spin S0
WIDEST = 1e4  # in stellar radii
Z = np.array([0.0, 0.0, 1.0])


@dataclass(frozen=True)
class Model:
    """A star alone, and how it answers to slow motion and rotation."""

    request: Star
    sphere: Sphere
    slow_motion: SlowMotion
    rotation: Rotation

    @property
    def mass(self) -> float:
        return self.sphere.star.mass

    @property
    def radius(self) -> float:
        return self.sphere.star.isotropic_radius

    def flattening(self, angular_velocity: float) -> float:
        """The centrifugal force over gravity at the equator, roughly; a star sheds near 0.45."""
        return angular_velocity**2 * self.sphere.star.radius**3 / self.mass

    def swelling(self, rate: Array) -> float:
        """Roughly how much more angular momentum the flattened star has at this spin rate than a round one."""
        return 1 + 0.85 * min(self.flattening(math.hypot(*rate) * self.rotation.angular_velocity), 0.5)


@dataclass(frozen=True)
class Body:
    """One star as its own patch sees it, with the companion at x = +1 and the separation as the unit of length."""

    model: Model
    scale: float  # the separation
    companion_mass: float
    omega: float
    expansion: float  # d ln(separation)/dt
    spin_rate: Array

    @property
    def mass(self) -> float:
        return self.model.mass / self.scale

    @property
    def pace(self) -> float:
        """The rate by which changes are judged: that of a circular orbit, whatever Omega is imposed."""
        return _circular_omega(self.mass + self.companion_mass, 1.0)

    @property
    def axis_distance(self) -> float:
        return self.companion_mass / (self.mass + self.companion_mass)

    @property
    def acceleration(self) -> float:
        """As the state keeps it."""
        return stored_omega(self.omega, self.pace) ** 2 * self.axis_distance

    @property
    def squeeze(self) -> float:
        """The companion's psi at this star. Coordinate lengths shrink by its square."""
        return 1 + self.companion_mass / 2

    @property
    def redshift(self) -> float:
        """The companion's lapse at this star."""
        return 2 / self.squeeze - 1

    @property
    def radius(self) -> float:
        return self.model.radius / (self.scale * self.squeeze**2)

    @property
    def speed(self) -> float:
        return math.hypot(self.omega, self.expansion) * self.axis_distance

    @property
    def heading(self) -> Array:
        """The direction in which the star moves."""
        angle = math.atan2(self.expansion, self.omega)
        return -np.array([math.sin(angle), math.cos(angle), 0])

    @property
    def drift(self) -> float:
        """The speed through the surroundings, which the companion drags the other way."""
        return self.speed * (1 + 3.5 * self.mass)

    @property
    def momentum(self) -> float:
        """The scale of h u_i."""
        return self.drift * self.squeeze**4 / self.redshift

    @property
    def constant(self) -> float:
        """C in the first integral."""
        return self.model.sphere.surface_lapse * (self.redshift - self.drift * self.momentum / 2)

    @property
    def own_rate(self) -> float:
        """The spin rate w that gives the star alone the same spin, in G = c = Msun = 1, per unit of the w here."""
        return float(self.squeeze**self.model.request.spin_exponent / self.scale)

    @property
    def tide(self) -> float:
        return self.companion_mass / self.mass * self.radius**3

    def flattening(self, *, spinning: bool = True, orbiting: float = 0.0) -> float:
        """That of the star's spin, plus the given multiple of the orbit's rotation."""
        spin = self.spin_rate * self.own_rate * self.model.rotation.angular_velocity * spinning
        return self.model.flattening(math.hypot(*(spin + Z * orbiting * self.omega / (self.scale * self.redshift))))


@lru_cache(maxsize=16)
def _response(eos: EquationOfState, size: tuple[str, float], exponent: float | None) -> tuple[SlowMotion, Rotation]:
    slow_motion = SlowMotion(find_sphere(eos, *size), family(eos).matter)
    return slow_motion, slow_motion.rotation(exponent)


def models_of(binary: Binary) -> list[Model]:
    models = []
    for star in binary._stars:
        size, exponent = solver_size(binary.eos, star), None if binary.flow == "corotating" else star.spin_exponent
        models.append(Model(star, find_sphere(binary.eos, *size), *_response(binary.eos, size, exponent)))
    return models


def describe_length(binary: Binary, length: float) -> str:
    return f"{length:.4g} ({length / KM:.4g} km)" if binary.eos.has_units else f"{length:.4g}"


def _own_spin_rate(model: Model, companion_mass: float, separation: float) -> Array:
    """The spin rate of the star alone, on the global axes."""
    star, squeeze = model.request, 1 + companion_mass / (2 * separation)
    if star.chi is not None:
        rate = slow = np.array(star.chi) * model.mass**2 / model.rotation.angular_momentum
        for _ in range(5):
            rate = slow / model.swelling(rate)
        return rate
    if star.spin_period:
        return Z * 2 * math.pi / (star.spin_period * (2 / squeeze - 1) * model.rotation.angular_velocity)
    given = np.array(star.spin_rate) if star.spin_rate else Z * PAPER_SEPARATION * (star.spin or 0) / separation
    return given * squeeze**star.spin_exponent


def point_masses(binary: Binary, models: list[Model], separation: float) -> Pair:
    """The stars as post-Newtonian bodies. Their masses include the energy of rotation, which `mass` leaves out."""
    masses, spins = [], []
    for model, other in (models, models[::-1]):
        rate = _own_spin_rate(model, other.mass, separation)
        if binary.flow == "corotating":
            rate = Z * _circular_omega(model.mass + other.mass, separation)
        spins.append(rate * model.rotation.angular_momentum * model.swelling(rate))
        masses.append(model.mass + float(spins[-1] @ rate) * model.rotation.angular_velocity / 2)
    return Pair((masses[0], masses[1]), (spins[0], spins[1]))


def _circular_omega(mass: float, separation: float) -> float:
    """Near what force balance gives, and finite at any separation."""
    return math.sqrt(mass / separation**3) / (1 + 1.35 * mass / separation)


def stored_omega(omega: float, pace: float) -> float:
    """The state places the axis by the stars' accelerations Omega^2 a. Without rotation, the pace stands in."""
    return omega if omega > 1e-100 else pace


def target_omega(binary: Binary, total_mass: float) -> float | None:
    """The Omega that the request asks for, if it asks for one."""
    name, value = binary._distance()
    return {"omega": value, "m_omega": value / total_mass, "gw_frequency": value * math.pi}.get(name)


def imposed_omega(binary: Binary, models: list[Model], separation: float) -> float | None:
    if binary.impose_omega == PN:
        return point_masses(binary, models, separation).omega(separation)
    return None if binary.impose_omega is None else float(binary.impose_omega)


def radial_velocity(binary: Binary, models: list[Model], separation: float) -> float:
    if binary.radial_velocity == PN:
        return point_masses(binary, models, separation).radial_velocity(separation)
    return float(binary.radial_velocity or 0)


def roche_separation(models: list[Model]) -> float:
    """Roughly where the first of two stars without spin sheds."""
    return max(2.1 * own.radius * math.cbrt(1 + other.mass / own.mass) for own, other in (models, models[::-1]))


def _separation_at_ratio(binary: Binary, models: list[Model], ratio: float) -> float:
    mass, radius = (models[0].mass + models[1].mass) / 2, (models[0].radius + models[1].radius) / 2
    bulge = 4.0 if binary.flow == "corotating" else 1.5  # tide and rotation lengthen a star by about this (r_s/d_s)^3
    return ratio * radius * (1 + bulge / ratio**3) / (1 + mass / (2 * ratio * radius)) ** 2


def first_separation(binary: Binary, models: list[Model]) -> float:
    """The separation, or a guess of it where something else is asked for."""
    name, separation = binary._distance()
    mass, contact = models[0].mass + models[1].mass, models[0].radius + models[1].radius
    if name == "separation_ratio":
        if separation <= 2:
            raise MassShedding(f"The stars overlap at a separation ratio of {separation:g}. It must be above 2.")
        separation = _separation_at_ratio(binary, models, separation)
    elif omega := target_omega(binary, mass):
        kepler = math.cbrt(mass) / math.cbrt(omega) ** 2
        separation = kepler - 0.9 * mass
        if 0.9 * contact < separation < WIDEST * contact:

            def excess(log_separation: float) -> float:
                trial = math.exp(log_separation)
                return (imposed_omega(binary, models, trial) or _circular_omega(mass, trial)) / omega - 1

            separation = math.exp(find_root(excess, math.log(0.8 * separation), math.log(1.1 * kepler), 1e-13))
    if separation < 0.9 * contact:  # their potentials shrink the stars in these coordinates, but by less than this
        where = "their separation is" if name == "separation" else "this needs a separation of only"
        raise MassShedding(
            f"The stars overlap: their radii add up to {describe_length(binary, contact)}, and {where} "
            f"{describe_length(binary, max(separation, 0))}. Move them further apart."
        )
    if separation > WIDEST * min(model.radius for model in models):
        raise InputError(
            f"A separation of {describe_length(binary, separation)} is over {WIDEST:g} stellar radii, where round-off "
            "hides the orbit. Move the stars closer."
        )
    return separation


def bodies_of(binary: Binary, models: list[Model], separation: float) -> list[Body]:
    bodies, expansion = [], radial_velocity(binary, models, separation)
    for index, (model, other) in enumerate((models, models[::-1])):
        rate = _own_spin_rate(model, other.mass, separation) * HALF_TURN**index
        if model.flattening(math.hypot(*rate) * model.rotation.angular_velocity) > 1:
            raise MassShedding(f"Star {index + 1} would shed mass even alone: no star spins this fast. Slow it down.")
        rate *= separation / (1 + other.mass / (2 * separation)) ** model.request.spin_exponent
        if (omega := imposed_omega(binary, models, separation)) is None:
            omega = _circular_omega(model.mass + other.mass, separation)
        if not 0 <= omega * separation < 1:
            raise InputError(f"At the imposed Omega, {omega:g}, the stars would pass each other faster than light.")
        bodies.append(Body(model, separation, other.mass / separation, omega * separation, expansion, rate))
    return bodies
