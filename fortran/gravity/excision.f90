!> The excised sphere S_e, of radius r_e about the companion at x = 1. With r' counted from there, its interior reaches
!> the patch as the exterior series
!>
!>     sum_lm (A_lm + B_lm (r'/r_e)^2) (r_e/r')^(l+1) Y_lm,
!>
!> which holds the shift and all derivatives too. A source that jumped to zero on S_e would need a long series in l, so
!> the hole is filled with the companion's gravitational source, faded out toward its centre.
module cocalf_excision
   use cocalf_kinds, only: dp, lanes
   use cocalf_products, only: multiply
   use cocalf_interval, only: locate, lagrange
   use cocalf_harmonics, only: recurrence, new_recurrence, solid_legendre
   implicit none(type, external)
   private
   public :: exterior_series, new_exterior_series, add_series, fill_hole, fade, in_hole

   !> The non-zero A and B, gathered by |m| so that each m is one matrix product.
   type :: exterior_series
      real(dp) :: hole
      real(dp), allocatable :: r(:, :), cosine(:)       !! the nodes of the patch
      type(recurrence) :: steps
      integer, allocatable :: first(:)                  !! the columns of m are first(m) to first(m + 1) - 1
      integer, allocatable :: k(:), field(:), power(:)  !! (column); power is 1 for A and 2 for B
      real(dp), allocatable :: coefficients(:, :)       !! (l, column)
   end type exterior_series
contains
   elemental logical function in_hole(r, cosine, hole)
      real(dp), intent(in) :: r, cosine, hole
      in_hole = r**2 - 2*r*cosine + 1 < hole**2
   end function in_hole

   !> I_t(5, 3), the regularised incomplete beta function, of t = (r'/r_e)^2: it rises from 0 to 1, flat at both ends.
   !> A lower power of t lets in more of the star, which the other patch cannot resolve; a higher one is too steep.
   elemental real(dp) function fade(t)
      real(dp), intent(in) :: t
      fade = t**5*(21 - 35*t + 15*t**2)
   end function fade

   pure function new_exterior_series(orders, m_max, coefficients, hole, r, cosine) result(self)
      integer, intent(in) :: orders(:, :), m_max          !! (k, field)
      real(dp), intent(in) :: coefficients(0:, :, :, :)   !! (l, k, field, power)
      real(dp), intent(in) :: hole, r(:, :), cosine(:)
      type(exterior_series) :: self
      integer :: m, k, field, power, n

      self%hole = hole
      allocate (self%r, source=r)
      allocate (self%cosine, source=cosine)
      self%steps = new_recurrence(ubound(coefficients, 1), m_max)
      n = 2*size(orders)
      allocate (self%first(0:m_max + 1), self%k(n), self%field(n), self%power(n))
      allocate (self%coefficients(0:ubound(coefficients, 1), n))
      n = 0
      do m = 0, m_max
         self%first(m) = n + 1
         do field = 1, size(orders, 2)
            do k = 1, size(orders, 1)
               if (abs(orders(k, field)) /= m) cycle
               do power = 1, 2
                  if (all(abs(coefficients(:, k, field, power)) <= 0)) cycle
                  n = n + 1
                  self%k(n) = k
                  self%field(n) = field
                  self%power(n) = power
                  self%coefficients(:, n) = coefficients(:, k, field, power)
               end do
            end do
         end do
      end do
      self%first(m_max + 1) = n + 1
   end function new_exterior_series

   !> Add the series at the nodes of one interval, outside the hole.
   pure subroutine add_series(self, interval, meridional)
      type(exterior_series), intent(in) :: self
      integer, intent(in) :: interval
      real(dp), contiguous, intent(inout) :: meridional(:, :, :, :)  !! (lanes, theta, k, field)
      real(dp) :: p(lanes, 0:ubound(self%steps%rise, 1), 0:ubound(self%steps%rise, 2)), sums(lanes, size(self%k))
      real(dp) :: r(lanes), axial(lanes), across(lanes), inverse_square(lanes), factor(lanes, 2)
      integer :: j, m, from, to, column, i, k, field, power

      r = self%r(:, interval)
      factor(:, 1) = 1
      do j = 1, size(self%cosine)
         axial = (r*self%cosine(j) - 1)/self%hole
         across = r*sqrt(1 - self%cosine(j)**2)/self%hole
         factor(:, 2) = axial**2 + across**2
         inverse_square = merge(0.0_dp, 1/factor(:, 2), in_hole(r, self%cosine(j), self%hole))
         call solid_legendre(self%steps, axial*inverse_square, across*inverse_square, sqrt(inverse_square), p)
         do m = 0, ubound(p, 3)
            from = self%first(m)
            to = self%first(m + 1) - 1
            call multiply(p(:, m:, m), self%coefficients(m:, from:to), sums(:, from:to))
         end do
         do column = 1, self%first(ubound(p, 3) + 1) - 1
            k = self%k(column)
            field = self%field(column)
            power = self%power(column)
            !$omp simd
            do i = 1, lanes
               meridional(i, j, k, field) = meridional(i, j, k, field) + factor(i, power)*sums(i, column)
            end do
         end do
      end do
   end subroutine add_series

   !> Add the filling to the modes of a source that is zero in the hole.
   subroutine fill_hole(orders, r, cosine, projector, companion_edges, companion, source)
      integer, intent(in) :: orders(:)                           !! (column)
      real(dp), contiguous, intent(in) :: r(:, :), cosine(:)     !! the nodes of the patch
      real(dp), contiguous, intent(in) :: projector(:, 0:, 0:)   !! weight times P_lm, (theta, l, m)
      real(dp), intent(in) :: companion_edges(0:)                !! from 0 to r_e
      real(dp), contiguous, intent(in) :: companion(:, 0:, :, :) !! its source on this patch's axes; modes by column
      real(dp), contiguous, intent(inout) :: source(:, 0:, :, :) !! (lanes, l, column, interval)
      type(recurrence) :: steps
      real(dp) :: filling(lanes, size(orders)), hole
      integer :: i, j, column, l, m

      hole = companion_edges(ubound(companion_edges, 1))
      steps = new_recurrence(ubound(companion, 2), ubound(projector, 3))
      !$omp parallel do schedule(static, 1) private(filling, j, column, l, m)
      do i = 1, size(r, 2)
         do j = 1, size(cosine)
            if (.not. any(in_hole(r(:, i), cosine(j), hole))) cycle
            call sample_filling(steps, orders, r(:, i), cosine(j), companion_edges, companion, filling)
            do column = 1, size(orders)
               m = abs(orders(column))
               if (m > ubound(projector, 3)) cycle
               do l = m, ubound(source, 2)
                  source(:lanes, l, column, i) = source(:lanes, l, column, i) + projector(j, l, m)*filling(:, column)
               end do
            end do
         end do
      end do
   end subroutine fill_hole

   !> The companion's faded source at one interval's nodes on one ray; zero outside the hole.
   pure subroutine sample_filling(steps, orders, r, cosine, edges, companion, filling)
      type(recurrence), intent(in) :: steps
      integer, intent(in) :: orders(:)
      real(dp), intent(in) :: r(lanes), cosine, edges(0:)
      real(dp), contiguous, intent(in) :: companion(:, 0:, :, :)
      real(dp), intent(out) :: filling(lanes, size(orders))
      real(dp) :: p(lanes, 0:ubound(steps%rise, 1), 0:ubound(steps%rise, 2))
      real(dp) :: distance(lanes), hole, x, weights(lanes), radial(lanes, 1)
      integer :: i, interval, column, m

      hole = edges(ubound(edges, 1))
      distance = sqrt(r**2 - 2*r*cosine + 1)
      call solid_legendre(steps, (r*cosine - 1)/distance, r*sqrt(1 - cosine**2)/distance, fade((distance/hole)**2), p)
      filling = 0
      do i = 1, lanes
         if (.not. in_hole(r(i), cosine, hole)) cycle
         call locate(edges, distance(i), interval, x)
         weights = lagrange(x)
         do column = 1, size(orders)
            m = abs(orders(column))
            if (m > ubound(p, 3)) cycle
            call multiply(companion(:, m:, column, interval), p(i, m:, m:m), radial)
            filling(i, column) = sum(weights*radial(:, 1))
         end do
      end do
   end subroutine sample_filling
end module cocalf_excision
