!> The ten tabulated fields at one point of one patch:
!>
!>     sum_lm f_lm(r) Y_lm  +  sum_lm (A_lm + B_lm (r'/R)^2) (R/r')^(l+1) Y_lm(x'),
!>
!> with f_lm a Chebyshev series on each interval. In a star's patch the second sum is the companion's exterior series,
!> and the star's shells take over from the first where they reach. In the asymptotic patch the second is centred on the
!> origin, and takes over from the first beyond the last edge.
module cocalf_point_metric
   use cocalf_kinds, only: dp, at_shift
   use cocalf_layout, only: patch_layout, most_modes, n_radial, n_tabulated, tabulated_parity, at_reach
   use cocalf_point_modes, only: harmonics, chebyshev, add_fields, dot
   use cocalf_point_shells, only: add_shells
   implicit none(type, external)
   private
   public :: star_metric, far_metric
contains
   !> Also whether the point may hold matter, and its h - 1 if the star has shells.
   pure recursive subroutine star_metric(patch, reals, x, companion_excision_radius, fields, in_star, enthalpy_excess)
      type(patch_layout), intent(in) :: patch
      real(dp), contiguous, intent(in) :: reals(:)
      real(dp), intent(in) :: x(3), companion_excision_radius
      real(dp), intent(out) :: fields(n_tabulated), enthalpy_excess
      logical, intent(out) :: in_star
      real(dp) :: y(most_modes, 0:3), r, direction(3), reach

      fields = 0
      enthalpy_excess = 0
      r = sqrt(sum(x**2))
      direction = [1, 0, 0]
      if (r > 1e-100_dp) direction = x/r  ! nearer the centre any direction serves, and x**2 may underflow
      reach = 0
      if (patch%shells%intervals > 0) reach = reals(patch%shells%reach)
      if (r < reach) then
         call add_shells(patch%shells, reals, r, direction, y, fields, enthalpy_excess)
      else
         call harmonics(patch%harmonics, reals, direction, 1.0_dp, y)
         call add_table(patch, reals, r, y, fields)
      end if
      if (patch%shells%intervals > 0) then
         in_star = enthalpy_excess > 0
      else  ! past the surface h can rise above 1 again, toward the companion, but no matter is there
         in_star = r < min(dot(patch%harmonics%modes(0), reals(patch%surface:), y(:, 0)), reals(patch%star + at_reach))
      end if
      call add_series(patch, reals, (x - [1, 0, 0])/companion_excision_radius, y, fields)
   end subroutine star_metric

   pure recursive subroutine far_metric(patch, reals, x, fields)
      type(patch_layout), intent(in) :: patch
      real(dp), contiguous, intent(in) :: reals(:)
      real(dp), intent(in) :: x(3)
      real(dp), intent(out) :: fields(n_tabulated)
      real(dp) :: y(most_modes, 0:3), r, last

      fields = 0
      r = sqrt(sum(x**2))
      last = reals(patch%edges + patch%intervals)
      if (r < last) then
         call harmonics(patch%harmonics, reals, x/r, 1.0_dp, y)
         call add_table(patch, reals, r, y, fields)
      else
         call add_series(patch, reals, x/last, y, fields)
      end if
   end subroutine far_metric

   pure recursive subroutine add_table(patch, reals, r, y, fields)
      type(patch_layout), intent(in) :: patch
      real(dp), contiguous, intent(in) :: reals(:)
      real(dp), intent(in) :: r, y(most_modes, 0:3)
      real(dp), intent(inout) :: fields(n_tabulated)
      real(dp) :: left, right
      integer :: interval

      interval = count(reals(patch%edges + 1:patch%edges + patch%intervals - 1) < r)
      left = reals(patch%edges + interval)
      right = reals(patch%edges + interval + 1)
      call add_fields(patch%harmonics, reals(patch%table + interval*n_radial*patch%harmonics%row:), y, &
                      chebyshev((2*r - left - right)/(right - left)), fields)
   end subroutine add_table

   !> The exterior series at x, in units of its radius. y is scratch space.
   pure recursive subroutine add_series(patch, reals, x, y, fields)
      type(patch_layout), intent(in) :: patch
      real(dp), contiguous, intent(in) :: reals(:)
      real(dp), intent(in) :: x(3)
      real(dp), intent(out) :: y(most_modes, 0:3)
      real(dp), intent(inout) :: fields(n_tabulated)
      real(dp) :: square
      integer :: field, place, parity, n

      square = sum(x**2)
      call harmonics(patch%harmonics, reals, x/square, 1/sqrt(square), y)
      place = patch%series
      do field = 1, n_tabulated
         parity = iand(tabulated_parity(field), patch%harmonics%mirrors)
         n = patch%harmonics%modes(parity)
         fields(field) = fields(field) + dot(n, reals(place:), y(:, parity))
         if (field >= at_shift) then  ! the two scalars are harmonic there, and have no B
            fields(field) = fields(field) + square*dot(n, reals(place + patch%harmonics%row:), y(:, parity))
         end if
         place = place + n
      end do
   end subroutine add_series
end module cocalf_point_metric
