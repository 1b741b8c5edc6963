!> The field equations on a star's shells. The unknown is each potential's Laplacian in (xi, theta, phi),
!>
!>     sigma = u'' + 2 u'/xi + (G.G u)/xi^2,
!>
!> which the volume integral of a spherical patch turns into u and u'. The equation Lap u = S then gives the next u''.
!> As in gravity/fields.f90, beta_i = W_i - (d_i chi + x_j d_i W_j + W_i)/8.
!>
!> Arrays are (lanes, ray, interval, ...). A jet takes three: u, u' and G.G u; u and u' along theta; both along phi.
module cocalf_shell_fields
   use cocalf_kinds, only: dp, lanes, n_potentials, n_sources, n_fields, at_psi, at_lapse_psi, at_vector, at_chi, &
                           at_shift, at_grad_psi, at_grad_lapse_psi, at_shear, &
                           plus_xx, plus_xy, plus_xz, plus_yy, plus_yz
   use cocalf_mapped_calculus, only: jet, shell_map, new_map, harmonic_curvature, gradient, gradient_slope, cartesian
   use cocalf_sources, only: gravity_source
   implicit none(type, external)
   private
   public :: shell_fields, shell_shear, add_shell_sources

   !> The places in the array of a map: r, r', G.G r, r'', then r and r' along theta, and along phi.
   integer, parameter :: at_r = 1, at_slope = 2, at_on_sphere = 3, at_curvature = 4, at_theta = 5, at_phi = 7
