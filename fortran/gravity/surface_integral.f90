!> The surface integral of the free Green's function over a sphere of radius R, whose centre lies on the patch's axis.
!> It separates a potential into what comes from inside the sphere and what comes from outside:
!>
!>     from inside:   c_lm (R/r)^(l+1),    c_lm = (l u_lm - R u'_lm)/(2l+1)
!>     from outside:  c_lm (r/R)^l,        c_lm = ((l+1) u_lm + R u'_lm)/(2l+1)
!>
!> A change of centre along the axis keeps m, so no sum over phi is needed.
module cocalf_surface_integral
   use cocalf_kinds, only: dp, lanes
   use cocalf_interval, only: radii, locate, hermite
   use cocalf_harmonics, only: new_recurrence, ladder, legendre
   implicit none(type, external)
   private
   public :: surface_integral, add_harmonic
contains
   subroutine surface_integral(edges, orders, u, slope, centre, radius, from_inside, cosine, projector, c)
      real(dp), intent(in) :: edges(0:)
      integer, intent(in) :: orders(:)                                        !! (column)
      real(dp), contiguous, intent(in) :: u(:, 0:, :, :), slope(:, 0:, :, :)  !! (lanes, l, column, interval)
      real(dp), intent(in) :: centre, radius                                  !! of the sphere
      logical, intent(in) :: from_inside
      real(dp), intent(in) :: cosine(:)                                       !! polar nodes on the sphere
      real(dp), contiguous, intent(in) :: projector(:, 0:, 0:)                !! weight times P_lm, (node, l, m)
      real(dp), intent(out) :: c(0:, :)                                       !! (l, column)
      real(dp), dimension(size(cosine), size(orders)) :: values, normal
      integer :: column, l, m
      real(dp) :: mean, mean_normal

      call sample_sphere(edges, orders, ubound(projector, 3), u, slope, centre, radius, cosine, values, normal)
      c = 0
      do column = 1, size(orders)
         m = abs(orders(column))
         if (m > ubound(projector, 3)) cycle
         do l = m, ubound(c, 1)
            mean = sum(projector(:, l, m)*values(:, column))
            mean_normal = sum(projector(:, l, m)*normal(:, column))
            c(l, column) = merge(l*mean - mean_normal, (l + 1)*mean + mean_normal, from_inside)/(2*l + 1)
         end do
      end do
   end subroutine surface_integral

   !> u and R du/dn = r u' - centre d_x u along a meridian of the sphere. Hermite interpolation in r, since Lagrange's
   !> would leave 1e-6 of the mass behind.
   subroutine sample_sphere(edges, orders, m_max, u, slope, centre, radius, cosine, values, normal)
      real(dp), intent(in) :: edges(0:), centre, radius, cosine(:)
      integer, intent(in) :: orders(:), m_max
      real(dp), contiguous, intent(in) :: u(:, 0:, :, :), slope(:, 0:, :, :)
      real(dp), intent(out) :: values(:, :), normal(:, :)  !! (node, column)
      real(dp) :: r(size(cosine)), p(size(cosine), 0:size(u, 2), 0:m_max), rungs(0:size(u, 2), 0:m_max)
      real(dp) :: weights(lanes, 2), derivatives(lanes, 2), x, half, turning(0:ubound(u, 2), 0:m_max)
      real(dp), dimension(lanes) :: plain_u, plain_slope, turned_u, turned_slope
      integer :: j, i, l, m, column

      r = sqrt(centre**2 + radius**2 + 2*centre*radius*cosine)
      call legendre(new_recurrence(size(u, 2), m_max), (centre + radius*cosine)/r, p)
      rungs = reshape([((ladder(l, m), l=0, size(u, 2)), m=0, m_max)], shape(rungs))
      values = 0
      normal = 0
      !$omp parallel do private(i, x, half, weights, derivatives, turning, l, m, column) &
      !$omp private(plain_u, plain_slope, turned_u, turned_slope)
      do j = 1, size(cosine)
         call locate(edges, r(j), i, x)
         call hermite(x, weights, derivatives)
         half = (edges(i) - edges(i - 1))/2
         do l = 0, ubound(u, 2)  ! sin(theta) dP_lm/dtheta
            turning(l, :) = l*rungs(l + 1, :)*p(j, l + 1, :) - (l + 1)*rungs(l, :)*p(j, max(l - 1, 0), :)
         end do
         do column = 1, size(orders)
            m = abs(orders(column))
            if (m > m_max) cycle
            call sum_over_l(u(:, :, column, i), p(j, :, m), turning(:, m), plain_u, turned_u)
            call sum_over_l(slope(:, :, column, i), p(j, :, m), turning(:, m), plain_slope, turned_slope)
            values(j, column) = sum(weights(:, 1)*plain_u + half*weights(:, 2)*plain_slope)
            normal(j, column) = (r(j) - centre*(centre + radius*cosine(j))/r(j)) &
                                *sum(derivatives(:, 1)*plain_u/half + derivatives(:, 2)*plain_slope) &
                                + centre/r(j)*sum(weights(:, 1)*turned_u + half*weights(:, 2)*turned_slope)
         end do
      end do
   end subroutine sample_sphere

   pure subroutine sum_over_l(modes, first, second, with_first, with_second)
      real(dp), intent(in) :: first(:), second(:)
      real(dp), intent(in) :: modes(lanes, size(second))
      real(dp), intent(out) :: with_first(lanes), with_second(lanes)
      integer :: l, i
      with_first = 0
      with_second = 0
      do l = 1, size(second)
         !$omp simd
         do i = 1, lanes
            with_first(i) = with_first(i) + modes(i, l)*first(l)
            with_second(i) = with_second(i) + modes(i, l)*second(l)
         end do
      end do
   end subroutine sum_over_l

   !> Add the harmonic function that a surface integral gave, about the patch's own centre.
   subroutine add_harmonic(edges, radius, from_inside, c, u, slope)
      real(dp), intent(in) :: edges(0:), radius
      logical, intent(in) :: from_inside
      real(dp), intent(in) :: c(0:, :)                                           !! (l, column)
      real(dp), contiguous, intent(inout) :: u(:, 0:, :, :), slope(:, 0:, :, :)  !! (lanes, l, column, interval)
      real(dp) :: r(lanes), ratio(lanes), power(lanes, 0:ubound(u, 2) + 1), power_slope(lanes, 0:ubound(u, 2))
      integer :: i, l, column, top

      top = min(ubound(c, 1), ubound(u, 2))
      !$omp parallel do private(r, ratio, power, power_slope, l, column)
      do i = 1, size(u, 4)
         r = radii(edges(i - 1), edges(i))
         ratio = merge(radius/r, r/radius, from_inside)
         power(:, 0) = merge(ratio, 1.0_dp, from_inside)
         do l = 0, top
            power_slope(:, l) = merge(-l - 1, l, from_inside)*power(:, l)/r
            power(:, l + 1) = power(:, l)*ratio
         end do
         do column = 1, size(c, 2)
            do l = 0, top
               u(:lanes, l, column, i) = u(:lanes, l, column, i) + c(l, column)*power(:, l)
               slope(:lanes, l, column, i) = slope(:lanes, l, column, i) + c(l, column)*power_slope(:, l)
            end do
         end do
      end do
   end subroutine add_harmonic
end module cocalf_surface_integral
