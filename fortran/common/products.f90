!> The one matrix product under every transform, shaped so that its sums stay in vector registers.
module cocalf_products
   use cocalf_kinds, only: dp, lanes
   implicit none(type, external)
   private
   public :: multiply
contains
   !> c = a(:, ::stride) b, where a has one row for each node of an interval.
   pure subroutine multiply(stride, a, b, c)
      integer, intent(in) :: stride
      real(dp), intent(in) :: b(:, :)
      real(dp), intent(in) :: a(lanes, 0:stride*(size(b, 1) - 1))
      real(dp), intent(out) :: c(lanes, size(b, 2))
      real(dp) :: first(lanes), second(lanes), third(lanes), fourth(lanes)
      integer :: i, j, k, column

      if (size(b, 2) < 4) then
         call multiply_singly(stride, a, b, c)
         return
      end if
      do column = 1, size(b, 2), 4
         j = min(column, size(b, 2) - 3)  ! the last four may repeat some columns, which is cheaper than one at a time
         first = 0
         second = 0
         third = 0
         fourth = 0
         do k = 1, size(b, 1)
            !$omp simd
            do i = 1, lanes
               first(i) = first(i) + a(i, stride*(k - 1))*b(k, j)
               second(i) = second(i) + a(i, stride*(k - 1))*b(k, j + 1)
               third(i) = third(i) + a(i, stride*(k - 1))*b(k, j + 2)
               fourth(i) = fourth(i) + a(i, stride*(k - 1))*b(k, j + 3)
            end do
         end do
         c(:, j) = first
         c(:, j + 1) = second
         c(:, j + 2) = third
         c(:, j + 3) = fourth
      end do
   end subroutine multiply

   pure subroutine multiply_singly(stride, a, b, c)
      integer, intent(in) :: stride
      real(dp), intent(in) :: b(:, :)
      real(dp), intent(in) :: a(lanes, 0:stride*(size(b, 1) - 1))
      real(dp), intent(out) :: c(lanes, size(b, 2))
      real(dp) :: total(lanes)
      integer :: i, j, k

      do j = 1, size(b, 2)
         total = 0
         do k = 1, size(b, 1)
            !$omp simd
            do i = 1, lanes
               total(i) = total(i) + a(i, stride*(k - 1))*b(k, j)
            end do
         end do
         c(:, j) = total
      end do
   end subroutine multiply_singly
end module cocalf_products