contains
   pure function map_on(maps) result(map)
      real(dp), intent(in) :: maps(:, :)
      type(shell_map) :: map
      map = new_map(jet_on(maps(:, at_r:at_on_sphere), maps(:, at_theta:at_theta + 1), maps(:, at_phi:)), &
                    maps(:lanes, at_curvature))
   end function map_on

   pure function jet_on(plain, theta, phi) result(u)
      real(dp), intent(in) :: plain(:, :), theta(:, :), phi(:, :)
      type(jet) :: u
      u%value = plain(:lanes, at_r)
      u%slope = plain(:lanes, at_slope)
      u%on_sphere = plain(:lanes, at_on_sphere)
      u%across(:, 1) = theta(:lanes, at_r)
      u%across(:, 2) = phi(:lanes, at_r)
      u%slope_across(:, 1) = theta(:lanes, at_slope)
      u%slope_across(:, 2) = phi(:lanes, at_slope)
   end function jet_on

   !> All fields but the shear, the slope of the shift, and what sigma would be without sources.
   subroutine shell_fields(xi, triads, maps, plain, theta, phi, fields, shift_slope, sigma)
      real(dp), contiguous, intent(in) :: xi(:, :), triads(:, :, :), maps(:, :, :, :)
      real(dp), contiguous, intent(in) :: plain(:, :, :, :, :), theta(:, :, :, :, :), phi(:, :, :, :, :)
      real(dp), contiguous, intent(out) :: fields(:, :, :, :), shift_slope(:, :, :, :), sigma(:, :, :, :)
      type(shell_map) :: map
      type(jet) :: u(n_potentials)
      real(dp) :: curvature(lanes, n_potentials), grad(lanes, 3, n_potentials), shift(lanes, 3), slope(lanes, 3)
      integer :: i, ray, f

      !$omp parallel do collapse(2) private(map, u, curvature, grad, shift, slope, f)
      do i = 1, size(maps, 3)
         do ray = 1, size(maps, 2)
            map = map_on(maps(:, ray, i, :))
            do f = 1, n_potentials
               u(f) = jet_on(plain(:, ray, i, f, :), theta(:, ray, i, f, :), phi(:, ray, i, f, :))
               curvature(:, f) = harmonic_curvature(map, u(f))
               grad(:, :, f) = gradient(map, u(f)%slope, u(f)%across)
               sigma(:lanes, ray, i, f) = curvature(:, f) + (2*u(f)%slope + u(f)%on_sphere/xi(:lanes, i))/xi(:lanes, i)
            end do
            call find_shift(triads(:, :, ray), map, u, grad, curvature, shift, slope)
            fields(:lanes, ray, i, at_psi) = u(at_psi)%value
            fields(:lanes, ray, i, at_lapse_psi) = u(at_lapse_psi)%value
            fields(:lanes, ray, i, at_shift:at_shift + 2) = shift
            fields(:lanes, ray, i, at_grad_psi:at_grad_psi + 2) = cartesian(triads(:, :, ray), grad(:, :, at_psi))
            fields(:lanes, ray, i, at_grad_lapse_psi:at_grad_lapse_psi + 2) = &
               cartesian(triads(:, :, ray), grad(:, :, at_lapse_psi))
            shift_slope(:lanes, ray, i, :3) = slope
         end do
      end do
   end subroutine shell_fields

   !> beta and beta'. The second needs only chi'' + x.W'', in which the sources cancel.
   pure subroutine find_shift(triad, map, u, grad, curvature, shift, slope)
      real(dp), intent(in) :: triad(3, 3), grad(lanes, 3, n_potentials), curvature(lanes, n_potentials)
      type(shell_map), intent(in) :: map
      type(jet), intent(in) :: u(n_potentials)
      real(dp), intent(out) :: shift(lanes, 3), slope(lanes, 3)
      real(dp), dimension(lanes, 3) :: v, v_slope, part  ! v_i = d_i chi + x_j d_i W_j
      integer :: j, w, a

      v = grad(:, :, at_chi)
      v_slope = gradient_slope(map, u(at_chi), v, curvature(:, at_chi))
      do j = 1, 3
         w = at_vector + j - 1
         part = gradient_slope(map, u(w), grad(:, :, w), curvature(:, w))
         do a = 1, 3
            v(:, a) = v(:, a) + triad(j, 1)*map%r%value*grad(:, a, w)
            v_slope(:, a) = v_slope(:, a) + triad(j, 1)*(map%r%value*part(:, a) + map%r%slope*grad(:, a, w))
         end do
      end do
      v = cartesian(triad, v)
      v_slope = cartesian(triad, v_slope)
      do j = 1, 3
         shift(:, j) = (7*u(at_vector + j - 1)%value - v(:, j))/8
         slope(:, j) = (7*u(at_vector + j - 1)%slope - v_slope(:, j))/8
      end do
   end subroutine find_shift

   !> Complete the fields with (L beta)_ij = d_i beta_j + d_j beta_i - 2/3 delta_ij div beta.
   subroutine shell_shear(triads, maps, slope, theta, phi, fields)
      real(dp), contiguous, intent(in) :: triads(:, :, :), maps(:, :, :, :)
      real(dp), contiguous, intent(in) :: slope(:, :, :, :), theta(:, :, :, :), phi(:, :, :, :)  !! of beta
      real(dp), contiguous, intent(inout) :: fields(:, :, :, :)
      type(shell_map) :: map
      real(dp) :: d(lanes, 3, 3), across(lanes, 2), trace(lanes)
      integer :: i, ray, j

      !$omp parallel do collapse(2) private(map, d, across, trace, j)
      do i = 1, size(maps, 3)
         do ray = 1, size(maps, 2)
            map = map_on(maps(:, ray, i, :))
            do j = 1, 3
               across(:, 1) = theta(:lanes, ray, i, j)
               across(:, 2) = phi(:lanes, ray, i, j)
               d(:, :, j) = cartesian(triads(:, :, ray), gradient(map, slope(:lanes, ray, i, j), across))
            end do
            trace = (d(:, 1, 1) + d(:, 2, 2) + d(:, 3, 3))/3
            fields(:lanes, ray, i, at_shear + plus_xx) = 2*(d(:, 1, 1) - trace)
            fields(:lanes, ray, i, at_shear + plus_yy) = 2*(d(:, 2, 2) - trace)
            fields(:lanes, ray, i, at_shear + plus_xy) = d(:, 1, 2) + d(:, 2, 1)
            fields(:lanes, ray, i, at_shear + plus_xz) = d(:, 1, 3) + d(:, 3, 1)
            fields(:lanes, ray, i, at_shear + plus_yz) = d(:, 2, 3) + d(:, 3, 2)
         end do
      end do
   end subroutine shell_shear

   !> Add S/s to sigma. S is the given source, and within the reach the field's own, with the companion's fields added.
   subroutine add_shell_sources(triads, maps, reach, fields, companion, given, sigma)
      real(dp), intent(in) :: reach
      real(dp), contiguous, intent(in) :: triads(:, :, :), maps(:, :, :, :)
      real(dp), contiguous, intent(in) :: fields(:, :, :, :), companion(:, :, :, :), given(:, :, :, :)
      real(dp), contiguous, intent(inout) :: sigma(:, :, :, :)
      type(shell_map) :: map
      real(dp) :: within(lanes), total(lanes, n_fields), source(lanes, n_potentials)
      integer :: i, ray, f

      !$omp parallel do collapse(2) private(map, within, total, source, f)
      do i = 1, size(maps, 3)
         do ray = 1, size(maps, 2)
            map = map_on(maps(:, ray, i, :))
            within = merge(1.0_dp, 0.0_dp, map%r%value < reach)
            do f = 1, n_fields
               total(:, f) = fields(:lanes, ray, i, f) + within*companion(:lanes, ray, i, f)
            end do
            call gravity_source(lanes, within, total, source(:, :n_sources))
            source(:, :n_sources) = source(:, :n_sources) + given(:lanes, ray, i, :n_sources)
            source(:, at_chi) = -map%r%value*matmul(source(:, at_vector:at_vector + 2), triads(:3, 1, ray))
            do f = 1, n_potentials
               sigma(:lanes, ray, i, f) = sigma(:lanes, ray, i, f) + source(:, f)*map%over_s
            end do
         end do
      end do
   end subroutine add_shell_sources
end module cocalf_shell_fields
