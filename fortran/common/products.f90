!> The one matrix product under every transform, shaped so that its sums stay in vector registers.
module cocalf_products
   use cocalf_kinds, only: dp, lanes
   implicit none(type, external)
   private
   public :: multiply
contains
   !> c = a b, where a has one row for each node of an interval.
   pure subroutine multiply(a, b, c)
      real(dp), intent(in) :: b(:, :)
      real(dp), intent(in) :: a(lanes, size(b, 1))
      real(dp), intent(out) :: c(lanes, size(b, 2))
      real(dp) :: first(lanes), second(lanes), third(lanes), fourth(lanes)
      integer :: i, j, k, whole

      whole = size(b, 2) - mod(size(b, 2), 4)
      do j = 1, whole, 4
         first = 0
         second = 0
         third = 0
         fourth = 0
         do k = 1, size(b, 1)
            !$omp simd
            do i = 1, lanes
               first(i) = first(i) + a(i, k)*b(k, j)
               second(i) = second(i) + a(i, k)*b(k, j + 1)
               third(i) = third(i) + a(i, k)*b(k, j + 2)
               fourth(i) = fourth(i) + a(i, k)*b(k, j + 3)
            end do
         end do
         c(:, j) = first
         c(:, j + 1) = second
         c(:, j + 2) = third
         c(:, j + 3) = fourth
      end do
      do j = whole + 1, size(b, 2)
         first = 0
         do k = 1, size(b, 1)
            !$omp simd
            do i = 1, lanes
               first(i) = first(i) + a(i, k)*b(k, j)
            end do
         end do
         c(:, j) = first
      end do
   end subroutine multiply
end module cocalf_products
