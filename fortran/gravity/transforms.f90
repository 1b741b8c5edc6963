!> Between modes and nodes: f(r, theta, phi) = sum_lk f_lk(r) P_l|m_k|(cos theta) f_m_k(phi).
module cocalf_transforms
   use cocalf_kinds, only: dp, lanes
   use cocalf_products, only: multiply
   use cocalf_excision, only: exterior_series, add_series
   implicit none(type, external)
   private
   public :: synthesize, analyse
contains
   !> Values at the nodes, with the companion's exterior series added if one is given.
   subroutine synthesize(orders, polar, azimuthal, modes, nodes, series)
      integer, intent(in) :: orders(:, :)                        !! (k, field)
      real(dp), contiguous, intent(in) :: polar(0:, :, 0:)       !! P_lm, (l, theta, m)
      real(dp), contiguous, intent(in) :: azimuthal(:, :, :)     !! f_m, (k, phi, field)
      real(dp), contiguous, intent(in) :: modes(:, 0:, :, :, :)
      real(dp), contiguous, intent(out) :: nodes(:, :, :, :, :)
      type(exterior_series), intent(in), optional :: series
      real(dp), allocatable :: meridional(:, :, :, :)  ! (lanes, theta, k, field)
      integer :: i, field, k, m

      !$omp parallel private(meridional, field, k, m)
      allocate (meridional(lanes, size(polar, 2), size(orders, 1), size(orders, 2)), source=0.0_dp)
      !$omp do
      do i = 1, size(modes, 5)
         do field = 1, size(orders, 2)
            do k = 1, size(orders, 1)
               m = abs(orders(k, field))
               if (m > ubound(polar, 3)) cycle
               call multiply(modes(:, m:, k, field, i), polar(m:, :, m), meridional(:, :, k, field))
            end do
         end do
         if (present(series)) call add_series(series, i, meridional)
         do field = 1, size(orders, 2)
            call turn(size(polar, 2), meridional(:, :, :, field), azimuthal(:, :, field), nodes(:, :, :, i, field))
         end do
      end do
      !$omp end parallel
   end subroutine synthesize

   subroutine analyse(orders, polar, azimuthal, nodes, modes)
      integer, intent(in) :: orders(:, :)                        !! (k, field)
      real(dp), contiguous, intent(in) :: polar(:, 0:, 0:)       !! weight times P_lm, (theta, l, m)
      real(dp), contiguous, intent(in) :: azimuthal(:, :, :)     !! weight times f_m, (phi, k, field)
      real(dp), contiguous, intent(in) :: nodes(:, :, :, :, :)
      real(dp), contiguous, intent(out) :: modes(:, 0:, :, :, :)
      real(dp), allocatable :: meridional(:, :, :)  ! (lanes, theta, k)
      integer :: i, field, k, m

      !$omp parallel private(meridional, field, k, m)
      allocate (meridional(lanes, size(polar, 1), size(orders, 1)))
      !$omp do collapse(2)
      do i = 1, size(modes, 5)
         do field = 1, size(orders, 2)
            call turn(size(polar, 1), nodes(:, :, :, i, field), azimuthal(:, :, field), meridional)
            do k = 1, size(orders, 1)
               m = abs(orders(k, field))
               if (m > ubound(polar, 3)) then
                  modes(:, :, k, field, i) = 0
               else
                  call multiply(meridional(:, :, k), polar(:, :, m), modes(:, :, k, field, i))
               end if
            end do
         end do
      end do
      !$omp end parallel
   end subroutine analyse

   !> The azimuthal step, to = from matrix, over a meridional plane. Two sums at a time stay in registers.
   pure subroutine turn(n_theta, from, matrix, to)
      integer, intent(in) :: n_theta
      real(dp), contiguous, intent(in) :: matrix(:, :)
      real(dp), intent(in) :: from(2*lanes, n_theta/2, size(matrix, 1))
      real(dp), intent(out) :: to(2*lanes, n_theta/2, size(matrix, 2))
      real(dp) :: first(2*lanes), second(2*lanes)
      integer :: pair, i, j, next, n

      do pair = 1, n_theta/2
         do j = 1, size(matrix, 2), 2
            next = min(j + 1, size(matrix, 2))
            first = 0
            second = 0
            do i = 1, size(matrix, 1)
               !$omp simd
               do n = 1, 2*lanes
                  first(n) = first(n) + from(n, pair, i)*matrix(i, j)
                  second(n) = second(n) + from(n, pair, i)*matrix(i, next)
               end do
            end do
            to(:, pair, j) = first
            to(:, pair, next) = second
         end do
      end do
   end subroutine turn
end module cocalf_transforms
