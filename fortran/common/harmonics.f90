!> Real spherical harmonics about the x axis, orthonormal and without the Condon-Shortley phase:
!>
!>     Y_lm = P_l|m|(cos theta) f_m(phi),    int P_lm^2 d(cos theta) = 1,
!>     f_0 = 1/sqrt(2 pi),    f_m = cos(m phi)/sqrt(pi),    f_-m = sin(m phi)/sqrt(pi).
!>
!> An array of orders lists the m of each azimuthal function. An order beyond m_max marks an empty place.
module cocalf_harmonics
   use cocalf_kinds, only: dp, lanes
   implicit none(type, external)
   private
   public :: recurrence, new_recurrence, ladder, solid_legendre, legendre

   !> The factors of P_lm = rise cos(theta) P_l-1,m - fall P_l-2,m and of P_mm = rise sin(theta) P_m-1,m-1.
   type :: recurrence
      real(dp), allocatable :: rise(:, :), fall(:, :)  !! (0:l_max, 0:m_max)
   end type recurrence
contains
   !> A_lm in cos(theta) P_lm = A_l+1,m P_l+1,m + A_lm P_l-1,m.
   elemental real(dp) function ladder(l, m)
      integer, intent(in) :: l, m
      ladder = 0
      if (l > abs(m)) ladder = sqrt(real(l**2 - m**2, dp)/(4*l**2 - 1))
   end function ladder

   pure function new_recurrence(l_max, m_max) result(self)
      integer, intent(in) :: l_max, m_max
      type(recurrence) :: self
      integer :: l, m

      allocate (self%rise(0:l_max, 0:m_max), self%fall(0:l_max, 0:m_max), source=0.0_dp)
      do m = 0, min(m_max, l_max)
         self%rise(m, m) = sqrt(0.5_dp)
         if (m > 0) self%rise(m, m) = sqrt(1 + 0.5_dp/m)
         do l = m + 1, l_max
            self%rise(l, m) = 1/ladder(l, m)
            self%fall(l, m) = self%rise(l, m)*ladder(l - 1, m)
         end do
      end do
   end function new_recurrence

   !> p_lm = factor t^l P_lm(cos theta) at the points (axial, across) = t (cos theta, sin theta); zero for l < m.
   pure subroutine solid_legendre(steps, axial, across, factor, p)
      type(recurrence), intent(in) :: steps
      real(dp), intent(in) :: axial(lanes), across(lanes), factor(lanes)
      real(dp), intent(out) :: p(lanes, 0:ubound(steps%rise, 1), 0:ubound(steps%rise, 2))
      real(dp) :: square(lanes), diagonal(lanes)
      integer :: l, m, i

      square = axial**2 + across**2
      diagonal = factor
      ! With m inside, neighbouring steps do not wait for each other.
      do l = 0, ubound(p, 2)
         do m = 0, min(l - 2, ubound(p, 3))
            !$omp simd
            do i = 1, lanes
               p(i, l, m) = steps%rise(l, m)*axial(i)*p(i, l - 1, m) - steps%fall(l, m)*square(i)*p(i, l - 2, m)
            end do
         end do
         if (l > 0 .and. l - 1 <= ubound(p, 3)) p(:, l, l - 1) = steps%rise(l, l - 1)*axial*p(:, l - 1, l - 1)
         if (l <= ubound(p, 3)) then
            p(:, l, l) = steps%rise(l, l)*diagonal
            diagonal = p(:, l, l)*across
            p(:, l, l + 1:) = 0
         end if
      end do
   end subroutine solid_legendre

   !> P_lm at any number of cosines.
   pure subroutine legendre(steps, cosine, p)
      type(recurrence), intent(in) :: steps
      real(dp), intent(in) :: cosine(:)
      real(dp), intent(out) :: p(:, 0:, 0:)  !! (point, l, m)
      real(dp), parameter :: ones(lanes) = 1
      real(dp) :: axial(lanes), batch(lanes, 0:ubound(p, 2), 0:ubound(p, 3))
      integer :: first, n

      do first = 1, size(cosine), lanes
         n = min(lanes, size(cosine) - first + 1)
         axial = 0
         axial(:n) = cosine(first:first + n - 1)
         call solid_legendre(steps, axial, sqrt(max(1 - axial**2, 0.0_dp)), ones, batch)
         p(first:first + n - 1, :, :) = batch(:n, :, :)
      end do
   end subroutine legendre
end module cocalf_harmonics
