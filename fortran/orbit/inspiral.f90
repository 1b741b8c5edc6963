!> The inspiral and plunge of an effective-one-body orbit that has no eccentricity, from infinity. With M = 1, the
!> angular momentum j and the radial momentum p per reduced mass, and the potentials of cocalf/_orbit/hamiltonian.py,
!>
!>     H_eff = sqrt(p^2 + A + j^2 W + 2 nu (4 - 3 nu) p^4 W) + j G,        E^2 = 1 + 2 nu (H_eff - 1).
!>
!> Hamilton's equations are solved against v = r^(-1/2), by backward differences. Those damp the epicycles, so one
!> step may span any number of orbits. The unknowns, j v and p/v^6, tend to constants far apart.
module cocalf_inspiral
   use cocalf_kinds, only: dp
   use cocalf_flux, only: radiator, relative_flux
   implicit none(type, external)
   private
   public :: follow_inspiral

   !> The potentials at one radius: A, W and G, their slopes by r, dr/dr_* and the Omega E of a circular orbit.
   integer, parameter :: at_a = 1, at_w = 2, at_g = 3, at_slopes = 3, at_tortoise = 7, at_kepler = 8
   integer, parameter :: most_steps = 12
   real(dp), parameter :: nudge = 1e-7_dp, tolerance = 1e-6_dp  !! Newton's method leaves the square of its last step

   type :: rates
      real(dp) :: omega, radial_velocity
      real(dp) :: force, torque  !! dp/dt and dj/dt
   end type rates
contains
   pure type(rates) function rates_at(nu, bodies, potentials, j, p) result(rate)
      real(dp), intent(in) :: nu, potentials(at_kepler), j, p
      type(radiator), intent(in) :: bodies
      real(dp) :: quartic, orbital, effective, energy, radius, speed

      associate (a => potentials(at_a), w => potentials(at_w), g => potentials(at_g), &
                 slope => potentials(at_slopes + at_a:at_slopes + at_g), tortoise => potentials(at_tortoise))
         quartic = 2*nu*(4 - 3*nu)
         orbital = sqrt(p**2 + a + w*(j**2 + quartic*p**4))
         effective = orbital + j*g
         energy = sqrt(1 + 2*nu*(effective - 1))
         rate%omega = (w*j/orbital + g)/energy
         rate%radial_velocity = tortoise*p*(1 + 2*quartic*w*p**2)/(orbital*energy)
         rate%force = -tortoise/energy*((slope(at_a) + slope(at_w)*(j**2 + quartic*p**4))/(2*orbital) + j*slope(at_g))
      end associate
      ! In the plunge Omega falls behind Kepler's law, and the speed with it.
      radius = (energy/potentials(at_kepler))**(2/3.0_dp)
      speed = radius*rate%omega
      rate%torque = -32*nu/5*speed**4*rate%omega &
                    *relative_flux(bodies, speed, energy*rate%omega, [effective, j/(radius*speed)])
   end function rates_at

   !> What is left of the two equations, for unknowns whose slopes by v are given.
   pure function misses(rate, v, unknowns, slopes)
      type(rates), intent(in) :: rate
      real(dp), intent(in) :: v, unknowns(2), slopes(2)
      real(dp) :: misses(2)

      misses(1) = (rate%torque - rate%radial_velocity*v*(unknowns(1) - v*slopes(1))/2)/v**7
      misses(2) = (rate%force + rate%radial_velocity*v**8*(6*unknowns(2) + v*slopes(2))/2)/v**4
   end function misses

   !> On the points v = step, 2 step, and so on, until the first at which Omega has passed its peak.
   pure subroutine follow_inspiral(nu, bodies, step, potentials, track, count)
      real(dp), intent(in) :: nu, step
      type(radiator), intent(in) :: bodies
      real(dp), contiguous, intent(in) :: potentials(:, :)  !! (potential, point)
      real(dp), contiguous, intent(out) :: track(:, :)      !! (j, Omega or dr/dt; point)
      integer, intent(out) :: count                         !! of the points that were reached
      real(dp) :: last(2), before(2), unknowns(2), trial(2), miss(2, 0:2), change(2), v
      type(rates) :: rate
      integer :: n, i, k

      last = [1.0_dp, -64*nu/5]  ! Kepler's and Peters'
      before = last
      track = 0
      count = 0
      do n = 1, size(potentials, 2)
         v = n*step
         unknowns = 2*last - before
         do i = 1, most_steps
            do k = 0, 2
               trial = unknowns*(1 + merge(nudge, 0.0_dp, [1, 2] == k))
               rate = rates_at(nu, bodies, potentials(:, n), trial(1)/v, trial(2)*v**6)
               miss(:, k) = misses(rate, v, trial, (3*trial - 4*last + before)/(2*step))
            end do
            associate (f => miss(:, 0), by_j => miss(:, 1) - miss(:, 0), by_p => miss(:, 2) - miss(:, 0))
               change = nudge*[by_p(1)*f(2) - by_p(2)*f(1), by_j(2)*f(1) - by_j(1)*f(2)] &
                        /(by_j(1)*by_p(2) - by_j(2)*by_p(1))
            end associate
            unknowns = unknowns*(1 + max(change, -0.5_dp))  ! the orbit never turns outward
            if (all(abs(change) < tolerance)) exit
         end do
         rate = rates_at(nu, bodies, potentials(:, n), unknowns(1)/v, unknowns(2)*v**6)
         if (i > most_steps .or. .not. rate%omega > 0) return
         track(:, n) = [unknowns(1)/v, rate%omega, rate%radial_velocity]
         count = n
         if (rate%omega < track(2, max(n - 1, 1))) return
         before = last
         last = unknowns
      end do
   end subroutine follow_inspiral
end module cocalf_inspiral
