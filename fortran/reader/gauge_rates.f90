!> The time derivatives of the gauge that the helical symmetry implies:
!>
!>     d_t alpha = -Omega d_phi alpha,      d_t beta = -Omega (d_phi beta - z x beta).
!>
!> Both are differences between two points that are turned a little about z, with the shift turned back. Infall is left
!> out: it is some hundred times slower than the orbit.
module cocalf_gauge_rates
   use, intrinsic :: iso_c_binding, only: c_int, c_double
   use cocalf_kinds, only: dp
   use cocalf_layout, only: layout, read_layout, at_scale, at_omega, at_radius, n_values, value_lapse, value_shift, &
                            most_points, n_rates, rate_lapse, rate_shift
   use cocalf_point_modes, only: harmonic_values
   use cocalf_evaluation, only: evaluate_points, flat
   implicit none(type, external)
   private
   public :: gauge_rates, kernel_rates

   !> How far a star is moved, in its own radii. The errors of truncation and of rounding are then both near 1e-9.
   real(dp), parameter :: nudge = 5e-5_dp
contains
   pure function turned(vector, angle)
      real(dp), intent(in) :: vector(3), angle
      real(dp) :: turned(3)
      turned = [cos(angle)*vector(1) - sin(angle)*vector(2), sin(angle)*vector(1) + cos(angle)*vector(2), vector(3)]
   end function turned

   pure recursive subroutine gauge_rates(plan, integers, reals, n, points, rates, scratch)
      type(layout), intent(in) :: plan
      integer, contiguous, intent(in) :: integers(:)
      real(dp), contiguous, intent(in) :: reals(:)
      integer, intent(in) :: n
      real(dp), intent(in) :: points(3, n)
      real(dp), intent(out) :: rates(n_rates, n)
      type(harmonic_values), intent(out) :: scratch
      integer, parameter :: ahead = 1, behind = 2, at_once = most_points/8  ! which keeps the stack small
      real(dp) :: moved(3, ahead:behind, at_once), values(n_values, ahead:behind, at_once), point(3), angle, factor
      integer :: first, count, i

      angle = nudge*min(reals(plan%stars(1)%star + at_radius), reals(plan%stars(2)%star + at_radius))
      factor = -reals(at_omega)/(reals(at_scale)*2*angle)
      do first = 0, n - 1, at_once
         count = min(at_once, n - first)
         do i = 1, count
            point = min(max(points(:, first + i), -2*flat*reals(at_scale)), 2*flat*reals(at_scale))  ! lest it overflow
            moved(:, ahead, i) = turned(point, angle)
            moved(:, behind, i) = turned(point, -angle)
         end do
         call evaluate_points(plan, integers, reals, 2*count, moved, values, scratch)
         do i = 1, count
            rates(rate_lapse, first + i) = factor*(values(value_lapse, ahead, i) - values(value_lapse, behind, i))
            rates(rate_shift:, first + i) = factor*(turned(values(value_shift:value_shift + 2, ahead, i), -angle) &
                                                    - turned(values(value_shift:value_shift + 2, behind, i), angle))
         end do
      end do
   end subroutine gauge_rates

   !> For C, on arrays that were accepted, and at up to most_points points.
   recursive subroutine kernel_rates(n_integers, integers, n_reals, reals, n, x, y, z, rates, scratch) &
      bind(c, name="cocalf_kernel_rates")
      integer(c_int), value :: n_integers, n_reals, n
      integer(c_int), intent(in) :: integers(n_integers)
      real(c_double), intent(in) :: reals(n_reals), x(n), y(n), z(n)
      real(c_double), intent(out) :: rates(n_rates, n)
      type(harmonic_values), intent(out) :: scratch
      type(layout) :: plan
      real(dp) :: points(3, most_points)

      plan = read_layout(n_integers, integers, n_reals)
      points(1, :n) = x
      points(2, :n) = y
      points(3, :n) = z
      call gauge_rates(plan, integers, reals, n, points, rates, scratch)
   end subroutine kernel_rates
end module cocalf_gauge_rates
