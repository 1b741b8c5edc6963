!> The parts of an iteration that go point by point through a star. Arrays are (point) or (point, 3), named as in
!> first_integral.f90. The residual force g is the gradient of h at the star's centre, which would move the star.
module cocalf_matter
   use cocalf_kinds, only: dp, at_psi, at_lapse_psi, at_shift
   use cocalf_eos, only: of_density, of_pressure, of_response
   use cocalf_first_integral, only: floor
   implicit none(type, external)
   private
   public :: fluid_frame, hold_in_place, move_constant, corotating_velocity, balance_terms
contains
   !> psi, alpha, omega = beta + Omega z x x + the velocity of the centre, and s_i = psi^(4 + A) w x x.
   subroutine fluid_frame(fields, x, omega, velocity, w, exponent, psi, lapse, helical, spin)
      real(dp), contiguous, intent(in) :: fields(:, :), x(:, :)  !! (point, field up to the shift) and (point, 3)
      real(dp), intent(in) :: omega, velocity(3), w(3), exponent
      real(dp), contiguous, intent(out) :: psi(:), lapse(:), helical(:, :), spin(:, :)
      integer :: n

      !$omp parallel
      !$omp do simd
      do n = 1, size(psi)
         psi(n) = 1 + fields(n, at_psi)
         lapse(n) = (1 + fields(n, at_lapse_psi))/psi(n)
         helical(n, 1) = fields(n, at_shift) - omega*x(n, 2) + velocity(1)
         helical(n, 2) = fields(n, at_shift + 1) + omega*x(n, 1) + velocity(2)
         helical(n, 3) = fields(n, at_shift + 2) + velocity(3)
         spin(n, 1) = psi(n)**4*(w(2)*x(n, 3) - w(3)*x(n, 2))
         spin(n, 2) = psi(n)**4*(w(3)*x(n, 1) - w(1)*x(n, 3))
         spin(n, 3) = psi(n)**4*(w(1)*x(n, 2) - w(2)*x(n, 1))
      end do
      if (abs(exponent) > 0) then
         !$omp do
         do n = 1, size(psi)
            spin(n, :) = spin(n, :)*abs(psi(n))**exponent
         end do
      end if
      !$omp end parallel
   end subroutine fluid_frame

   !> Take g.x from h, and (dg/dC).x from dh/dC. The measure, W psi^6 dV, then turns rho into rest mass.
   subroutine hold_in_place(x, volume, psi, current, residual_force, force_slope, enthalpy_excess, slope, measure)
      real(dp), contiguous, intent(in) :: x(:, :), volume(:), psi(:), current(:, :)
      real(dp), intent(in) :: residual_force(3), force_slope(3)  !! g and dg/dC
      real(dp), contiguous, intent(inout) :: enthalpy_excess(:), slope(:)
      real(dp), contiguous, intent(out) :: measure(:)
      integer :: n

      !$omp parallel do simd
      do n = 1, size(psi)
         enthalpy_excess(n) = enthalpy_excess(n) &
                              - (residual_force(1)*x(n, 1) + residual_force(2)*x(n, 2) + residual_force(3)*x(n, 3))
         slope(n) = slope(n) - (force_slope(1)*x(n, 1) + force_slope(2)*x(n, 2) + force_slope(3)*x(n, 3))
         measure(n) = volume(n)*psi(n)**4*sqrt(psi(n)**4 + (current(n, 1)**2 + current(n, 2)**2 + current(n, 3)**2) &
                                               /max((1 + enthalpy_excess(n))**2, floor))
      end do
   end subroutine hold_in_place

   !> A small change of C, to first order. The matter is rho, p and d rho/dh.
   subroutine move_constant(change, slope, enthalpy_excess, matter)
      real(dp), intent(in) :: change
      real(dp), contiguous, intent(in) :: slope(:)
      real(dp), contiguous, intent(inout) :: enthalpy_excess(:), matter(:, :)
      integer :: n

      !$omp parallel do simd
      do n = 1, size(enthalpy_excess)
         enthalpy_excess(n) = enthalpy_excess(n) + change*slope(n)
         matter(n, of_pressure) = matter(n, of_pressure) + change*slope(n)*matter(n, of_density)
         matter(n, of_density) = matter(n, of_density) + change*slope(n)*matter(n, of_response)
      end do
   end subroutine move_constant

   !> V^i = h u_i/(psi^4 h u^t) - omega^i.
   subroutine corotating_velocity(psi, lapse, helical, enthalpy_excess, lorentz, current, velocity)
      real(dp), contiguous, intent(in) :: psi(:), lapse(:), helical(:, :), enthalpy_excess(:), lorentz(:), current(:, :)
      real(dp), contiguous, intent(out) :: velocity(:, :)
      real(dp) :: inverse
      integer :: n

      !$omp parallel do simd private(inverse)
      do n = 1, size(psi)
         inverse = lapse(n)/(psi(n)**4*max(1 + enthalpy_excess(n), sqrt(floor))*lorentz(n))
         velocity(n, 1) = inverse*current(n, 1) - helical(n, 1)
         velocity(n, 2) = inverse*current(n, 2) - helical(n, 2)
         velocity(n, 3) = inverse*current(n, 3) - helical(n, 3)
      end do
   end subroutine corotating_velocity

   !> k x and k (g_y y + g_z z), with k = (1 + s^j h u_j/(h W)^2)/u^t.
   subroutine balance_terms(x, psi, lapse, spin, enthalpy_excess, lorentz, current, residual_force, terms)
      real(dp), contiguous, intent(in) :: x(:, :), psi(:), lapse(:), spin(:, :)
      real(dp), contiguous, intent(in) :: enthalpy_excess(:), lorentz(:), current(:, :)
      real(dp), intent(in) :: residual_force(3)
      real(dp), contiguous, intent(out) :: terms(:, :)  !! (point, 2)
      real(dp) :: k
      integer :: n

      !$omp parallel do simd private(k)
      do n = 1, size(psi)
         k = spin(n, 1)*current(n, 1) + spin(n, 2)*current(n, 2) + spin(n, 3)*current(n, 3)
         k = lapse(n)/lorentz(n)*(1 + k/(psi(n)**2*max(1 + enthalpy_excess(n), sqrt(floor))*lorentz(n))**2)
         terms(n, 1) = k*x(n, 1)
         terms(n, 2) = k*(residual_force(2)*x(n, 2) + residual_force(3)*x(n, 3))
      end do
   end subroutine balance_terms
end module cocalf_matter
