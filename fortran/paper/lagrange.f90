!> Fourth-order Lagrange interpolation on the paper's grids. Their arrays are (r, theta, phi, field), with the polar
!> axis along z, and cover the quarter y >= 0, z >= 0. Near an end the four nodes lie to one side of the point.
module cocalf_lagrange
   use cocalf_kinds, only: dp, odd_in_y, odd_in_z
   implicit none(type, external)
   private
   public :: stencil, slope_weights, at_points, across_rays, along_rays, first_roots

   !> Four neighbouring nodes, and their weights for one point.
   type :: stencil
      integer :: first, last
      real(dp) :: weights(4)
   end type stencil
contains
   !> The first of the four nodes nearest to a point.
   pure integer function first_node(x, at)
      real(dp), intent(in) :: x(:), at
      integer :: low, high, middle

      low = 1
      high = size(x)
      do while (low < high)
         middle = (low + high + 1)/2
         if (x(middle) <= at) then
            low = middle
         else
            high = middle - 1
         end if
      end do
      first_node = min(max(low - 1, 1), size(x) - 3)
   end function first_node

   !> The products over b /= a of (x_a - x_b).
   pure function denominators(x) result(d)
      real(dp), intent(in) :: x(4)
      real(dp) :: d(4)
      ! Element a of the three lists of indices names the three other nodes, here and in the weights below.
      d = (x - x([2, 1, 1, 1]))*(x - x([3, 3, 2, 2]))*(x - x([4, 4, 4, 3]))
   end function denominators

   pure type(stencil) function value_weights(x, at) result(self)
      real(dp), intent(in) :: x(:), at
      real(dp) :: gap(4)

      self%first = first_node(x, at)
      self%last = self%first + 3
      gap = at - x(self%first:self%last)
      self%weights = gap([2, 1, 1, 1])*gap([3, 3, 2, 2])*gap([4, 4, 4, 3])/denominators(x(self%first:self%last))
   end function value_weights

   !> The derivative of the cubic, which is of third order.
   pure type(stencil) function slope_weights(x, at) result(self)
      real(dp), intent(in) :: x(:), at
      real(dp) :: gap(4), a(4), b(4), c(4)

      self%first = first_node(x, at)
      self%last = self%first + 3
      gap = at - x(self%first:self%last)
      a = gap([2, 1, 1, 1])
      b = gap([3, 3, 2, 2])
      c = gap([4, 4, 4, 3])
      self%weights = (a*b + b*c + c*a)/denominators(x(self%first:self%last))
   end function slope_weights

   pure real(dp) function apply(self, values)
      type(stencil), intent(in) :: self
      real(dp), intent(in) :: values(:)
      apply = dot_product(self%weights, values(self%first:self%last))
   end function apply

   !> Each field at any Cartesian points. Its parity continues it beyond the quarter.
   subroutine at_points(r, theta, phi, parities, values, points, found)
      real(dp), intent(in) :: r(:), theta(:), phi(:), points(:, :)  !! points(point, 3)
      integer, intent(in) :: parities(:)
      real(dp), contiguous, intent(in) :: values(:, :, :, :)
      real(dp), intent(out) :: found(:, :)  !! (point, field)
      type(stencil) :: in_r, in_theta, in_phi
      real(dp) :: x, y, z, line(4)
      integer :: n, field, j, k, mirrored

      !$omp parallel do private(in_r, in_theta, in_phi, x, y, z, line, field, j, k, mirrored)
      do n = 1, size(points, 1)
         x = points(n, 1)
         y = abs(points(n, 2))
         z = abs(points(n, 3))
         mirrored = merge(odd_in_y, 0, points(n, 2) < 0) + merge(odd_in_z, 0, points(n, 3) < 0)
         in_r = value_weights(r, sqrt(x**2 + y**2 + z**2))
         in_theta = value_weights(theta, atan2(sqrt(x**2 + y**2), z + tiny(z)))
         in_phi = value_weights(phi, atan2(y + tiny(y), x))
         do field = 1, size(values, 4)
            line = 0
            do k = 0, 3
               do j = 0, 3
                  line = line + in_phi%weights(k + 1)*in_theta%weights(j + 1) &
                         *values(in_r%first:in_r%first + 3, in_theta%first + j, in_phi%first + k, field)
               end do
            end do
            found(n, field) = dot_product(in_r%weights, line)*(1 - 2*poppar(iand(mirrored, parities(field))))
         end do
      end do
   end subroutine at_points

   !> From the rays through the nodes to the rays through the middles of the angular cells, at the same radii.
   subroutine across_rays(theta, phi, values, found)
      real(dp), intent(in) :: theta(:), phi(:)
      real(dp), contiguous, intent(in) :: values(:, :, :, :)
      real(dp), contiguous, intent(out) :: found(:, :, :, :)
      type(stencil) :: s
      real(dp) :: plane(size(values, 1), size(theta))
      integer :: field, j, k

      !$omp parallel do collapse(2) private(s, plane, j)
      do field = 1, size(values, 4)
         do k = 1, size(phi) - 1
            s = value_weights(phi, (phi(k) + phi(k + 1))/2)
            plane = s%weights(1)*values(:, :, s%first, field) + s%weights(2)*values(:, :, s%first + 1, field) &
                    + s%weights(3)*values(:, :, s%first + 2, field) + s%weights(4)*values(:, :, s%last, field)
            do j = 1, size(theta) - 1
               s = value_weights(theta, (theta(j) + theta(j + 1))/2)
               found(:, j, k, field) = s%weights(1)*plane(:, s%first) + s%weights(2)*plane(:, s%first + 1) &
                                       + s%weights(3)*plane(:, s%first + 2) + s%weights(4)*plane(:, s%last)
            end do
         end do
      end do
   end subroutine across_rays

   !> To other places on each ray: into surface-fitted coordinates, or out of them.
   subroutine along_rays(x, values, places, found)
      real(dp), intent(in) :: x(:), places(:, :)           !! places(place, ray)
      real(dp), contiguous, intent(in) :: values(:, :, :)  !! (node, ray, field)
      real(dp), intent(out) :: found(:, :, :)              !! (place, ray, field)
      type(stencil) :: s
      integer :: ray, i, field

      !$omp parallel do private(s, i, field)
      do ray = 1, size(values, 2)
         do i = 1, size(places, 1)
            s = value_weights(x, places(i, ray))
            do field = 1, size(values, 3)
               found(i, ray, field) = apply(s, values(:, ray, field))
            end do
         end do
      end do
   end subroutine along_rays

   !> Where a function first falls to zero on each ray, and its slope there. Without a root: the last node, and 0.
   pure subroutine first_roots(x, values, roots, slopes)
      real(dp), intent(in) :: x(:), values(:, :)  !! values(node, ray)
      real(dp), intent(out) :: roots(:), slopes(:)
      integer :: ray, i, step

      roots = x(size(x))
      slopes = 0
      do ray = 1, size(values, 2)
         i = findloc(values(:, ray) <= 0, .true., dim=1)
         if (i < 2) cycle
         roots(ray) = x(i) - values(i, ray)*(x(i) - x(i - 1))/(values(i, ray) - values(i - 1, ray))
         do step = 1, 4  ! Newton's method from the secant's root, which is already of second order
            slopes(ray) = min(apply(slope_weights(x, roots(ray)), values(:, ray)), -tiny(1.0_dp))
            roots(ray) = roots(ray) - apply(value_weights(x, roots(ray)), values(:, ray))/slopes(ray)
            roots(ray) = min(max(roots(ray), x(i - 1)), x(i))
         end do
      end do
   end subroutine first_roots
end module cocalf_lagrange
