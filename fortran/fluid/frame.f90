!> What the fluid sees of the metric and the orbit. Arrays are (point) or (point, 3).
module cocalf_frame
   use cocalf_kinds, only: dp, at_psi, at_lapse_psi, at_shift
   implicit none(type, external)
   private
   public :: fluid_frame
contains
   !> psi, alpha, omega = beta + Omega z x (x - axis) + expansion (x - axis), and s_i = psi^(4 + A) w x x.
   subroutine fluid_frame(fields, x, omega, expansion, axis, w, exponent, psi, lapse, helical, spin)
      real(dp), contiguous, intent(in) :: fields(:, :), x(:, :)
      real(dp), intent(in) :: omega, expansion, axis(3), w(3), exponent
      real(dp), contiguous, intent(out) :: psi(:), lapse(:), helical(:, :), spin(:, :)
      integer :: n

      !$omp parallel
      !$omp do simd
      do n = 1, size(psi)
         psi(n) = 1 + fields(n, at_psi)
         lapse(n) = (1 + fields(n, at_lapse_psi))/psi(n)
         helical(n, 1) = fields(n, at_shift) - omega*(x(n, 2) - axis(2)) + expansion*(x(n, 1) - axis(1))
         helical(n, 2) = fields(n, at_shift + 1) + omega*(x(n, 1) - axis(1)) + expansion*(x(n, 2) - axis(2))
         helical(n, 3) = fields(n, at_shift + 2) + expansion*(x(n, 3) - axis(3))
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
end module cocalf_frame
