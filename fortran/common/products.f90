!> The matrix products under every transform, shaped so that their sums stay in vector registers.
module cocalf_products
   use, intrinsic :: iso_fortran_env, only: compiler_options
   use cocalf_kinds, only: dp, lanes
   implicit none(type, external)
   private
   public :: multiply, multiply_pair

   !> Columns of a product that are summed at once, for a pair of rays. Eight vectors keep the adders busy.
   integer, parameter, public :: together = merge(4, 2, index(compiler_options(), "avx512") > 0)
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

   !> c = a b, where a has the nodes of an interval on two rays. Of b, only the first n_terms rows count.
   pure subroutine multiply_pair(n_terms, n_rows, n_columns, a, b, c)
      integer, intent(in) :: n_terms, n_rows, n_columns
      real(dp), intent(in) :: a(2*lanes, n_terms), b(n_rows, n_columns)
      real(dp), intent(out) :: c(2*lanes, n_columns)
      real(dp) :: sums(2*lanes, together)
      integer :: i, j, k, first, columns(together)

      do first = 1, n_columns, together
         columns = min([(first + j, j=0, together - 1)], n_columns)  ! the last may be summed more than once
         sums = 0
         do k = 1, n_terms
            !GCC$ unroll 4
            do j = 1, together
               !$omp simd
               do i = 1, 2*lanes
                  sums(i, j) = sums(i, j) + a(i, k)*b(k, columns(j))
               end do
            end do
         end do
         !GCC$ unroll 4
         do j = 1, together
            c(:, columns(j)) = sums(:, j)
         end do
      end do
   end subroutine multiply_pair
end module cocalf_products
