!> The first integral of Euler's equation, point by point. Arrays are (point) or (point, 3). Throughout,
!>
!>     enthalpy_excess = h - 1,    helical = omega^i = beta^i + xi^i,    current = h u_i = d_i Phi + s_i,    spin = s_i.
!>
!> Far outside the surface the arguments of the square roots may turn negative, so they have floors.
module cocalf_first_integral
   use cocalf_kinds, only: dp
   implicit none(type, external)
   private
   public :: corotating_enthalpy, flowing_enthalpy, lorentz_factor

   !> Of squares such as h^2, which are of order 1 in a star. So it acts only where there is no matter.
   real(dp), parameter, public :: floor = 0.01_dp
contains
   !> h = C u^t, with u^t = 1/sqrt(alpha^2 - psi^4 omega.omega). The slope is dh/dC.
   pure subroutine corotating_enthalpy(constant, psi, lapse, helical, enthalpy_excess, slope)
      real(dp), intent(in) :: constant
      real(dp), contiguous, intent(in) :: psi(:), lapse(:), helical(:, :)
      real(dp), contiguous, intent(out) :: enthalpy_excess(:), slope(:)
      integer :: n

      !$omp simd
      do n = 1, size(psi)
         slope(n) = 1/sqrt(max(lapse(n)**2 - psi(n)**4*(helical(n, 1)**2 + helical(n, 2)**2 + helical(n, 3)**2), floor))
         enthalpy_excess(n) = constant*slope(n) - 1
      end do
   end subroutine corotating_enthalpy

   !> With lambda = C + omega.grad Phi:
   !>     alpha^2 (h u^t)^2 - lambda h u^t = psi^-4 s_i h u_i,      h^2 = alpha^2 (h u^t)^2 - psi^-4 h u_i h u_i.
   pure subroutine flowing_enthalpy(constant, psi, lapse, helical, spin, gradient, enthalpy_excess, slope)
      real(dp), intent(in) :: constant
      real(dp), contiguous, intent(in) :: psi(:), lapse(:)
      real(dp), intent(in) :: helical(:, :), spin(:, :), gradient(:, :)
      real(dp), contiguous, intent(out) :: enthalpy_excess(:), slope(:)
      real(dp) :: lambda, x, y, z, inverse, root, energy, h
      integer :: n

      !$omp simd private(lambda, x, y, z, inverse, root, energy, h)
      do n = 1, size(psi)
         lambda = constant + helical(n, 1)*gradient(n, 1) + helical(n, 2)*gradient(n, 2) + helical(n, 3)*gradient(n, 3)
         x = gradient(n, 1) + spin(n, 1)
         y = gradient(n, 2) + spin(n, 2)
         z = gradient(n, 3) + spin(n, 3)
         inverse = 1/psi(n)**4
         root = sqrt(max(lambda**2 + 4*lapse(n)**2*inverse*(spin(n, 1)*x + spin(n, 2)*y + spin(n, 3)*z), floor))
         energy = (lambda + root)/(2*lapse(n))  ! alpha h u^t
         h = sqrt(max(energy**2 - inverse*(x**2 + y**2 + z**2), floor))
         enthalpy_excess(n) = h - 1
         slope(n) = energy**2/(h*root)
      end do
   end subroutine flowing_enthalpy

   !> W = alpha u^t, from the norm of the four-velocity.
   pure subroutine lorentz_factor(psi, enthalpy_excess, current, lorentz)
      real(dp), contiguous, intent(in) :: psi(:), enthalpy_excess(:)
      real(dp), intent(in) :: current(:, :)
      real(dp), contiguous, intent(out) :: lorentz(:)
      integer :: n

      !$omp simd
      do n = 1, size(psi)
         lorentz(n) = sqrt(1 + (current(n, 1)**2 + current(n, 2)**2 + current(n, 3)**2) &
                           /(psi(n)**4*max((1 + enthalpy_excess(n))**2, floor)))
      end do
   end subroutine lorentz_factor
end module cocalf_first_integral
