!> The long vectors of Anderson mixing. Their differences only steer a small correction, so single precision does for
!> them, in half the memory and half the time.
module cocalf_mixing
   use cocalf_kinds, only: dp, sp
   implicit none(type, external)
   private
   public :: mix
contains
   !> Keep result - last as one column of the differences, and give result - sum_j weight_j difference_j.
   subroutine mix(result, last, place, weights, differences, mixed)
      real(dp), contiguous, intent(in) :: result(:), last(:), weights(:)
      integer, intent(in) :: place                              !! the column to replace
      real(sp), contiguous, intent(inout) :: differences(:, :)  !! (element, earlier step)
      real(dp), contiguous, intent(out) :: mixed(:)
      integer, parameter :: batch = 2048  ! 16 kB of mixed, which stay in the first cache while every column passes
      integer :: from, to, j

      !$omp parallel do private(to, j)
      do from = 1, size(result), batch
         to = min(from + batch - 1, size(result))
         differences(from:to, place) = real(result(from:to) - last(from:to), sp)
         mixed(from:to) = result(from:to)
         do j = 1, size(weights)
            mixed(from:to) = mixed(from:to) - weights(j)*differences(from:to, j)
         end do
      end do
   end subroutine mix
end module cocalf_mixing
