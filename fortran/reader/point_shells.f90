!> The tabulated fields and the enthalpy at a few points within a star's shells r(xi, theta, phi).
module cocalf_point_shells
   use cocalf_kinds, only: dp, lanes
   use cocalf_layout, only: shells_layout, n_radial, n_tabulated, radius_row, enthalpy_row
   use cocalf_point_modes, only: harmonic_values, chebyshev, add_fields, radial_series, angular_sums, n_sums
   implicit none(type, external)
   private
   public :: edges_below, add_shells

   integer, parameter :: scalar = 0  !! its parity
contains
   !> How many of the edges each ray has passed at r.
   pure recursive function edges_below(shells, reals, y, r) result(below)
      type(shells_layout), intent(in) :: shells
      real(dp), contiguous, intent(in) :: reals(:)
      type(harmonic_values), intent(in) :: y
      real(dp), intent(in) :: r(lanes)
      integer :: below(lanes), first, edges(n_sums), places(n_sums), n
      real(dp) :: radii(lanes, n_sums)

      below = 0
      do first = 0, shells%intervals - 2, n_sums
         edges = min([(first + n, n=0, n_sums - 1)], shells%intervals - 2)
         places = shells%edges + edges*shells%harmonics%modes(scalar)
         call angular_sums(shells%harmonics, scalar, reals, places, radius_row, y, radii)
         do n = 1, n_sums
            where (below == edges(n) .and. r >= radii(:, n)) below = edges(n) + 1
         end do
         if (all(below <= edges(n_sums))) return
      end do
   end function edges_below

   !> For points that have all passed so many edges. h - 1 is 0 beyond the intervals with matter.
   pure recursive subroutine add_shells(shells, reals, below, y, r, fields, enthalpy_excess)
      type(shells_layout), intent(in) :: shells
      real(dp), contiguous, intent(in) :: reals(:)
      integer, intent(in) :: below
      type(harmonic_values), intent(in) :: y
      real(dp), intent(in) :: r(lanes)
      real(dp), intent(inout) :: fields(lanes, n_tabulated)
      real(dp), intent(out) :: enthalpy_excess(lanes)
      real(dp) :: radial(lanes, n_radial), series(lanes, n_radial)
      integer :: before

      before = below*n_radial*shells%harmonics%modes(scalar)
      call radial_series(shells%harmonics, scalar, reals, shells%radius + before, radius_row, y, series)
      radial = chebyshev(place_of(r, series))
      call add_fields(shells%harmonics, reals, shells%table + below*n_radial*shells%harmonics%row, 0, y, radial, fields)
      enthalpy_excess = 0
      if (below < shells%matter) then
         call radial_series(shells%harmonics, scalar, reals, shells%enthalpy + before, enthalpy_row, y, series)
         enthalpy_excess = sum(radial*series, 2)
      end if
   end subroutine add_shells

   !> The x at which a rising Chebyshev series equals r, by Newton's method from its straight part.
   pure recursive function place_of(r, series) result(x)
      real(dp), intent(in) :: r(lanes), series(lanes, n_radial)
      real(dp) :: x(lanes), slope(lanes, n_radial + 1), t(lanes, n_radial), change(lanes)
      logical :: moving(lanes)
      integer :: n, step

      slope(:, n_radial:) = 0
      do n = n_radial - 1, 1, -1
         slope(:, n) = slope(:, n + 2) + 2*n*series(:, n + 1)
      end do
      slope(:, 1) = slope(:, 1)/2
      x = (r - series(:, 1))/series(:, 2)
      moving = .true.
      do step = 1, 20
         t = chebyshev(x)
         change = (r - sum(series*t, 2))/sum(slope(:, :n_radial)*t, 2)
         x = merge(x + change, x, moving)
         moving = moving .and. .not. abs(change) < 1e-8_dp  ! the error after such a step is its square
         if (.not. any(moving)) exit
      end do
   end function place_of
end module cocalf_point_shells
