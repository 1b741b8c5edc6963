!> The right-hand sides of the field equations, in the conformally flat, maximally sliced approximation:
!>
!>     Lap psi         = -psi^5 (L beta)^2/(32 alpha^2)    - 2 pi psi^5 E
!>     Lap (alpha psi) = 7 psi^5 (L beta)^2/(32 alpha)     + 2 pi alpha psi^5 (E + 2 S)
!>     F_i             = d_j ln(alpha/psi^6) (L beta)_ij   + 16 pi alpha j_i
module cocalf_sources
   use cocalf_kinds, only: dp, pi, n_fields, n_sources, at_psi, at_lapse_psi, at_vector, at_grad_psi, &
                           at_grad_lapse_psi, at_shear, plus_xx, plus_xy, plus_xz, plus_yy, plus_yz
   implicit none(type, external)
   private
   public :: gravity_source, matter_source
contains
   !> The first terms, times a weight: 0 in the excised sphere, where the fields mean nothing, and 1 elsewhere.
   pure subroutine gravity_source(count, weight, fields, source)
      integer, intent(in) :: count
      real(dp), intent(in) :: weight(count), fields(count, n_fields)
      real(dp), intent(out) :: source(count, n_sources)
      real(dp) :: psi, over_psi, over_lapse_psi, dx, dy, dz, xx, xy, xz, yy, yz, zz, square
      integer :: n

      !$omp simd private(psi, over_psi, over_lapse_psi, dx, dy, dz, xx, xy, xz, yy, yz, zz, square)
      do n = 1, count
         psi = 1 + fields(n, at_psi)
         over_psi = 7*weight(n)/psi
         over_lapse_psi = weight(n)/(1 + fields(n, at_lapse_psi))
         dx = over_lapse_psi*fields(n, at_grad_lapse_psi) - over_psi*fields(n, at_grad_psi)
         dy = over_lapse_psi*fields(n, at_grad_lapse_psi + 1) - over_psi*fields(n, at_grad_psi + 1)
         dz = over_lapse_psi*fields(n, at_grad_lapse_psi + 2) - over_psi*fields(n, at_grad_psi + 2)
         xx = fields(n, at_shear + plus_xx)
         xy = fields(n, at_shear + plus_xy)
         xz = fields(n, at_shear + plus_xz)
         yy = fields(n, at_shear + plus_yy)
         yz = fields(n, at_shear + plus_yz)
         zz = -xx - yy
         square = (xx**2 + yy**2 + zz**2 + 2*(xy**2 + xz**2 + yz**2))*psi**6*over_lapse_psi/32
         source(n, at_psi) = -square*psi*over_lapse_psi
         source(n, at_lapse_psi) = 7*square
         source(n, at_vector) = xx*dx + xy*dy + xz*dz
         source(n, at_vector + 1) = xy*dx + yy*dy + yz*dz
         source(n, at_vector + 2) = xz*dx + yz*dy + zz*dz
      end do
   end subroutine gravity_source

   !> The second terms, for a perfect fluid with Lorentz factor W and current h u_i:
   !>     E = rho h W^2 - p,    E + 2 S = rho h (3 W^2 - 2) + 5 p,    j_i = rho W h u_i.
   subroutine matter_source(scale, psi, lapse, density, pressure, enthalpy_excess, lorentz, current, source)
      real(dp), intent(in) :: scale  !! the grid's unit of length
      real(dp), contiguous, intent(in) :: psi(:), lapse(:), density(:), pressure(:), enthalpy_excess(:)
      real(dp), contiguous, intent(in) :: lorentz(:), current(:, :)
      real(dp), contiguous, intent(out) :: source(:, :)  !! (point, source)
      real(dp) :: inertia, factor
      integer :: n

      !$omp parallel do simd private(inertia, factor)
      do n = 1, size(psi)
         inertia = density(n)*(1 + enthalpy_excess(n))
         factor = 2*pi*scale**2*psi(n)**5
         source(n, at_psi) = -factor*(inertia*lorentz(n)**2 - pressure(n))
         source(n, at_lapse_psi) = factor*lapse(n)*(inertia*(3*lorentz(n)**2 - 2) + 5*pressure(n))
         factor = 16*pi*scale**2*lapse(n)*density(n)*lorentz(n)
         source(n, at_vector) = factor*current(n, 1)
         source(n, at_vector + 1) = factor*current(n, 2)
         source(n, at_vector + 2) = factor*current(n, 3)
      end do
   end subroutine matter_source
end module cocalf_sources
