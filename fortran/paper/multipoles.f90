!> The multipole expansion of the Green's function on the paper's grids, about the z axis:
!>
!>     1/|x - x'| = sum_lm 4 pi/(2l + 1) r_<^l/r_>^(l+1) Y_lm(x) Y_lm(x'),      Y_lm = P_lm(cos theta) f_m(phi).
!>
!> f_m is a sine for a field that is odd in y, else a cosine, and l + m is odd for one that is odd in z, else even.
!> So mod(parity, 2) picks the sine, and parity/2 is the first l - m.
!> Modes are (r, l, m, field). The tables are polar(theta, l, m) and azimuthal(phi, m, cosine or sine).
module cocalf_multipoles
   use cocalf_kinds, only: dp, pi
   use cocalf_harmonics, only: recurrence, new_recurrence
   implicit none(type, external)
   private
   public :: to_modes, from_modes, midpoint_integral, series_about
contains
   !> The angular integrals; the tables hold the weights.
   subroutine to_modes(parities, polar, azimuthal, values, modes)
      integer, intent(in) :: parities(:)
      real(dp), intent(in) :: polar(:, 0:, 0:), azimuthal(:, 0:, 0:)
      real(dp), contiguous, intent(in) :: values(:, :, :, :)
      real(dp), contiguous, intent(out) :: modes(:, 0:, 0:, :)
      real(dp) :: ring(size(values, 1))
      integer :: field, l, m, j, k

      !$omp parallel do collapse(2) private(ring, l, j, k)
      do field = 1, size(values, 4)
         do m = 0, ubound(modes, 3)
            modes(:, :, m, field) = 0
            do j = 1, size(values, 2)
               ring = 0
               do k = 1, size(values, 3)
                  ring = ring + azimuthal(k, m, mod(parities(field), 2))*values(:, j, k, field)
               end do
               do l = m + parities(field)/2, ubound(modes, 2), 2
                  modes(:, l, m, field) = modes(:, l, m, field) + polar(j, l, m)*ring
               end do
            end do
         end do
      end do
   end subroutine to_modes

   subroutine from_modes(parities, polar, azimuthal, modes, values)
      integer, intent(in) :: parities(:)
      real(dp), intent(in) :: polar(:, 0:, 0:), azimuthal(:, 0:, 0:)
      real(dp), contiguous, intent(in) :: modes(:, 0:, 0:, :)
      real(dp), contiguous, intent(out) :: values(:, :, :, :)
      real(dp) :: ring(size(values, 1))
      integer :: field, l, m, j, k

      !$omp parallel do collapse(2) private(ring, l, m, k)
      do field = 1, size(values, 4)
         do j = 1, size(values, 2)
            values(:, j, :, field) = 0
            do m = 0, ubound(modes, 3)
               ring = 0
               do l = m + parities(field)/2, ubound(modes, 2), 2
                  ring = ring + polar(j, l, m)*modes(:, l, m, field)
               end do
               do k = 1, size(values, 3)
                  values(:, j, k, field) = values(:, j, k, field) + azimuthal(k, m, mod(parities(field), 2))*ring
               end do
            end do
         end do
      end do
   end subroutine from_modes

   !> u_l(r_i) = -1/(2l + 1) sum over cells of S_l s^2 ds r_<^l/r_>^(l+1), with s the middle of a cell.
   subroutine midpoint_integral(r, source, potential)
      real(dp), intent(in) :: r(:)
      real(dp), contiguous, intent(in) :: source(:, 0:, :)      !! (cell, l, any)
      real(dp), contiguous, intent(out) :: potential(:, 0:, :)  !! (node, l, any)
      real(dp), dimension(size(r) - 1) :: s, weight, from_inside, from_outside, outward, inward
      real(dp) :: outer
      integer :: l, column, i, n

      n = size(r) - 1
      s = (r(2:) + r(:n))/2
      !$omp parallel do private(weight, from_inside, from_outside, outward, inward, outer, column, i)
      do l = 0, ubound(source, 2)
         weight = -s*(r(2:) - r(:n))/(2*l + 1)
         from_inside = weight*(s/r(2:))**(l + 1)
         from_outside = weight*(r(:n)/s)**l
         inward = (r(:n)/r(2:))**l
         outward = inward*r(:n)/r(2:)
         do column = 1, size(source, 3)
            potential(1, l, column) = 0
            do i = 1, n
               potential(i + 1, l, column) = outward(i)*potential(i, l, column) + from_inside(i)*source(i, l, column)
            end do
            outer = 0
            do i = n, 1, -1
               outer = inward(i)*outer + from_outside(i)*source(i, l, column)
               potential(i, l, column) = potential(i, l, column) + outer
            end do
         end do
      end do
   end subroutine midpoint_integral

   !> The sum of c_lm (R/r')^(l+1) Y_lm about x = centre, on the axes x' = centre - x, y' = -y, z' = z, at the nodes.
   !> Stencils reach a little way into the sphere R, where the sum goes on smoothly; nearer its centre r' has a floor.
   subroutine series_about(r, centre, radius, parities, coefficients, values)
      real(dp), intent(in) :: r(:), centre, radius, coefficients(0:, 0:, :)
      integer, intent(in) :: parities(:)
      real(dp), contiguous, intent(out) :: values(:, :, :, :)
      type(recurrence) :: steps
      real(dp), dimension(size(r)) :: x, y, z, distance, ratio
      real(dp) :: theta, phi
      integer :: j, k

      steps = new_recurrence(ubound(coefficients, 1), ubound(coefficients, 2))
      !$omp parallel do collapse(2) private(x, y, z, distance, ratio, theta, phi)
      do k = 1, size(values, 3)
         do j = 1, size(values, 2)
            theta = (j - 1)*pi/(2*(size(values, 2) - 1))
            phi = (k - 1)*pi/(size(values, 3) - 1)
            x = centre - r*(sin(theta)*cos(phi))
            y = -r*(sin(theta)*sin(phi))
            z = r*cos(theta)
            distance = max(sqrt(x**2 + y**2 + z**2), 0.5_dp*radius)
            ratio = radius/distance
            call sum_on_ray(steps, ratio, x*ratio/distance, y*ratio/distance, z*ratio/distance, parities, &
                            coefficients, values(:, j, k, :))
         end do
      end do
   end subroutine series_about

   !> factor times the sum of c_lm t^l Y_lm, at the points (x, y, z) of length t.
   pure subroutine sum_on_ray(steps, factor, x, y, z, parities, coefficients, sums)
      type(recurrence), intent(in) :: steps
      real(dp), contiguous, intent(in) :: factor(:), x(:), y(:), z(:)
      real(dp), intent(in) :: coefficients(0:, 0:, :)
      integer, intent(in) :: parities(:)
      real(dp), intent(out) :: sums(:, :)
      real(dp) :: wave(size(x), 0:1), p(size(x), -2:ubound(coefficients, 1)), part(size(x)), square(size(x)), diagonal
      integer :: l, m, field

      ! wave holds factor times the real (0) and the imaginary (1) part of (x + i y)^m.
      sums = 0
      square = x**2 + y**2 + z**2
      wave(:, 0) = factor
      wave(:, 1) = 0
      diagonal = 1
      do m = 0, ubound(coefficients, 2)
         diagonal = diagonal*steps%rise(m, m)
         p(:, m - 1) = 0
         p(:, m) = diagonal/sqrt(merge(2*pi, pi, m == 0))
         do l = m + 1, ubound(p, 2)
            p(:, l) = steps%rise(l, m)*z*p(:, l - 1) - steps%fall(l, m)*square*p(:, l - 2)
         end do
         do field = 1, size(parities)
            part = 0
            do l = m + parities(field)/2, ubound(p, 2), 2
               part = part + coefficients(l, m, field)*p(:, l)
            end do
            sums(:, field) = sums(:, field) + part*wave(:, mod(parities(field), 2))
         end do
         part = wave(:, 0)*x - wave(:, 1)*y
         wave(:, 1) = wave(:, 0)*y + wave(:, 1)*x
         wave(:, 0) = part
      end do
   end subroutine sum_on_ray
end module cocalf_multipoles
