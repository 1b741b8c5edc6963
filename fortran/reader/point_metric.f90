!> The ten tabulated fields at one point of one patch:
!>
!>     sum_lm f_lm(r) Y_lm  +  sum_lm (A_lm + B_lm (r'/R)^2) (R/r')^(l+1) Y_lm(x'),
!>
!> with f_lm a Chebyshev series on each interval. In a star's patch the second sum is the companion's exterior series.
!> In the asymptotic patch it is centred on the origin, and takes over from the first beyond the last edge.
module cocalf_point_metric
   use cocalf_kinds, only: dp, pi, at_shift
   use cocalf_layout, only: layout, patch_layout, most_l, most_m, most_modes, n_radial, n_tabulated, &
                            tabulated_parity
   implicit none(type, external)
   private
   public :: star_metric, far_metric
contains
   !> Also the radius beyond which this ray holds no matter.
   pure recursive subroutine star_metric(plan, patch, reals, x, companion_excision_radius, fields, bound)
      type(layout), intent(in) :: plan
      type(patch_layout), intent(in) :: patch
      real(dp), contiguous, intent(in) :: reals(:)
      real(dp), intent(in) :: x(3), companion_excision_radius
      real(dp), intent(out) :: fields(n_tabulated), bound
      real(dp) :: y(most_modes, 0:3), r, direction(3)

      fields = 0
      r = sqrt(sum(x**2))
      direction = [1, 0, 0]
      if (r > 1e-100_dp) direction = x/r  ! nearer the centre any direction serves, and x**2 may underflow
      call harmonics(plan, patch, reals, direction, 1.0_dp, y)
      call add_table(plan, patch, reals, r, y, fields)
      bound = dot(patch%modes(0), reals(patch%surface:), y(:, 0))
      call add_series(plan, patch, reals, (x - [1, 0, 0])/companion_excision_radius, y, fields)
   end subroutine star_metric

   pure recursive subroutine far_metric(plan, reals, x, fields)
      type(layout), intent(in) :: plan
      real(dp), contiguous, intent(in) :: reals(:)
      real(dp), intent(in) :: x(3)
      real(dp), intent(out) :: fields(n_tabulated)
      real(dp) :: y(most_modes, 0:3), r, last

      fields = 0
      r = sqrt(sum(x**2))
      last = reals(plan%far%edges + plan%far%intervals)
      if (r < last) then
         call harmonics(plan, plan%far, reals, x/r, 1.0_dp, y)
         call add_table(plan, plan%far, reals, r, y, fields)
      else
         call add_series(plan, plan%far, reals, x/last, y, fields)
      end if
   end subroutine far_metric

   !> factor |x|^l Y_lm for each parity, with m from -m_max to m_max outside and l from |m| to l_max inside.
   !> Only the bits of a parity that a mirror tells apart count.
   pure recursive subroutine harmonics(plan, patch, reals, x, factor, y)
      type(layout), intent(in) :: plan
      type(patch_layout), intent(in) :: patch
      real(dp), contiguous, intent(in) :: reals(:)
      real(dp), intent(in) :: x(3), factor
      real(dp), intent(out) :: y(most_modes, 0:3)
      real(dp) :: p(0:most_m, -1:most_l), wave(-most_m:most_m)
      integer :: m, parity, n, l, k

      call polar_part(plan%m_max, patch%l_max, reals(plan%recurrence:), x(1), sum(x**2), p)
      wave(0) = factor/sqrt(pi)  ! then Re (y + i z)^m, and Im (y + i z)^m at -m
      wave(1) = wave(0)*x(2)
      wave(-1) = wave(0)*x(3)
      do m = 2, plan%m_max
         wave(m) = wave(m - 1)*x(2) - wave(1 - m)*x(3)
         wave(-m) = wave(m - 1)*x(3) + wave(1 - m)*x(2)
      end do
      wave(0) = wave(0)*sqrt(0.5_dp)
      do parity = 0, 3
         if (iand(parity, plan%mirrors) /= parity) cycle
         n = 0
         do k = 1, plan%n_orders(parity)
            m = plan%orders(k, parity)
            do l = abs(m), patch%l_max
               y(n + l - abs(m) + 1, parity) = wave(m)*p(abs(m), l)
            end do
            n = n + patch%l_max + 1 - abs(m)
         end do
      end do
   end subroutine harmonics

   !> |x|^l P_lm/(y^2 + z^2)^(m/2), a polynomial, by the recurrence of common/harmonics.f90.
   pure recursive subroutine polar_part(m_max, l_max, steps, axial, square, p)
      integer, intent(in) :: m_max, l_max
      integer, parameter :: rise = 1, fall = 2
      real(dp), intent(in) :: steps(0:m_max, rise:fall, 0:l_max), axial, square
      real(dp), intent(out) :: p(0:most_m, -1:most_l)
      real(dp) :: diagonal
      integer :: l, m

      diagonal = steps(0, rise, 0)
      p(:, -1:0) = 0
      p(0, 0) = diagonal
      do l = 1, l_max
         do m = 0, m_max, 2  ! m_max is odd
            p(m:m + 1, l) = steps(m:m + 1, rise, l)*axial*p(m:m + 1, l - 1) &
                            - steps(m:m + 1, fall, l)*square*p(m:m + 1, l - 2)
         end do
         if (l <= m_max) then
            diagonal = diagonal*steps(l, rise, l)
            p(l, l) = diagonal
         end if
      end do
   end subroutine polar_part

   pure recursive subroutine add_table(plan, patch, reals, r, y, fields)
      type(layout), intent(in) :: plan
      type(patch_layout), intent(in) :: patch
      real(dp), contiguous, intent(in) :: reals(:)
      real(dp), intent(in) :: r, y(most_modes, 0:3)
      real(dp), intent(inout) :: fields(n_tabulated)
      real(dp) :: chebyshev(n_radial), left, right
      integer :: interval, n, field, place, parity

      interval = count(reals(patch%edges + 1:patch%edges + patch%intervals - 1) < r)
      left = reals(patch%edges + interval)
      right = reals(patch%edges + interval + 1)
      chebyshev(1) = 1
      chebyshev(2) = (2*r - left - right)/(right - left)
      do n = 3, n_radial
         chebyshev(n) = 2*chebyshev(2)*chebyshev(n - 1) - chebyshev(n - 2)
      end do
      place = patch%table + interval*n_radial*patch%row
      do field = 1, n_tabulated
         parity = iand(tabulated_parity(field), plan%mirrors)
         fields(field) = fields(field) + contract(patch%modes(parity), reals(place:), y(:, parity), chebyshev)
         place = place + n_radial*patch%modes(parity)
      end do
   end subroutine add_table

   !> The exterior series at x, in units of its radius. y is scratch space.
   pure recursive subroutine add_series(plan, patch, reals, x, y, fields)
      type(layout), intent(in) :: plan
      type(patch_layout), intent(in) :: patch
      real(dp), contiguous, intent(in) :: reals(:)
      real(dp), intent(in) :: x(3)
      real(dp), intent(out) :: y(most_modes, 0:3)
      real(dp), intent(inout) :: fields(n_tabulated)
      real(dp) :: square
      integer :: field, place, parity, n

      square = sum(x**2)
      call harmonics(plan, patch, reals, x/square, 1/sqrt(square), y)
      place = patch%series
      do field = 1, n_tabulated
         parity = iand(tabulated_parity(field), plan%mirrors)
         n = patch%modes(parity)
         fields(field) = fields(field) + dot(n, reals(place:), y(:, parity))
         if (field >= at_shift) then  ! the two scalars are harmonic there, and have no B
            fields(field) = fields(field) + square*dot(n, reals(place + patch%row:), y(:, parity))
         end if
         place = place + n
      end do
   end subroutine add_series

   !> sum_jn radial(j) table(j, n) y(n). Most of the time of an evaluation goes here.
   pure recursive real(dp) function contract(n, table, y, radial) result(total)
      integer, intent(in) :: n
      real(dp), intent(in) :: table(n_radial, n), y(n), radial(n_radial)
      real(dp) :: sums(n_radial)
      integer :: i, j

      sums = 0
      if (mod(n, 2) == 1) sums = table(:, n)*y(n)
      do i = 1, n - 1, 2
         !$omp simd
         do j = 1, n_radial
            sums(j) = sums(j) + (table(j, i)*y(i) + table(j, i + 1)*y(i + 1))
         end do
      end do
      total = sum(sums*radial)
   end function contract

   pure recursive real(dp) function dot(n, a, b) result(total)
      integer, intent(in) :: n
      real(dp), intent(in) :: a(n), b(n)
      real(dp) :: sums(4)  ! one AVX2 vector of partial sums
      integer :: i

      sums = 0
      do i = 1, n - 3, 4
         sums = sums + a(i:i + 3)*b(i:i + 3)
      end do
      total = sum(sums) + sum(a(i:)*b(i:))
   end function dot
end module cocalf_point_metric
