!> What Python calls in fluid/. Extents: n points, ni intervals, nr rays, np pieces of the equation of state,
!> nb polynomials of the velocity potential. The first integral is the reader's too, and so gets its threads here.
!> They take 512 points at a time: enough to repay a call, and the same split for any number of threads.
!>
!> The fixed extents: 4 is piece_size, and the last 3 of matter is n_matter, both of eos.f90; 7 is h - 1 and the
!> unknowns of tov.f90; 5 is the fields up to the shift. nj counts the joints of the equation of state.
module fluid_calls
   use cocalf_kinds, only: dp
   implicit none(type, external)
   public
contains
   subroutine thermodynamics(pieces, enthalpy_excess, density, pressure, response, np, n)
      use cocalf_eos, only: kernel => thermodynamics
      !f2py threadsafe
      !f2py intent(hide) :: np, n
      integer, intent(in) :: np, n
      real(dp), intent(in) :: pieces(4, np), enthalpy_excess(n)
      real(dp), intent(out) :: density(n), pressure(n), response(n)
      call kernel(pieces, enthalpy_excess, density, pressure, response)
   end subroutine thermodynamics

   subroutine integrate_star(pieces, central_enthalpy_excess, tolerance, most_steps, profile, n_steps, np)
      use cocalf_tov, only: kernel => integrate_star
      !f2py threadsafe
      !f2py intent(hide) :: np
      integer, intent(in) :: np
      integer, intent(in) :: most_steps
      real(dp), intent(in) :: pieces(4, np), central_enthalpy_excess, tolerance
      real(dp), intent(out) :: profile(7, most_steps)
      integer, intent(out) :: n_steps
      call kernel(pieces, central_enthalpy_excess, tolerance, profile, n_steps)
   end subroutine integrate_star

   subroutine project_matter(pieces, joints, edges, enthalpy_excess, matter, surface, ending, np, nj, nr, ni)
      use cocalf_surface_fit, only: kernel => project_matter
      !f2py threadsafe
      !f2py intent(cache) :: matter
      !f2py intent(hide) :: np, nj, nr, ni
      integer, intent(in) :: np, nj, nr, ni
      real(dp), intent(in) :: pieces(4, np), joints(nj), enthalpy_excess(8, nr, ni), edges(ni + 1)
      real(dp), intent(out) :: matter(8, nr, ni, 3), surface(nr)
      integer, intent(out) :: ending(nr)
      call kernel(pieces, joints, edges, enthalpy_excess, matter, surface, ending)
   end subroutine project_matter

   subroutine find_surface(edges, enthalpy_excess, surface, slope, ending, level, nr, ni)
      use cocalf_surface_fit, only: kernel => find_surface
      !f2py threadsafe
      !f2py intent(hide) :: nr, ni
      integer, intent(in) :: nr, ni
      real(dp), intent(in) :: enthalpy_excess(8, nr, ni), edges(ni + 1)
      real(dp), intent(out) :: surface(nr), slope(nr), level(nr)
      integer, intent(out) :: ending(nr)
      call kernel(edges, enthalpy_excess, surface, slope, ending, level)
   end subroutine find_surface

   subroutine fluid_frame(fields, x, omega, velocity, spin_rate, exponent, psi, lapse, helical, spin, n)
      use cocalf_matter, only: kernel => fluid_frame
      !f2py threadsafe
      !f2py intent(cache) :: psi, lapse, helical, spin
      !f2py intent(hide) :: n
      integer, intent(in) :: n
      real(dp), intent(in) :: fields(n, 5), x(n, 3), omega, velocity(3), spin_rate(3), exponent
      real(dp), intent(out) :: psi(n), lapse(n), helical(n, 3), spin(n, 3)
      call kernel(fields, x, omega, velocity, spin_rate, exponent, psi, lapse, helical, spin)
   end subroutine fluid_frame

   subroutine corotating_enthalpy(constant, psi, lapse, helical, enthalpy_excess, slope, n)
      use cocalf_first_integral, only: kernel => corotating_enthalpy
      !f2py threadsafe
      !f2py intent(hide) :: n
      integer, intent(in) :: n
      real(dp), intent(in) :: constant, psi(n), lapse(n), helical(n, 3)
      real(dp), intent(out) :: enthalpy_excess(n), slope(n)
      call kernel(constant, psi, lapse, helical, enthalpy_excess, slope)
   end subroutine corotating_enthalpy

   subroutine flowing_enthalpy(constant, psi, lapse, helical, spin, gradient, enthalpy_excess, slope, n)
      use cocalf_first_integral, only: kernel => flowing_enthalpy
      !f2py threadsafe
      !f2py intent(cache) :: enthalpy_excess, slope
      !f2py intent(hide) :: n
      integer, intent(in) :: n
      real(dp), intent(in) :: constant, psi(n), lapse(n), helical(n, 3), spin(n, 3), gradient(n, 3)
      real(dp), intent(out) :: enthalpy_excess(n), slope(n)
      integer :: i, j
      !$omp parallel do private(j) if(n > 512)
      do i = 1, n, 512
         j = min(i + 511, n)
         call kernel(constant, psi(i:j), lapse(i:j), helical(i:j, :), spin(i:j, :), gradient(i:j, :), &
                     enthalpy_excess(i:j), slope(i:j))
      end do
   end subroutine flowing_enthalpy

   subroutine lorentz_factor(psi, enthalpy_excess, current, lorentz, n)
      use cocalf_first_integral, only: kernel => lorentz_factor
      !f2py threadsafe
      !f2py intent(cache) :: lorentz
      !f2py intent(hide) :: n
      integer, intent(in) :: n
      real(dp), intent(in) :: psi(n), enthalpy_excess(n), current(n, 3)
      real(dp), intent(out) :: lorentz(n)
      integer :: i, j
      !$omp parallel do private(j) if(n > 512)
      do i = 1, n, 512
         j = min(i + 511, n)
         call kernel(psi(i:j), enthalpy_excess(i:j), current(i:j, :), lorentz(i:j))
      end do
   end subroutine lorentz_factor

   subroutine hold_in_place(x, volume, psi, current, residual_force, force_slope, enthalpy_excess, slope, measure, n)
      use cocalf_matter, only: kernel => hold_in_place
      !f2py threadsafe
      !f2py intent(cache) :: measure
      !f2py intent(hide) :: n
      integer, intent(in) :: n
      real(dp), intent(in) :: x(n, 3), volume(n), psi(n), current(n, 3), residual_force(3), force_slope(3)
      real(dp), intent(inout) :: enthalpy_excess(n), slope(n)
      real(dp), intent(out) :: measure(n)
      call kernel(x, volume, psi, current, residual_force, force_slope, enthalpy_excess, slope, measure)
   end subroutine hold_in_place

   subroutine move_constant(change, slope, enthalpy_excess, matter, n)
      use cocalf_matter, only: kernel => move_constant
      !f2py threadsafe
      !f2py intent(hide) :: n
      integer, intent(in) :: n
      real(dp), intent(in) :: change, slope(n)
      real(dp), intent(inout) :: enthalpy_excess(n), matter(n, 3)
      call kernel(change, slope, enthalpy_excess, matter)
   end subroutine move_constant

   subroutine corotating_velocity(psi, lapse, helical, enthalpy_excess, lorentz, current, velocity, n)
      use cocalf_matter, only: kernel => corotating_velocity
      !f2py threadsafe
      !f2py intent(cache) :: velocity
      !f2py intent(hide) :: n
      integer, intent(in) :: n
      real(dp), intent(in) :: psi(n), lapse(n), helical(n, 3), enthalpy_excess(n), lorentz(n), current(n, 3)
      real(dp), intent(out) :: velocity(n, 3)
      call kernel(psi, lapse, helical, enthalpy_excess, lorentz, current, velocity)
   end subroutine corotating_velocity

   subroutine balance_terms(x, psi, lapse, spin, enthalpy_excess, lorentz, current, residual_force, terms, n)
      use cocalf_matter, only: kernel => balance_terms
      !f2py threadsafe
      !f2py intent(cache) :: terms
      !f2py intent(hide) :: n
      integer, intent(in) :: n
      real(dp), intent(in) :: x(n, 3), psi(n), lapse(n), spin(n, 3), enthalpy_excess(n), lorentz(n)
      real(dp), intent(in) :: current(n, 3), residual_force(3)
      real(dp), intent(out) :: terms(n, 2)
      call kernel(x, psi, lapse, spin, enthalpy_excess, lorentz, current, residual_force, terms)
   end subroutine balance_terms

   subroutine current_step(volume, survives, psi, lapse, helical, density, enthalpy_excess, lorentz, current, &
                           weight, step, n)
      use cocalf_velocity_potential, only: kernel => current_step
      !f2py threadsafe
      !f2py intent(cache) :: weight, step
      !f2py intent(hide) :: n
      integer, intent(in) :: n
      real(dp), intent(in) :: volume(n), survives(3), psi(n), lapse(n), helical(n, 3), density(n)
      real(dp), intent(in) :: enthalpy_excess(n), lorentz(n), current(n, 3)
      real(dp), intent(out) :: weight(n), step(n, 3)
      call kernel(volume, survives, psi, lapse, helical, density, enthalpy_excess, lorentz, current, weight, step)
   end subroutine current_step

   subroutine potential_gradient(t, degrees, on_sphere, coefficients, gradient, ni, nr, nb)
      use cocalf_velocity_potential, only: kernel => potential_gradient
      !f2py threadsafe
      !f2py intent(cache) :: gradient
      !f2py intent(hide) :: ni, nr, nb
      integer, intent(in) :: ni, nr, nb
      integer, intent(in) :: degrees(nb)
      real(dp), intent(in) :: t(8, ni), on_sphere(nr, 3, nb), coefficients(nb)
      real(dp), intent(out) :: gradient(8, nr, ni, 3)
      call kernel(t, degrees, on_sphere, coefficients, gradient)
   end subroutine potential_gradient

   subroutine project_on_gradients(t, degrees, on_sphere, weight, vector, projection, ni, nr, nb)
      use cocalf_velocity_potential, only: kernel => project_on_gradients
      !f2py threadsafe
      !f2py intent(hide) :: ni, nr, nb
      integer, intent(in) :: ni, nr, nb
      integer, intent(in) :: degrees(nb)
      real(dp), intent(in) :: t(8, ni), on_sphere(nr, 3, nb), weight(8, nr, ni), vector(8, nr, ni, 3)
      real(dp), intent(out) :: projection(nb)
      call kernel(t, degrees, on_sphere, weight, vector, projection)
   end subroutine project_on_gradients

   subroutine gradient_overlaps(t, degrees, on_sphere, weight, overlaps, ni, nr, nb)
      use cocalf_velocity_potential, only: kernel => gradient_overlaps
      !f2py threadsafe
      !f2py intent(hide) :: ni, nr, nb
      integer, intent(in) :: ni, nr, nb
      integer, intent(in) :: degrees(nb)
      real(dp), intent(in) :: t(8, ni), on_sphere(nr, 3, nb), weight(8, nr, ni)
      real(dp), intent(out) :: overlaps(nb, nb)
      call kernel(t, degrees, on_sphere, weight, overlaps)
   end subroutine gradient_overlaps
end module fluid_calls
