!> Cold matter in pieces, looked up by the enthalpy excess h - 1, which keeps its digits near the surface, where h = 1.
!> In a chain of polytropes p = K rho^(1 + 1/n), each piece has
!>
!>     q = p/rho = (h - 1 - offset)/(n + 1),      rho = (q/K)^n,
!>
!> and in a table, with d = h - 1 - start,
!>
!>     rho = rho_0 + slope d,      p = p_0 + (rho_0 + rho) d/2,
!>
!> so that dh = dp/rho holds exactly in both. A table's density may jump between pieces.
!> Where h <= 1 there is vacuum.
module cocalf_eos
   use cocalf_kinds, only: dp
   implicit none(type, external)
   private
   public :: thermodynamics, state_in_piece, internal_energy, piece_of, is_table

   !> The rows of a table of pieces, whose columns rise in density. The first piece starts at h - 1 = 0.
   !> The start is the h - 1 at which a piece begins; the offset is its h - 1 continued to q = 0; the index is n.
   integer, parameter, public :: at_start = 1, at_offset = 2, at_kappa = 3, at_index = 4, piece_size = 4
   !> Those of a table. It has a piece of vacuum from h = 0 before all others, and its last piece starts at its end.
   integer, parameter, public :: at_density = 2, at_pressure = 3, at_slope = 4
   !> The last index of an array of matter: rho, p, and the response d rho/dh.
   integer, parameter, public :: of_density = 1, of_pressure = 2, of_response = 3, n_matter = 3
