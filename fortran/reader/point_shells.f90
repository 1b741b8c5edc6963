!> The tabulated fields and the enthalpy at one point within a star's shells r(xi, theta, phi).
module cocalf_point_shells
   use cocalf_kinds, only: dp
   use cocalf_layout, only: shells_layout, most_modes, n_radial, n_tabulated
   use cocalf_point_modes, only: harmonics, chebyshev, add_fields, radial_series, dot
   implicit none(type, external)
   private
   public :: add_shells
contains
   !> h - 1 is 0 beyond the intervals with matter. y is scratch space.
   pure recursive subroutine add_shells(shells, reals, r, direction, y, fields, enthalpy_excess)
      type(shells_layout), intent(in) :: shells
      real(dp), contiguous, intent(in) :: reals(:)
      real(dp), intent(in) :: r, direction(3)
      real(dp), intent(out) :: y(most_modes, 0:3), enthalpy_excess
      real(dp), intent(inout) :: fields(n_tabulated)
      real(dp) :: radial(n_radial)
      integer :: below, n

      n = shells%harmonics%modes(0)
      call harmonics(shells%harmonics, reals, direction, 1.0_dp, y)
      below = edges_below(n, shells%intervals - 1, reals(shells%edges:), y(:, 0), r)
      radial = chebyshev(place_of(r, radial_series(n, reals(shells%radius + below*n_radial*n:), y(:, 0))))
      call add_fields(shells%harmonics, reals(shells%table + below*n_radial*shells%harmonics%row:), y, radial, fields)
      enthalpy_excess = 0
      if (below < shells%matter) then
         enthalpy_excess = sum(radial*radial_series(n, reals(shells%enthalpy + below*n_radial*n:), y(:, 0)))
      end if
   end subroutine add_shells

   !> How many of the edges the ray has passed at r.
   pure recursive integer function edges_below(n, n_edges, edges, y, r) result(low)
      integer, intent(in) :: n, n_edges
      real(dp), intent(in) :: edges(n, n_edges), y(n), r
      integer :: high, middle

      low = 0
      high = n_edges
      do while (low < high)
         middle = (low + high + 1)/2
         if (r >= dot(n, edges(:, middle), y)) then
            low = middle
         else
            high = middle - 1
         end if
      end do
   end function edges_below

   !> The x at which a rising Chebyshev series equals r, by Newton's method from its straight part.
   pure recursive real(dp) function place_of(r, series) result(x)
      real(dp), intent(in) :: r, series(n_radial)
      real(dp) :: slope(n_radial + 1), t(n_radial), change
      integer :: n, step

      slope(n_radial:) = 0
      do n = n_radial - 1, 1, -1
         slope(n) = slope(n + 2) + 2*n*series(n + 1)
      end do
      slope(1) = slope(1)/2
      x = (r - series(1))/series(2)
      do step = 1, 20
         t = chebyshev(x)
         change = (r - sum(series*t))/sum(slope(:n_radial)*t)
         x = x + change
         if (abs(change) < 1e-8_dp) exit  ! the error after this step is its square
      end do
   end function place_of
end module cocalf_point_shells
