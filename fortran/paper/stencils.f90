!> The paper's finite differences: third order in r, and centred, of second order, in the angles. An angular difference
!> over 2 delta is divided by 2 sin(delta), so that a uniform gradient comes out exactly at the nodes.
!>
!> Values are (r, theta, phi, field) on the quarter y >= 0, z >= 0. Gradients have an index for x, y, z before field.
module cocalf_stencils
   use cocalf_kinds, only: dp, pi
   use cocalf_lagrange, only: stencil, slope_weights
   implicit none(type, external)
   private
   public :: cell_values, node_gradient
contains
   !> From the components along r, theta and phi on one ray.
   pure subroutine to_cartesian(theta, phi, radial, polar, azimuthal, gradient)
      real(dp), intent(in) :: theta, phi, radial(:), polar(:), azimuthal(:)
      real(dp), intent(out) :: gradient(:, :)
      real(dp) :: outward(size(radial))

      outward = sin(theta)*radial + cos(theta)*polar
      gradient(:, 1) = cos(phi)*outward - sin(phi)*azimuthal
      gradient(:, 2) = sin(phi)*outward + cos(phi)*azimuthal
      gradient(:, 3) = cos(theta)*radial - sin(theta)*polar
   end subroutine to_cartesian

   pure function radial_slope(stencils, ray) result(slope)
      type(stencil), intent(in) :: stencils(:)
      real(dp), contiguous, intent(in) :: ray(:)
      real(dp) :: slope(size(stencils))
      integer :: i

      do i = 1, size(stencils)
         slope(i) = dot_product(stencils(i)%weights, ray(stencils(i)%first:stencils(i)%first + 3))
      end do
   end function radial_slope

   pure function middles(ray)
      real(dp), intent(in) :: ray(:)
      real(dp) :: middles(size(ray) - 1)
      middles = (ray(2:) + ray(:size(ray) - 1))/2
   end function middles

   !> The value and the gradient in the middle of each cell, from its corners.
   subroutine cell_values(r, values, mean, gradient)
      real(dp), intent(in) :: r(:)
      real(dp), contiguous, intent(in) :: values(:, :, :, :)
      real(dp), contiguous, intent(out) :: mean(:, :, :, :), gradient(:, :, :, :, :)
      type(stencil) :: stencils(size(r) - 1)
      real(dp), dimension(size(r)) :: ray, by_theta, by_phi
      real(dp) :: centres(size(r) - 1), d_theta, d_phi, theta
      integer :: field, i, j, k

      d_theta = pi/(2*size(mean, 2))
      d_phi = pi/size(mean, 3)
      centres = middles(r)
      stencils = [(slope_weights(r, centres(i)), i=1, size(centres))]
      !$omp parallel do collapse(2) private(ray, by_theta, by_phi, theta, j)
      do field = 1, size(values, 4)
         do k = 1, size(mean, 3)
            do j = 1, size(mean, 2)
               theta = (j - 0.5_dp)*d_theta
               associate (a => values(:, j, k, field), b => values(:, j + 1, k, field), &
                          c => values(:, j, k + 1, field), d => values(:, j + 1, k + 1, field))
                  ray = (a + b + c + d)/4
                  by_theta = (b - a + d - c)*(0.25_dp/sin(d_theta/2))
                  by_phi = (c - a + d - b)*(0.25_dp/(sin(d_phi/2)*sin(theta)))
               end associate
               mean(:, j, k, field) = middles(ray)
               call to_cartesian(theta, (k - 0.5_dp)*d_phi, radial_slope(stencils, ray), middles(by_theta)/centres, &
                                 middles(by_phi)/centres, gradient(:, j, k, :, field))
            end do
         end do
      end do
   end subroutine cell_values

   !> The gradient at the nodes. A field's parity gives its values across the planes y = 0 and z = 0.
   subroutine node_gradient(r, parities, values, gradient)
      real(dp), intent(in) :: r(:)
      integer, intent(in) :: parities(:)
      real(dp), contiguous, intent(in) :: values(:, :, :, :)
      real(dp), contiguous, intent(out) :: gradient(:, :, :, :, :)
      type(stencil) :: stencils(size(r))
      real(dp) :: inverse(size(r))
      integer :: field, i, k

      stencils = [(slope_weights(r, r(i)), i=1, size(r))]
      inverse = merge(1.0_dp, 0.0_dp, r > 0)/max(r, tiny(r))
      !$omp parallel do collapse(2)
      do field = 1, size(values, 4)
         do k = 1, size(values, 3)
            call off_axis(stencils, inverse, parities(field), values(:, :, :, field), k, gradient(:, :, k, :, field))
            call on_axis(stencils, inverse, parities(field), values(:, :, :, field), gradient(:, :, k, :, field))
         end do
      end do
   end subroutine node_gradient

   pure subroutine off_axis(stencils, inverse, parity, f, k, gradient)
      type(stencil), intent(in) :: stencils(:)
      real(dp), intent(in) :: inverse(:)  !! 1/r
      integer, intent(in) :: parity, k
      real(dp), contiguous, intent(in) :: f(:, :, :)
      real(dp), intent(inout) :: gradient(:, :, :)  !! (r, theta, 3), in the half plane k
      real(dp), dimension(size(inverse)) :: polar, azimuthal
      real(dp) :: d_theta, d_phi, in_y, in_z
      integer :: j, equator, last

      equator = size(f, 2)
      last = size(f, 3)
      d_theta = pi/(2*(equator - 1))
      d_phi = pi/(last - 1)
      in_y = merge(-1, 1, btest(parity, 0))
      in_z = merge(-1, 1, btest(parity, 1))
      do j = 2, equator
         polar = merge(in_z, 1.0_dp, j == equator)*f(:, merge(j - 1, j + 1, j == equator), k) - f(:, j - 1, k)
         azimuthal = merge(in_y, 1.0_dp, k == last)*f(:, j, merge(k - 1, k + 1, k == last)) &
                     - merge(in_y, 1.0_dp, k == 1)*f(:, j, merge(2, k - 1, k == 1))
         call to_cartesian((j - 1)*d_theta, (k - 1)*d_phi, radial_slope(stencils, f(:, j, k)), &
                           polar*inverse*(0.5_dp/sin(d_theta)), &
                           azimuthal*inverse*(0.5_dp/(sin(d_phi)*sin((j - 1)*d_theta))), gradient(:, j, :))
      end do
   end subroutine off_axis

   !> On the polar axis and at the centre the angles fail, and differences along x, y and z take their place.
   pure subroutine on_axis(stencils, inverse, parity, f, gradient)
      type(stencil), intent(in) :: stencils(:)
      real(dp), intent(in) :: inverse(:)
      integer, intent(in) :: parity
      real(dp), contiguous, intent(in) :: f(:, :, :)
      real(dp), intent(inout) :: gradient(:, :, :)
      real(dp) :: over_arm(size(inverse)), odd_y, odd_z
      integer :: equator, last, side

      equator = size(f, 2)
      last = size(f, 3)
      side = (last + 1)/2
      odd_y = merge(1, 0, btest(parity, 0))
      odd_z = merge(1, 0, btest(parity, 1))
      over_arm = inverse/sin(pi/(2*(equator - 1)))
      gradient(:, 1, 1) = (f(:, 2, 1) - f(:, 2, last))*over_arm/2
      gradient(:, 1, 2) = odd_y*f(:, 2, side)*over_arm
      gradient(:, 1, 3) = radial_slope(stencils, f(:, 1, 1))
      if (inverse(1) > 0) return
      gradient(1, :, 1) = (f(2, equator, 1) - f(2, equator, last))*inverse(2)/2
      gradient(1, :, 2) = odd_y*f(2, equator, side)*inverse(2)
      gradient(1, :, 3) = odd_z*f(2, 1, 1)*inverse(2)
   end subroutine on_axis
end module cocalf_stencils
