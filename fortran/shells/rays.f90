!> Fields that are known at the nodes of spherical intervals, at other radii on the same rays.
module cocalf_rays
   use cocalf_kinds, only: dp, lanes
   use cocalf_interval, only: locate, lagrange
   implicit none(type, external)
   private
   public :: at_radii
contains
   subroutine at_radii(edges, known, r, values)
      real(dp), intent(in) :: edges(0:)
      real(dp), contiguous, intent(in) :: known(:, :, :, :)    !! (lanes, ray, interval, field)
      real(dp), contiguous, intent(in) :: r(:, :, :)           !! (lanes, ray, shell)
      real(dp), contiguous, intent(out) :: values(:, :, :, :)  !! (lanes, ray, shell, field)
      real(dp) :: weights(lanes, lanes), terms(lanes), x
      integer :: intervals(lanes), shell, ray, n, field

      !$omp parallel do collapse(2) private(weights, terms, x, intervals, n, field)
      do shell = 1, size(r, 3)
         do ray = 1, size(r, 2)
            do n = 1, lanes
               call locate(edges, r(n, ray, shell), intervals(n), x)
               weights(:, n) = lagrange(x)
            end do
            do field = 1, size(known, 4)
               do n = 1, lanes
                  terms = weights(:, n)*known(:lanes, ray, intervals(n), field)
                  terms(:4) = terms(:4) + terms(5:)  ! in halves, as the vector registers add
                  values(n, ray, shell, field) = (terms(1) + terms(3)) + (terms(2) + terms(4))
               end do
            end do
         end do
      end do
   end subroutine at_radii
end module cocalf_rays
