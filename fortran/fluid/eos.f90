!> Cold matter as a chain of polytropes p = K rho^(1 + 1/n), looked up by heat = h - 1. In each piece
!>
!>     q = p/rho = (heat - offset)/(n + 1),      rho = (q/K)^n,
!>
!> so that dh = dp/rho holds exactly. Where heat <= 0 there is vacuum.
module cocalf_eos
   use cocalf_kinds, only: dp
   implicit none(type, external)
   private
   public :: thermodynamics, internal_energy, piece_of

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

   !> rho, p and d rho/dh. The results serve as work space, so that the powers are taken in one vector loop.
   pure subroutine thermodynamics(pieces, heat, density, pressure, response)
      real(dp), contiguous, intent(in) :: pieces(:, :), heat(:)
      real(dp), dimension(size(heat)), intent(out) :: density, pressure, response
      real(dp) :: occupied, n
      integer :: i, piece

      do i = 1, size(heat)
         piece = piece_of(pieces, heat(i))
         response(i) = pieces(at_index, piece)
         pressure(i) = merge(heat(i) - pieces(at_offset, piece), 1.0_dp, heat(i) > 0)/(response(i) + 1)  ! q
         density(i) = merge(pressure(i)/pieces(at_kappa, piece), 1.0_dp, heat(i) > 0)
      end do
      !$omp simd private(occupied, n)
      do i = 1, size(heat)
         occupied = merge(1.0_dp, 0.0_dp, heat(i) > 0)
         n = response(i)
         density(i) = occupied*exp(n*log(density(i)))
         response(i) = n*density(i)/((n + 1)*pressure(i))
         pressure(i) = pressure(i)*density(i)
      end do
   end subroutine thermodynamics

   !> p and the specific internal energy, h - 1 - q, at a given density.
   pure subroutine internal_energy(n_pieces, pieces, density, pressure, energy)
      integer, intent(in) :: n_pieces
      real(dp), intent(in) :: pieces(piece_size, n_pieces), density
      real(dp), intent(out) :: pressure, energy
      real(dp) :: q
      integer :: low, high, middle

      low = 1
      high = n_pieces
      do while (low < high)  ! the last piece that gives this density an h - 1 above its own start
         middle = (low + high + 1)/2
         q = pieces(at_kappa, middle)*max(density, tiny(q))**(1/pieces(at_index, middle))
         if (pieces(at_offset, middle) + (pieces(at_index, middle) + 1)*q >= pieces(at_start, middle)) then
            low = middle
         else
            high = middle - 1
         end if
      end do
      q = pieces(at_kappa, low)*density**(1/pieces(at_index, low))
      pressure = q*density
      energy = pieces(at_offset, low) + pieces(at_index, low)*q
   end subroutine internal_energy
end module cocalf_eos
