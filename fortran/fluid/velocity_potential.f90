!> The velocity potential as a sum of homogeneous polynomials b. With t = r/R, the gradient of one of degree n is
!> t^(n-1) times its gradient on the unit sphere, so every sum splits into a radial and an angular part.
!>
!> Shapes: t (lanes, interval); degrees (b); on_sphere (ray, 3, b); values at nodes (lanes, ray, interval[, 3]).
module cocalf_velocity_potential
   use cocalf_kinds, only: dp, lanes
   use cocalf_products, only: multiply
   implicit none(type, external)
   private
   public :: potential_gradient, project_on_gradients, gradient_overlaps
contains
   !> sum_b c_b grad b at the nodes.
   subroutine potential_gradient(t, degrees, on_sphere, c, gradient)
      real(dp), contiguous, intent(in) :: t(:, :), on_sphere(:, :, :), c(:)
      integer, intent(in) :: degrees(:)
      real(dp), contiguous, intent(out) :: gradient(:, :, :, :)
      real(dp), allocatable :: by_degree(:, :)
      real(dp) :: powers(lanes, maxval(degrees), size(t, 2))
      integer :: axis, b, i

      powers = power_table(t, maxval(degrees))
      !$omp parallel do private(by_degree, b, i)
      do axis = 1, 3
         allocate (by_degree(size(on_sphere, 1), maxval(degrees)), source=0.0_dp)
         do b = 1, size(c)
            by_degree(:, degrees(b)) = by_degree(:, degrees(b)) + c(b)*on_sphere(:, axis, b)
         end do
         do i = 1, size(t, 2)
            call multiply(powers(:, :, i), transpose(by_degree), gradient(:, :, i, axis))
         end do
         deallocate (by_degree)
      end do
   end subroutine potential_gradient

   !> sum over the nodes of vector.grad b, for each b.
   subroutine project_on_gradients(t, degrees, on_sphere, vector, projection)
      real(dp), contiguous, intent(in) :: t(:, :), on_sphere(:, :, :), vector(:, :, :, :)
      integer, intent(in) :: degrees(:)
      real(dp), intent(out) :: projection(:)
      real(dp), allocatable :: moments(:, :, :)
      real(dp) :: powers(lanes, maxval(degrees), size(t, 2))
      integer :: axis, b

      powers = power_table(t, maxval(degrees))
      allocate (moments(size(on_sphere, 1), maxval(degrees), 3))
      do axis = 1, 3
         call radial_moments(powers, vector(:, :, :, axis), moments(:, :, axis))
      end do
      do b = 1, size(degrees)
         projection(b) = sum([(dot(on_sphere(:, axis, b), moments(:, degrees(b), axis)), axis=1, 3)])
      end do
   end subroutine project_on_gradients

   !> sum over the nodes of weight grad a.grad b, for each pair.
   subroutine gradient_overlaps(t, degrees, on_sphere, weight, overlaps)
      real(dp), contiguous, intent(in) :: t(:, :), on_sphere(:, :, :), weight(:, :, :)
      integer, intent(in) :: degrees(:)
      real(dp), intent(out) :: overlaps(:, :)
      integer, parameter :: batch = 64  ! rays whose gradients fit in the cache together
      real(dp), allocatable :: moments(:, :)
      real(dp) :: weighted(batch, 3), total
      integer :: a, b, first, n, axis, ray

      allocate (moments(size(on_sphere, 1), 2*maxval(degrees) - 1))
      call radial_moments(power_table(t, size(moments, 2)), weight, moments)
      overlaps = 0
      !$omp parallel private(first, n, weighted, b, axis, total)
      do first = 0, size(on_sphere, 1) - 1, batch
         n = min(batch, size(on_sphere, 1) - first)
         !$omp do schedule(static, 1)
         do a = 1, size(degrees)
            do b = 1, a
               if (b == 1 .or. degrees(b) /= degrees(max(b - 1, 1))) then
                  do axis = 1, 3
                     weighted(:n, axis) = moments(first + 1:first + n, degrees(a) + degrees(b) - 1) &
                                          *on_sphere(first + 1:first + n, axis, a)
                  end do
               end if
               total = 0
               !$omp simd reduction(+:total)
               do ray = 1, n
                  total = total + (weighted(ray, 1)*on_sphere(first + ray, 1, b) &
                                   + weighted(ray, 2)*on_sphere(first + ray, 2, b) &
                                   + weighted(ray, 3)*on_sphere(first + ray, 3, b))
               end do
               overlaps(b, a) = overlaps(b, a) + total
            end do
         end do
         !$omp end do nowait
      end do
      !$omp end parallel
      do a = 1, size(degrees)
         overlaps(a, :a - 1) = overlaps(:a - 1, a)
      end do
   end subroutine gradient_overlaps

   !> t^(n-1) for n from 1 to the given number, as (lanes, n, interval).
   pure function power_table(t, number) result(powers)
      real(dp), intent(in) :: t(:, :)
      integer, intent(in) :: number
      real(dp) :: powers(lanes, number, size(t, 2))
      integer :: n
      powers(:, 1, :) = 1
      do n = 2, number
         powers(:, n, :) = powers(:, n - 1, :)*t
      end do
   end function power_table

   !> sum over each ray's nodes of f t^(n-1), as (ray, n).
   subroutine radial_moments(powers, f, moments)
      real(dp), contiguous, intent(in) :: powers(:, :, :), f(:, :, :)
      real(dp), contiguous, intent(out) :: moments(:, :)
      real(dp) :: sums(lanes)
      integer :: ray, n, i, lane

      !$omp parallel do private(sums, n, i)
      do ray = 1, size(f, 2)
         do n = 1, size(powers, 2)
            sums = 0
            do i = 1, size(f, 3)
               !$omp simd
               do lane = 1, lanes
                  sums(lane) = sums(lane) + powers(lane, n, i)*f(lane, ray, i)
               end do
            end do
            moments(ray, n) = sum(sums)
         end do
      end do
   end subroutine radial_moments

   pure real(dp) function dot(a, b) result(total)
      real(dp), contiguous, intent(in) :: a(:), b(:)
      integer :: i
      total = 0
      !$omp simd reduction(+:total)
      do i = 1, size(a)
         total = total + a(i)*b(i)
      end do
   end function dot
end module cocalf_velocity_potential
