!> Cartesian factors and derivatives in mode space. The unit vector n_i = x_i/r splits Y_lm into an l+1 part U_i and an
!> l-1 part D_i, each with at most two orders, so that
!>
!>     x_i f Y = r f (U_i + D_i) Y,        d_i (f Y) = (f' - l f/r) U_i Y + (f' + (l+1) f/r) D_i Y.
!>
!> What leaves the range of l or m is dropped.
module cocalf_directions
   use cocalf_kinds, only: dp, lanes, flip
   use cocalf_harmonics, only: ladder
   implicit none(type, external)
   private
   public :: couplings, new_couplings, from_tables, add_direction, split_gradient

   !> U_i and D_i, listed by the azimuthal function k and the parity that they lead to.
   type :: couplings
      integer, allocatable :: partner(:, :, :, :)  !! the function they come from, or 0; (2, k, axis, 0:3)
      real(dp), allocatable :: from_below(:, :, :, :, :), from_above(:, :, :, :, :)  !! (l, 2, k, axis, 0:3)
   end type couplings
contains
   pure function new_couplings(orders, l_max, m_max) result(self)
      integer, intent(in) :: orders(:, 0:)  !! (k, parity)
      integer, intent(in) :: l_max, m_max
      type(couplings) :: self
      real(dp) :: below(0:l_max, -1:1, 0:m_max), above(0:l_max, -1:1, 0:m_max), overlap
      integer :: parity, axis, k, other, found, m, from

      call polar_overlaps(below, above)
      allocate (self%partner(2, size(orders, 1), 3, 0:3), source=0)
      allocate (self%from_below(0:l_max, 2, size(orders, 1), 3, 0:3), source=0.0_dp)
      allocate (self%from_above, source=self%from_below)
      ! An overlap is 0 or at least 1/2 in size, so any threshold between those tells the partners.
      do parity = 0, 3
         do axis = 1, 3
            do k = 1, size(orders, 1)
               m = orders(k, parity)
               found = 0
               do other = 1, size(orders, 1)
                  from = orders(other, ieor(parity, flip(axis)))
                  overlap = azimuthal_overlap(axis, m, from)
                  if (max(abs(m), abs(from)) > m_max .or. abs(overlap) < 0.1_dp .or. found == 2) cycle
                  found = found + 1
                  self%partner(found, k, axis, parity) = other
                  self%from_below(:, found, k, axis, parity) = overlap*below(:, abs(from) - abs(m), abs(m))
                  self%from_above(:, found, k, axis, parity) = overlap*above(:, abs(from) - abs(m), abs(m))
               end do
            end do
         end do
      end do
   end function new_couplings

   !> The couplings again from their arrays, which cost more to find than to use.
   pure function from_tables(partner, factors) result(self)
      integer, intent(in) :: partner(:, :, :, 0:)
      real(dp), intent(in) :: factors(0:, :, :, :, 0:, :)  !! from_below and from_above
      type(couplings) :: self

      allocate (self%partner, source=partner)
      allocate (self%from_below(0:ubound(factors, 1), 2, size(partner, 2), 3, 0:3), source=factors(:, :, :, :, :, 1))
      allocate (self%from_above(0:ubound(factors, 1), 2, size(partner, 2), 3, 0:3), source=factors(:, :, :, :, :, 2))
   end function from_tables

   !> int P_lm g P_l-1,m+j and int P_lm g P_l+1,m+j, with g = cos(theta) for j = 0 and sin(theta) otherwise.
   pure subroutine polar_overlaps(below, above)
      real(dp), intent(out) :: below(0:, -1:, 0:), above(0:, -1:, 0:)  !! (l, j, m)
      integer :: l, m

      below = 0
      above = 0
      do m = 0, ubound(below, 3)
         do l = m, ubound(below, 1)
            below(l, :, m) = [root(l + m, l), ladder(l, m), -root(l - m, l)]
            above(l, :, m) = [-root(l - m + 2, l + 1), ladder(l + 1, m), root(l + m + 2, l + 1)]
         end do
      end do
   contains
      pure real(dp) function root(n, degree)
         integer, intent(in) :: n, degree
         root = sqrt(real(n*(n - 1), dp)/abs(4*degree**2 - 1))
      end function root
   end subroutine polar_overlaps

   !> int f_m g f_other dphi, with g = 1, cos(phi), sin(phi) for the three axes.
   pure real(dp) function azimuthal_overlap(axis, m, other) result(overlap)
      integer, intent(in) :: axis, m, other
      logical :: same_kind

      overlap = 0
      if (axis == 1) then
         if (m == other) overlap = 1
         return
      end if
      same_kind = (m < 0) .eqv. (other < 0)
      if (abs(abs(m) - abs(other)) /= 1 .or. (same_kind .neqv. axis == 2)) return
      overlap = merge(sqrt(0.5_dp), 0.5_dp, m == 0 .or. other == 0)
      ! cos(m phi) sin(phi) holds +sin((m+1) phi) and -sin((m-1) phi); m + other is the cosine's order less the sine's.
      if (axis == 3 .and. m + other > 0) overlap = -overlap
   end function azimuthal_overlap

   !> total = total + factor (U_axis raising + D_axis lowering), where total has the given parity.
   pure subroutine add_direction(self, axis, parity, factor, raising, lowering, total)
      type(couplings), intent(in) :: self
      integer, intent(in) :: axis, parity
      real(dp), intent(in) :: factor
      real(dp), dimension(lanes, 0:ubound(self%from_below, 1), size(self%partner, 2)), intent(in) :: raising, lowering
      real(dp), intent(inout) :: total(lanes, 0:ubound(self%from_below, 1), size(self%partner, 2))
      real(dp), dimension(0:ubound(self%from_below, 1)) :: below, above
      integer :: k, j, other, l, top, i

      top = ubound(total, 2)
      do k = 1, size(total, 3)
         do j = 1, 2
            other = self%partner(j, k, axis, parity)
            if (other == 0) exit
            below = factor*self%from_below(:, j, k, axis, parity)
            above = factor*self%from_above(:, j, k, axis, parity)
            total(:, 0, k) = total(:, 0, k) + above(0)*lowering(:, 1, other)
            do l = 1, top - 1
               !$omp simd
               do i = 1, lanes
                  total(i, l, k) = total(i, l, k) + below(l)*raising(i, l - 1, other) &
                                   + above(l)*lowering(i, l + 1, other)
               end do
            end do
            total(:, top, k) = total(:, top, k) + below(top)*raising(:, top - 1, other)
         end do
      end do
   end subroutine add_direction

   !> The radial factors of a gradient: raising = f' - l f/r and lowering = f' + (l+1) f/r.
   pure subroutine split_gradient(r, f, slope, raising, lowering)
      real(dp), intent(in) :: r(lanes)
      real(dp), contiguous, intent(in) :: f(:, 0:, :)  !! (lanes, l, k)
      real(dp), intent(in) :: slope(lanes, 0:ubound(f, 2), size(f, 3))
      real(dp), dimension(lanes, 0:ubound(f, 2), size(f, 3)), intent(out) :: raising, lowering
      real(dp) :: inverse(lanes)
      integer :: l, k, i

      inverse = 1/r
      do k = 1, size(f, 3)
         do l = 0, ubound(f, 2)
            !$omp simd
            do i = 1, lanes
               raising(i, l, k) = slope(i, l, k) - l*f(i, l, k)*inverse(i)
               lowering(i, l, k) = slope(i, l, k) + (l + 1)*f(i, l, k)*inverse(i)
            end do
         end do
      end do
   end subroutine split_gradient
end module cocalf_directions
