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
                            n_rates, rate_lapse, rate_shift
   use cocalf_evaluation, only: evaluate_point, flat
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

   pure recursive subroutine gauge_rates(plan, integers, reals, point, rates)
      type(layout), intent(in) :: plan
      integer, contiguous, intent(in) :: integers(:)
      real(dp), contiguous, intent(in) :: reals(:)
      real(dp), intent(in) :: point(3)
      real(dp), intent(out) :: rates(n_rates)
      real(dp) :: ahead(n_values), behind(n_values), angle, factor

      rates = 0
      if (.not. maxval(abs(point)) < flat*reals(at_scale)) return
      angle = nudge*min(reals(plan%stars(1)%star + at_radius), reals(plan%stars(2)%star + at_radius))
      call evaluate_point(plan, integers, reals, turned(point, angle), ahead)
      call evaluate_point(plan, integers, reals, turned(point, -angle), behind)
      factor = -reals(at_omega)/(reals(at_scale)*2*angle)
      rates(rate_lapse) = factor*(ahead(value_lapse) - behind(value_lapse))
      rates(rate_shift:) = factor*(turned(ahead(value_shift:value_shift + 2), -angle) &
                                   - turned(behind(value_shift:value_shift + 2), angle))
   end subroutine gauge_rates

   !> For C, on arrays that were accepted.
   recursive subroutine kernel_rates(n_integers, integers, n_reals, reals, n, x, y, z, rates) &
      bind(c, name="cocalf_kernel_rates")
      integer(c_int), value :: n_integers, n_reals, n
      integer(c_int), intent(in) :: integers(n_integers)
      real(c_double), intent(in) :: reals(n_reals), x(n), y(n), z(n)
      real(c_double), intent(out) :: rates(n_rates, n)
      type(layout) :: plan
      integer :: i

      plan = read_layout(n_integers, integers, n_reals)
      do i = 1, n
         call gauge_rates(plan, integers, reals, [x(i), y(i), z(i)], rates(:, i))
      end do
   end subroutine kernel_rates
end module cocalf_gauge_rates
