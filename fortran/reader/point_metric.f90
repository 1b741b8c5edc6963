!> The ten tabulated fields at points of one patch:
!>
!>     sum_lm f_lm(r) Y_lm  +  sum_lm (A_lm + B_lm (r'/R)^2) (R/r')^(l+1) Y_lm(x'),
!>
!> with f_lm a Chebyshev series on each interval. In a star's patch the second sum is the companion's exterior series,
!> and the star's shells take over from the first where they reach. In the asymptotic patch the second is centred on the
!> origin, and takes over from the first beyond the last edge.
!>
!> The points are taken in batches that lie in one interval, since those share their coefficients.
module cocalf_point_metric
   use cocalf_kinds, only: dp, lanes, at_shift
   use cocalf_layout, only: patch_layout, most_points, n_radial, n_tabulated, tabulated_parity, at_reach, no_row
   use cocalf_point_modes, only: harmonic_values, harmonics, chebyshev, add_fields, angular_sums, n_sums, next_batch
   use cocalf_point_shells, only: edges_below, add_shells
   implicit none(type, external)
   private
   public :: star_metric, far_metric

   real(dp), parameter :: ones(lanes) = 1
contains
   !> Also whether each point may hold matter, and its h - 1 if the star has shells.
   pure recursive subroutine star_metric(patch, reals, n, x, companion_radius, fields, in_star, enthalpy_excess, y)
      type(patch_layout), intent(in) :: patch
      real(dp), contiguous, intent(in) :: reals(:)
      integer, intent(in) :: n
      real(dp), intent(in) :: x(3, n), companion_radius  !! that of its excised sphere
      real(dp), intent(out) :: fields(n_tabulated, n), enthalpy_excess(n)
      logical, intent(out) :: in_star(n)
      type(harmonic_values), intent(out) :: y
      real(dp) :: points(lanes, 3), direction(lanes, 3), r(lanes), found(lanes, n_tabulated)
      real(dp) :: excess(lanes), bound(lanes)
      integer :: keys(most_points), batch(lanes), first, count, key, i

      call find_intervals(patch, reals, n, x, y, keys)
      first = 1
      do
         call next_batch(n, keys, first, batch, count, key)
         if (count == 0) exit
         call gather(n, x, batch, points, r, direction)
         found = 0
         excess = 0
         bound = 0
         if (key >= patch%intervals) then
            call harmonics(patch%shells%harmonics, reals, count, direction, ones, y)
            call add_shells(patch%shells, reals, key - patch%intervals, y, r, found, excess)
         else
            call harmonics(patch%harmonics, reals, count, direction, ones, y)
            call add_table(patch, reals, key, r, y, found)
            if (patch%shells%intervals == 0) bound = matter_bound(patch, reals, y)
         end if
         points(:, 1) = points(:, 1) - 1
         points = points/companion_radius
         call add_series(patch, reals, count, points, y, found)
         do i = 1, count
            fields(:, batch(i)) = found(i, :)
            enthalpy_excess(batch(i)) = excess(i)
            in_star(batch(i)) = excess(i) > 0 .or. r(i) < bound(i)
         end do
      end do
   end subroutine star_metric

   pure recursive subroutine far_metric(patch, reals, n, x, fields, y)
      type(patch_layout), intent(in) :: patch
      real(dp), contiguous, intent(in) :: reals(:)
      integer, intent(in) :: n
      real(dp), intent(in) :: x(3, n)
      real(dp), intent(out) :: fields(n_tabulated, n)
      type(harmonic_values), intent(out) :: y
      real(dp) :: points(lanes, 3), direction(lanes, 3), r(lanes), found(lanes, n_tabulated), last
      integer :: keys(most_points), batch(lanes), first, count, key, i

      last = reals(patch%edges + patch%intervals)
      do i = 1, n
         keys(i) = merge(interval_of(patch, reals, length(x(:, i))), patch%intervals, length(x(:, i)) < last)
      end do
      first = 1
      do
         call next_batch(n, keys, first, batch, count, key)
         if (count == 0) exit
         call gather(n, x, batch, points, r, direction)
         found = 0
         if (key < patch%intervals) then
            call harmonics(patch%harmonics, reals, count, direction, ones, y)
            call add_table(patch, reals, key, r, y, found)
         else
            points = points/last
            call add_series(patch, reals, count, points, y, found)
         end if
         do i = 1, count
            fields(:, batch(i)) = found(i, :)
         end do
      end do
   end subroutine far_metric

   !> The radius beyond which there is no matter, although h can rise above 1 again toward the companion.
   pure recursive function matter_bound(patch, reals, y) result(bound)
      type(patch_layout), intent(in) :: patch
      real(dp), contiguous, intent(in) :: reals(:)
      type(harmonic_values), intent(in) :: y
      real(dp) :: bound(lanes), sums(lanes, n_sums)
      integer :: places(n_sums)

      places = patch%surface
      call angular_sums(patch%harmonics, 0, reals, places, no_row, y, sums)
      bound = min(sums(:, 1), reals(patch%star + at_reach))
   end function matter_bound

   pure real(dp) function length(x)
      real(dp), intent(in) :: x(3)
      length = sqrt(sum(x**2))
   end function length

   !> Counted from 0.
   pure recursive integer function interval_of(patch, reals, r)
      type(patch_layout), intent(in) :: patch
      real(dp), contiguous, intent(in) :: reals(:)
      real(dp), intent(in) :: r
      interval_of = count(reals(patch%edges + 1:patch%edges + patch%intervals - 1) < r)
   end function interval_of

   !> The interval of each point. Those of the shells count on from the last of the patch. y is scratch space.
   pure recursive subroutine find_intervals(patch, reals, n, x, y, keys)
      type(patch_layout), intent(in) :: patch
      real(dp), contiguous, intent(in) :: reals(:)
      integer, intent(in) :: n
      real(dp), intent(in) :: x(3, n)
      type(harmonic_values), intent(out) :: y
      integer, intent(out) :: keys(n)
      real(dp) :: points(lanes, 3), direction(lanes, 3), r(lanes), reach
      integer :: in_shells(most_points), batch(lanes), below(lanes), first, count, key, i

      reach = 0
      if (patch%shells%intervals > 0) reach = reals(patch%shells%reach)
      do i = 1, n
         keys(i) = interval_of(patch, reals, length(x(:, i)))
         in_shells(i) = merge(0, -1, length(x(:, i)) < reach)
      end do
      first = 1
      do
         call next_batch(n, in_shells, first, batch, count, key)
         if (count == 0) exit
         call gather(n, x, batch, points, r, direction)
         call harmonics(patch%shells%harmonics, reals, count, direction, ones, y)
         below = edges_below(patch%shells, reals, y, r)
         keys(batch(:count)) = patch%intervals + below(:count)
      end do
   end subroutine find_intervals

   pure recursive subroutine gather(n, x, batch, points, r, direction)
      integer, intent(in) :: n, batch(lanes)
      real(dp), intent(in) :: x(3, n)
      real(dp), intent(out) :: points(lanes, 3), r(lanes), direction(lanes, 3)
      integer :: i

      do i = 1, lanes
         points(i, :) = x(:, batch(i))
         r(i) = length(x(:, batch(i)))
         direction(i, :) = [1, 0, 0]
         ! Nearer the centre any direction serves, and x**2 may underflow.
         if (r(i) > 1e-100_dp) direction(i, :) = points(i, :)/r(i)
      end do
   end subroutine gather

   pure recursive subroutine add_table(patch, reals, interval, r, y, fields)
      type(patch_layout), intent(in) :: patch
      real(dp), contiguous, intent(in) :: reals(:)
      integer, intent(in) :: interval
      real(dp), intent(in) :: r(lanes)
      type(harmonic_values), intent(in) :: y
      real(dp), intent(inout) :: fields(lanes, n_tabulated)
      real(dp) :: left, right

      left = reals(patch%edges + interval)
      right = reals(patch%edges + interval + 1)
      call add_fields(patch%harmonics, reals, patch%table + interval*n_radial*patch%harmonics%row, &
                      interval*n_tabulated, y, chebyshev((2*r - left - right)/(right - left)), fields)
   end subroutine add_table

   !> The exterior series at x, in units of its radius. y is scratch space.
   pure recursive subroutine add_series(patch, reals, n_points, x, y, fields)
      type(patch_layout), intent(in) :: patch
      real(dp), contiguous, intent(in) :: reals(:)
      integer, intent(in) :: n_points
      real(dp), intent(in) :: x(lanes, 3)
      type(harmonic_values), intent(out) :: y
      real(dp), intent(inout) :: fields(lanes, n_tabulated)
      integer, parameter :: most_terms = 2*n_tabulated + n_sums
      real(dp) :: factors(lanes, 2), inverted(lanes, 3), sums(lanes, n_sums)
      integer :: places(most_terms), of_field(most_terms), power(most_terms), parity, count, first, n, axis

      factors(:, 1) = 1
      factors(:, 2) = sum(x**2, 2)
      do axis = 1, 3
         inverted(:, axis) = x(:, axis)/factors(:, 2)
      end do
      call harmonics(patch%harmonics, reals, n_points, inverted, 1/sqrt(factors(:, 2)), y)
      do parity = 0, 3
         call list_terms(patch, parity, count, places, of_field, power)
         do first = 0, count - 1, n_sums
            call angular_sums(patch%harmonics, parity, reals, places(first + 1:first + n_sums), &
                              patch%intervals*n_tabulated + 1, y, sums)
            do n = first + 1, min(first + n_sums, count)
               fields(:, of_field(n)) = fields(:, of_field(n)) + factors(:, power(n))*sums(:, n - first)
            end do
         end do
      end do
   end subroutine add_series

   !> The A (power 1) and the B (power 2) of all fields of one parity. The two scalars are harmonic, and have no B.
   pure recursive subroutine list_terms(patch, parity, count, places, of_field, power)
      type(patch_layout), intent(in) :: patch
      integer, intent(in) :: parity
      integer, intent(out) :: count, places(:), of_field(:), power(:)
      integer :: place, field, own, term

      places = patch%series  ! those beyond the count are summed too, and not used
      count = 0
      place = patch%series
      do field = 1, n_tabulated
         own = iand(tabulated_parity(field), patch%harmonics%mirrors)
         do term = 1, merge(2, 1, field >= at_shift)
            if (own /= parity) exit
            count = count + 1
            places(count) = place + (term - 1)*patch%harmonics%row
            of_field(count) = field
            power(count) = term
         end do
         place = place + patch%harmonics%modes(own)
      end do
   end subroutine list_terms
end module cocalf_point_metric
