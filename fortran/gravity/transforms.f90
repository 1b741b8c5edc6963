!> Between modes and nodes: f(r, theta, phi) = sum_lk f_lk(r) P_l|m_k|(cos theta) f_m_k(phi).
!>
!> The polar nodes go in pairs, theta and pi - theta, where P_lm differs only by the sign (-1)^(l+m). That halves the
!> polar sums. Between the two steps a field is held by ring: (2 lanes, k, field, pair), with one interval's nodes on
!> the first ray of the pair and then on its mirror image.
module cocalf_transforms
   use cocalf_kinds, only: dp, lanes
   use cocalf_products, only: multiply, multiply_pair, together
   implicit none(type, external)
   private
   public :: synthesize, analyse, to_rings, from_rings, turn, put_pair
contains
   subroutine synthesize(orders, polar, azimuthal, modes, nodes)
      integer, intent(in) :: orders(:, :)                        !! (k, field)
      real(dp), contiguous, intent(in) :: polar(0:, :, 0:)       !! P_lm, (l, theta, m)
      real(dp), contiguous, intent(in) :: azimuthal(:, :, :)     !! f_m, (k, phi, field)
      real(dp), contiguous, intent(in) :: modes(:, 0:, :, :, :)
      real(dp), contiguous, intent(out) :: nodes(:, :, :, :, :)
      real(dp) :: rings(2*lanes, size(orders, 1), 1, size(polar, 2)/2), values(2*lanes, size(nodes, 3))
      integer :: i, field, pair

      !$omp parallel do collapse(2) private(rings, values, pair)
      do i = 1, size(modes, 5)
         do field = 1, size(orders, 2)
            call to_rings(orders(:, field), polar, modes(:, :, :, field, i), 1, 0, rings)
            do pair = 1, size(rings, 4)
               call turn(rings(:, :, 1, pair), azimuthal(:, :, field), values)
               call put_pair(pair, values, nodes(:, :, :, i, field))
            end do
         end do
      end do
   end subroutine synthesize

   subroutine analyse(orders, polar, azimuthal, nodes, modes)
      integer, intent(in) :: orders(:, :)                        !! (k, field)
      real(dp), contiguous, intent(in) :: polar(:, 0:, 0:)       !! weight times P_lm, (theta, l, m)
      real(dp), contiguous, intent(in) :: azimuthal(:, :, :)     !! weight times f_m, (phi, k, field)
      real(dp), contiguous, intent(in) :: nodes(:, :, :, :, :)
      real(dp), contiguous, intent(out) :: modes(:, 0:, :, :, :)
      real(dp) :: rings(2*lanes, size(orders, 1), 1, size(polar, 1)/2), values(2*lanes, size(nodes, 3))
      integer :: i, field, pair, phi

      !$omp parallel do collapse(2) private(rings, values, pair, phi)
      do i = 1, size(modes, 5)
         do field = 1, size(orders, 2)
            do pair = 1, size(rings, 4)
               do phi = 1, size(values, 2)
                  values(:lanes, phi) = nodes(:lanes, pair, phi, i, field)
                  values(lanes + 1:, phi) = nodes(:lanes, size(nodes, 2) + 1 - pair, phi, i, field)
               end do
               call turn(values, azimuthal(:, :, field), rings(:, :, 1, pair))
            end do
            call from_rings(orders(:, field), polar, rings, 1, modes(:, :, :, field, i))
         end do
      end do
   end subroutine analyse

   !> The values on one pair of cones, into their places among an interval's nodes.
   pure subroutine put_pair(pair, values, nodes)
      integer, intent(in) :: pair
      real(dp), contiguous, intent(inout) :: nodes(:, :, :)  !! (lanes, theta, phi)
      real(dp), intent(in) :: values(2*lanes, size(nodes, 3))
      integer :: phi

      do phi = 1, size(nodes, 3)
         nodes(:lanes, pair, phi) = values(:lanes, phi)
         nodes(:lanes, size(nodes, 2) + 1 - pair, phi) = values(lanes + 1:, phi)
      end do
   end subroutine put_pair

   !> The polar step of the synthesis, for one field on one interval.
   pure subroutine to_rings(orders, polar, modes, field, before, rings)
      integer, intent(in) :: orders(:), field
      integer, intent(in) :: before  !! the number of pairs before the first of these rings
      real(dp), contiguous, intent(in) :: polar(0:, :, 0:)
      real(dp), intent(in) :: modes(lanes, 0:ubound(polar, 1), size(orders))
      real(dp), contiguous, intent(inout) :: rings(:, :, :, :)
      real(dp), dimension(lanes, together) :: even, odd
      real(dp) :: of_even, of_odd
      integer :: k, m, first, pairs(together), l, next, j, i, top

      top = ubound(polar, 1)
      do k = 1, size(orders)
         m = abs(orders(k))
         if (m > ubound(polar, 3)) then
            rings(:2*lanes, k, field, :) = 0
            cycle
         end if
         do first = 1, size(rings, 4), together
            pairs = min([(first + j, j=0, together - 1)], size(rings, 4))  ! the last may be summed more than once
            even = 0
            odd = 0
            do l = m, top, 2
               next = min(l + 1, top)
               !GCC$ unroll 4
               do j = 1, together
                  of_even = polar(l, before + pairs(j), m)
                  of_odd = merge(polar(next, before + pairs(j), m), 0.0_dp, l < top)
                  !$omp simd
                  do i = 1, lanes
                     even(i, j) = even(i, j) + modes(i, l, k)*of_even
                     odd(i, j) = odd(i, j) + modes(i, next, k)*of_odd
                  end do
               end do
            end do
            !GCC$ unroll 4
            do j = 1, together
               !$omp simd
               do i = 1, lanes
                  rings(i, k, field, pairs(j)) = even(i, j) + odd(i, j)
                  rings(lanes + i, k, field, pairs(j)) = even(i, j) - odd(i, j)
               end do
            end do
         end do
      end do
   end subroutine to_rings

   !> The polar step of the analysis, for one field on one interval. Modes beyond those of the tables are set to zero.
   pure subroutine from_rings(orders, polar, rings, field, modes)
      integer, intent(in) :: orders(:), field
      real(dp), contiguous, intent(in) :: polar(:, 0:, 0:), rings(:, :, :, :)
      real(dp), contiguous, intent(out) :: modes(:, 0:, :)
      real(dp) :: folded(lanes, size(rings, 4), 0:1), sums(lanes, size(polar, 2))
      integer :: k, m, pair, odd, l, i

      modes = 0
      do k = 1, size(orders)
         m = abs(orders(k))
         if (m > ubound(polar, 3)) cycle
         do pair = 1, size(folded, 2)
            !$omp simd
            do i = 1, lanes
               folded(i, pair, 0) = rings(i, k, field, pair) + rings(lanes + i, k, field, pair)
               folded(i, pair, 1) = rings(i, k, field, pair) - rings(lanes + i, k, field, pair)
            end do
         end do
         do odd = 0, 1
            call multiply(1, folded(:, :, odd), polar(:size(folded, 2), m + odd::2, m), sums)
            do l = m + odd, ubound(polar, 2), 2
               modes(:lanes, l, k) = sums(:, 1 + (l - m)/2)
            end do
         end do
      end do
   end subroutine from_rings

   !> The azimuthal step, to = from matrix, on one pair of cones.
   pure subroutine turn(from, matrix, to)
      real(dp), contiguous, intent(in) :: matrix(:, :)
      real(dp), intent(in) :: from(2*lanes, size(matrix, 1))
      real(dp), intent(out) :: to(2*lanes, size(matrix, 2))
      call multiply_pair(size(matrix, 1), size(matrix, 1), size(matrix, 2), from, matrix, to)
   end subroutine turn
end module cocalf_transforms
