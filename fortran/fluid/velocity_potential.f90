!> The velocity potential as a sum of homogeneous polynomials b. With t = r/R, the gradient of one of degree n is
!> t^(n-1) times its gradient on the unit sphere, so every sum splits into a radial and an angular part.
!>
!> Shapes: t (lanes, interval); degrees (b); on_sphere (ray, 3, b); values at nodes (lanes, ray, interval[, 3]).
module cocalf_velocity_potential
   use cocalf_kinds, only: dp, lanes
   use cocalf_first_integral, only: floor
   use cocalf_products, only: multiply
   implicit none(type, external)
   private
   public :: current_step, potential_gradient, project_on_gradients, gradient_overlaps
contains
   !> The continuity equation, with its boundary condition, is the minimum over Phi of int weight |mismatch|^2 dV, with
   !>     weight = alpha rho psi^2/h,      mismatch = inertia omega - h u_i,      inertia = psi^4 h u^t held fixed.
   !>
   !> A current drives a shift that opposes it, with a gain near G, the mean inertia, for a uniform change, and less for
   !> any other. A full step would oscillate and grow, so the mismatch's mean counts 1/G, and the rest 1/sqrt(G).
   subroutine current_step(volume, survives, psi, lapse, helical, density, enthalpy_excess, lorentz, current, &
                           weight, step)
      real(dp), contiguous, intent(in) :: volume(:), psi(:), lapse(:), helical(:, :), density(:)
      real(dp), contiguous, intent(in) :: enthalpy_excess(:), lorentz(:)
      real(dp), intent(in) :: survives(3)  !! 0 for a component whose mean a mirror cancels, else 1
      real(dp), contiguous, intent(in) :: current(:, :)
      real(dp), contiguous, intent(out) :: weight(:), step(:, :)
      integer, parameter :: batch = 512  ! sums by batch do not depend on the number of threads
      ! The rows of sums: the integrals of the weight, of weight inertia, and from 1 to 3 of weight mismatch.
      integer, parameter :: of_weight = -1, of_inertia = 0
      real(dp) :: sums(of_weight:3, 0:(size(psi) - 1)/batch), inertia(batch), measure(batch), mean(3), share, h
      integer :: b, from, to, n, axis

      !$omp parallel private(from, to, n, axis, h, inertia, measure, mean, share)
      !$omp do
      do b = 0, ubound(sums, 2)
         from = b*batch + 1
         to = min(from + batch - 1, size(psi))
         !$omp simd private(h)
         do n = from, to
            h = max(1 + enthalpy_excess(n), sqrt(floor))
            weight(n) = lapse(n)*density(n)*psi(n)**2/h
            measure(n - from + 1) = weight(n)*volume(n)
            inertia(n - from + 1) = psi(n)**4*h*lorentz(n)/lapse(n)
         end do
         n = to - from + 1
         sums(of_weight:of_inertia, b) = [dot(weight(from:to), volume(from:to)), dot(measure(:n), inertia(:n))]
         do axis = 1, 3
            step(from:to, axis) = inertia(:n)*helical(from:to, axis) - current(from:to, axis)
            sums(axis, b) = dot(measure(:n), step(from:to, axis))
         end do
      end do
      share = 1/sqrt(max(sum(sums(of_inertia, :))/sum(sums(of_weight, :)), 1.0_dp))
      mean = survives*sum(sums(1:, :), 2)/sum(sums(of_weight, :))
      do axis = 1, 3
         !$omp do simd
         do n = 1, size(psi)
            step(n, axis) = share*(step(n, axis) + (share - 1)*mean(axis))
         end do
         !$omp end do simd nowait
      end do
      !$omp end parallel
   end subroutine current_step

   !> sum_b c_b grad b at the nodes.
   subroutine potential_gradient(t, degrees, on_sphere, c, gradient)
      real(dp), contiguous, intent(in) :: t(:, :), on_sphere(:, :, :), c(:)
      integer, intent(in) :: degrees(:)
      real(dp), contiguous, intent(out) :: gradient(:, :, :, :)
      real(dp), allocatable :: by_degree(:, :, :)
      real(dp) :: powers(lanes, maxval(degrees), size(t, 2))
      integer :: axis, b, i, degree

      powers = power_table(t, maxval(degrees))
      allocate (by_degree(size(on_sphere, 1), maxval(degrees), 3))
      !$omp parallel private(b)
      !$omp do collapse(2) schedule(static, 1)
      do degree = 1, size(by_degree, 2)
         do axis = 1, 3
            by_degree(:, degree, axis) = 0
            do b = 1, size(c)
               if (degrees(b) /= degree) cycle
               by_degree(:, degree, axis) = by_degree(:, degree, axis) + c(b)*on_sphere(:, axis, b)
            end do
         end do
      end do
      !$omp do collapse(2)
      do i = 1, size(t, 2)
         do axis = 1, 3
            call multiply(1, powers(:, :, i), transpose(by_degree(:, :, axis)), gradient(:, :, i, axis))
         end do
      end do
      !$omp end parallel
   end subroutine potential_gradient

   !> sum over the nodes of weight vector.grad b, for each b.
   subroutine project_on_gradients(t, degrees, on_sphere, weight, vector, projection)
      real(dp), contiguous, intent(in) :: t(:, :), on_sphere(:, :, :), weight(:, :, :), vector(:, :, :, :)
      integer, intent(in) :: degrees(:)
      real(dp), intent(out) :: projection(:)
      real(dp), allocatable :: moments(:, :, :)
      real(dp) :: powers(lanes, maxval(degrees), size(t, 2))
      integer :: axis, b

      powers = power_table(t, maxval(degrees))
      allocate (moments(size(on_sphere, 1), maxval(degrees), 3))
      do axis = 1, 3
         call radial_moments(powers, weight, moments(:, :, axis), vector(:, :, :, axis))
      end do
      !$omp parallel do
      do b = 1, size(degrees)
         projection(b) = sum([(dot(on_sphere(:, axis, b), moments(:, degrees(b), axis)), axis=1, 3)])
      end do
   end subroutine project_on_gradients

   !> sum over the nodes of weight grad a.grad b, for each pair. The degrees must not fall from one term to the next.
   subroutine gradient_overlaps(t, degrees, on_sphere, weight, overlaps)
      real(dp), contiguous, intent(in) :: t(:, :), on_sphere(:, :, :), weight(:, :, :)
      integer, intent(in) :: degrees(:)
      real(dp), intent(out) :: overlaps(:, :)
      real(dp), allocatable :: moments(:, :)
      integer :: first, a

      allocate (moments(size(on_sphere, 1), 2*maxval(degrees) - 1))
      call radial_moments(power_table(t, size(moments, 2)), weight, moments)
      !$omp parallel do schedule(dynamic)
      do first = 1, size(degrees), lanes
         call overlap_rows(degrees, on_sphere, moments, first, overlaps(first:min(first + lanes - 1, size(degrees)), :))
      end do
      do a = 1, size(degrees)
         overlaps(:a - 1, a) = overlaps(a, :a - 1)
      end do
   end subroutine gradient_overlaps

   !> A few rows from the first on, at least up to the diagonal: one matrix product for each degree of the columns.
   pure subroutine overlap_rows(degrees, on_sphere, moments, first, rows)
      integer, intent(in) :: degrees(:), first
      real(dp), contiguous, intent(in) :: moments(:, :)
      real(dp), intent(in) :: on_sphere(3*size(moments, 1), size(degrees))
      real(dp), intent(out) :: rows(:, :)
      real(dp), allocatable :: weighted(:, :), sums(:, :)
      integer :: degree, from, to, row, axis, n

      n = size(moments, 1)
      allocate (weighted(lanes, 3*n), sums(lanes, size(degrees)), source=0.0_dp)
      do degree = 1, degrees(first + size(rows, 1) - 1)
         do row = 1, size(rows, 1)
            do axis = 0, 2
               weighted(row, axis*n + 1:axis*n + n) = on_sphere(axis*n + 1:axis*n + n, first + row - 1) &
                                                      *moments(:, degrees(first + row - 1) + degree - 1)
            end do
         end do
         from = count(degrees < degree) + 1
         to = count(degrees <= degree)
         call multiply(1, weighted, on_sphere(:, from:to), sums(:, from:to))
      end do
      rows = sums(:size(rows, 1), :)
   end subroutine overlap_rows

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

   !> sum over each ray's nodes of weight f t^(n-1), as (ray, n). Without f, it is 1.
   subroutine radial_moments(powers, weight, moments, f)
      real(dp), contiguous, intent(in) :: powers(:, :, :), weight(:, :, :)
      real(dp), contiguous, intent(out) :: moments(:, :)
      real(dp), contiguous, intent(in), optional :: f(:, :, :)
      real(dp) :: sums(lanes), on_ray(lanes, size(weight, 3))
      integer :: ray, n, i, lane

      !$omp parallel do private(sums, on_ray, n, i)
      do ray = 1, size(weight, 2)
         on_ray = weight(:lanes, ray, :)
         if (present(f)) on_ray = on_ray*f(:lanes, ray, :)
         do n = 1, size(powers, 2)
            sums = 0
            do i = 1, size(weight, 3)
               !$omp simd
               do lane = 1, lanes
                  sums(lane) = sums(lane) + powers(lane, n, i)*on_ray(lane, i)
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