contains
   pure logical function is_table(pieces)
      real(dp), intent(in) :: pieces(:, :)
      is_table = pieces(at_start, 1) < 0
   end function is_table

   !> The last piece whose entry in a rising row is at most the value, and the first one given if there is none.
   pure integer function last_reached(pieces, row, value, first) result(low)
      real(dp), intent(in) :: pieces(:, :), value
      integer, intent(in) :: row, first
      integer :: high, middle

      low = first
      high = size(pieces, 2)
      do while (low < high)
         middle = (low + high + 1)/2
         if (value >= pieces(row, middle)) then
            low = middle
         else
            high = middle - 1
         end if
      end do
   end function last_reached

   pure integer function piece_of(pieces, enthalpy_excess)
      real(dp), intent(in) :: pieces(:, :), enthalpy_excess
      piece_of = last_reached(pieces, at_start, enthalpy_excess, 1)
   end function piece_of

   !> Whether a piece holds the value. Neighbouring points mostly share one.
   pure logical function holds(pieces, piece, enthalpy_excess)
      real(dp), contiguous, intent(in) :: pieces(:, :)
      integer, intent(in) :: piece
      real(dp), intent(in) :: enthalpy_excess
      holds = enthalpy_excess >= pieces(at_start, piece)
      if (holds .and. piece < size(pieces, 2)) holds = enthalpy_excess < pieces(at_start, piece + 1)
   end function holds

   !> rho, p and d rho/dh.
   pure subroutine thermodynamics(pieces, enthalpy_excess, density, pressure, response)
      real(dp), contiguous, intent(in) :: pieces(:, :), enthalpy_excess(:)
      real(dp), dimension(size(enthalpy_excess)), intent(out) :: density, pressure, response
      if (is_table(pieces)) then
         call from_table(pieces, enthalpy_excess, density, pressure, response)
      else
         call from_polytropes(pieces, enthalpy_excess, density, pressure, response)
      end if
   end subroutine thermodynamics

   !> rho and p by the formula of one piece, even a little outside it.
   pure subroutine state_in_piece(pieces, piece, enthalpy_excess, density, pressure)
      real(dp), contiguous, intent(in) :: pieces(:, :)
      integer, intent(in) :: piece
      real(dp), intent(in) :: enthalpy_excess
      real(dp), intent(out) :: density, pressure
      real(dp) :: q

      density = 0
      pressure = 0
      if (is_table(pieces)) then
         call along_piece(pieces(:, piece), enthalpy_excess, density, pressure)
      else if (enthalpy_excess > 0) then
         q = (enthalpy_excess - pieces(at_offset, piece))/(pieces(at_index, piece) + 1)
         density = (q/pieces(at_kappa, piece))**pieces(at_index, piece)
         pressure = q*density
      end if
   end subroutine state_in_piece

   pure subroutine along_piece(piece, enthalpy_excess, density, pressure)
      real(dp), intent(in) :: piece(piece_size), enthalpy_excess
      real(dp), intent(out) :: density, pressure
      density = piece(at_density) + piece(at_slope)*(enthalpy_excess - piece(at_start))
      pressure = piece(at_pressure) + (piece(at_density) + density)/2*(enthalpy_excess - piece(at_start))
   end subroutine along_piece

   !> The bisections of a batch of points advance together and without branches, so that none waits for memory.
   pure subroutine from_table(pieces, enthalpy_excess, density, pressure, response)
      real(dp), contiguous, intent(in) :: pieces(:, :), enthalpy_excess(:)
      real(dp), dimension(size(enthalpy_excess)), intent(out) :: density, pressure, response
      integer, parameter :: batch = 16  ! enough loads in flight to hide the wait for each
      integer :: low(batch), first, i, left, half

      do first = 0, size(enthalpy_excess) - 1, batch
         low = 1
         left = size(pieces, 2)
         do while (left > 1)
            half = left/2
            do i = 1, min(batch, size(enthalpy_excess) - first)
               low(i) = low(i) + iand(half, -merge(1, 0, pieces(at_start, low(i) + half) <= enthalpy_excess(first + i)))
            end do
            left = left - half
         end do
         do i = 1, min(batch, size(enthalpy_excess) - first)
            if (.not. enthalpy_excess(first + i) > 0) low(i) = 1
            call along_piece(pieces(:, low(i)), enthalpy_excess(first + i), density(first + i), pressure(first + i))
            response(first + i) = pieces(at_slope, low(i))
         end do
      end do
   end subroutine from_table

   !> The results serve as work space, so that the powers are taken in one vector loop.
   pure subroutine from_polytropes(pieces, enthalpy_excess, density, pressure, response)
      real(dp), contiguous, intent(in) :: pieces(:, :), enthalpy_excess(:)
      real(dp), dimension(size(enthalpy_excess)), intent(out) :: density, pressure, response
      real(dp) :: occupied, n, q
      integer :: i, piece

      piece = 1
      do i = 1, size(enthalpy_excess)
         if (.not. holds(pieces, piece, enthalpy_excess(i))) piece = piece_of(pieces, enthalpy_excess(i))
         response(i) = pieces(at_index, piece)
         pressure(i) = merge(enthalpy_excess(i) - pieces(at_offset, piece), 1.0_dp, enthalpy_excess(i) > 0)
         density(i) = merge(pieces(at_kappa, piece), 1.0_dp, enthalpy_excess(i) > 0)
      end do
      !$omp simd private(occupied, n, q)
      do i = 1, size(enthalpy_excess)
         occupied = merge(1.0_dp, 0.0_dp, enthalpy_excess(i) > 0)
         n = response(i)
         q = pressure(i)/(n + 1)
         density(i) = occupied*exp(n*log(q/density(i)))
         response(i) = n*density(i)/pressure(i)
         pressure(i) = q*density(i)
      end do
   end subroutine from_polytropes

   !> p and h - 1 - p/rho at a density within a table. Inside a jump, p and h are those of its two sides. Below the
   !> density of the surface, p/rho stays as it is there.
   pure subroutine invert_table(pieces, density, pressure, energy)
      real(dp), contiguous, intent(in) :: pieces(:, :)
      real(dp), intent(in) :: density
      real(dp), intent(out) :: pressure, energy
      real(dp) :: enthalpy_excess, reached
      integer :: low

      low = last_reached(pieces, at_density, density, min(2, size(pieces, 2)))
      enthalpy_excess = pieces(at_start, low)
      if (pieces(at_slope, low) > 0) then
         enthalpy_excess = enthalpy_excess + max(density - pieces(at_density, low), 0.0_dp)/pieces(at_slope, low)
      end if
      enthalpy_excess = min(enthalpy_excess, pieces(at_start, min(low + 1, size(pieces, 2))))
      call along_piece(pieces(:, low), enthalpy_excess, reached, pressure)
      if (density < reached) pressure = pressure*density/reached
      energy = 0
      if (density > 0) energy = enthalpy_excess - pressure/density
   end subroutine invert_table

   !> p and the specific internal energy, h - 1 - q, at a given density.
   pure subroutine internal_energy(n_pieces, pieces, density, pressure, energy)
      integer, intent(in) :: n_pieces
      real(dp), intent(in) :: pieces(piece_size, n_pieces), density
      real(dp), intent(out) :: pressure, energy
      real(dp) :: q
      integer :: low, high, middle

      if (is_table(pieces)) then
         call invert_table(pieces, density, pressure, energy)
         return
      end if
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
