!> Cold matter as a chain of polytropes p = K rho^(1 + 1/n), looked up by heat = h - 1. In each piece
!>
!>     q = p/rho = (heat - offset)/(n + 1),      rho = (q/K)^n,
!>
!> so that dh = dp/rho holds exactly. Where heat <= 0 there is vacuum.
module cocalf_eos
   use cocalf_kinds, only: dp
   implicit none(type, external)
   private
   public :: thermodynamics, piece_of

   !> The rows of a table of pieces, whose columns rise in density. The first piece starts at heat = 0.
   integer, parameter, public :: at_start = 1, at_offset = 2, at_kappa = 3, at_index = 4, piece_size = 4
contains
   pure integer function piece_of(pieces, heat) result(low)
      real(dp), intent(in) :: pieces(:, :), heat
      integer :: high, middle

      low = 1
      high = size(pieces, 2)
      do while (low < high)
         middle = (low + high + 1)/2
         if (heat >= pieces(at_start, middle)) then
            low = middle
         else
            high = middle - 1
         end if
      end do
   end function piece_of

   !> rho, p and d rho/dh, for a small batch of points.
   pure subroutine thermodynamics(pieces, heat, density, pressure, response)
      real(dp), contiguous, intent(in) :: pieces(:, :), heat(:)
      real(dp), dimension(size(heat)), intent(out) :: density, pressure, response
      real(dp), dimension(size(heat)) :: excess, kappa, n, occupied
      real(dp) :: q
      integer :: i, piece

      do i = 1, size(heat)
         piece = piece_of(pieces, heat(i))
         occupied(i) = merge(1, 0, heat(i) > 0)
         excess(i) = merge(heat(i) - pieces(at_offset, piece), 1.0_dp, heat(i) > 0)
         kappa(i) = merge(pieces(at_kappa, piece), 1.0_dp, heat(i) > 0)
         n(i) = pieces(at_index, piece)
      end do
      !$omp simd private(q)
      do i = 1, size(heat)
         q = excess(i)/(n(i) + 1)
         density(i) = occupied(i)*exp(n(i)*log(q/kappa(i)))
         pressure(i) = q*density(i)
         response(i) = n(i)*density(i)/excess(i)
      end do
   end subroutine thermodynamics
end module cocalf_eos
