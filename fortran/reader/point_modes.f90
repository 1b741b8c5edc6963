!> Sums of modes at one point: the harmonics, the Chebyshev polynomials, and their products with a table.
module cocalf_point_modes
   use cocalf_kinds, only: dp, pi
   use cocalf_layout, only: harmonics_layout, parity_of, most_l, most_m, most_modes, n_radial, n_tabulated, &
                            tabulated_parity
   implicit none(type, external)
   private
   public :: harmonics, chebyshev, add_fields, radial_series, dot
contains
   !> factor |x|^l Y_lm for each parity, in the order of a field's modes.
   pure recursive subroutine harmonics(basis, reals, x, factor, y)
      type(harmonics_layout), intent(in) :: basis
      real(dp), contiguous, intent(in) :: reals(:)
      real(dp), intent(in) :: x(3), factor
      real(dp), intent(out) :: y(most_modes, 0:3)
      real(dp) :: p(0:most_m, -1:most_l), wave(-most_m:most_m)
      integer :: m, parity, n(0:3), l

      call polar_part(basis%m_max, basis%l_max, reals(basis%recurrence:), x(1), sum(x**2), p)
      wave(0) = factor/sqrt(pi)  ! then Re (y + i z)^m, and Im (y + i z)^m at -m
      wave(1) = wave(0)*x(2)
      wave(-1) = wave(0)*x(3)
      do m = 2, basis%m_max
         wave(m) = wave(m - 1)*x(2) - wave(1 - m)*x(3)
         wave(-m) = wave(m - 1)*x(3) + wave(1 - m)*x(2)
      end do
      wave(0) = wave(0)*sqrt(0.5_dp)
      n = 0
      do m = -basis%m_max, basis%m_max
         parity = iand(parity_of(m), basis%mirrors)
         do l = abs(m), basis%l_max
            y(n(parity) + l - abs(m) + 1, parity) = wave(m)*p(abs(m), l)
         end do
         n(parity) = n(parity) + basis%l_max + 1 - abs(m)
      end do
   end subroutine harmonics

   !> |x|^l P_lm/(y^2 + z^2)^(m/2), a polynomial, by the recurrence of common/harmonics.f90.
   pure recursive subroutine polar_part(m_max, l_max, steps, axial, square, p)
      integer, intent(in) :: m_max, l_max
      integer, parameter :: rise = 1, fall = 2
      real(dp), intent(in) :: steps(0:m_max, rise:fall, 0:l_max), axial, square
      real(dp), intent(out) :: p(0:most_m, -1:most_l)
      real(dp) :: diagonal
      integer :: l, m

      diagonal = steps(0, rise, 0)
      p(:m_max, -1:0) = 0
      p(0, 0) = diagonal
      do l = 1, l_max
         do m = 0, m_max, 2  ! m_max is odd
            p(m:m + 1, l) = steps(m:m + 1, rise, l)*axial*p(m:m + 1, l - 1) &
                            - steps(m:m + 1, fall, l)*square*p(m:m + 1, l - 2)
         end do
         if (l <= m_max) then
            diagonal = diagonal*steps(l, rise, l)
            p(l, l) = diagonal
         end if
      end do
   end subroutine polar_part

   pure function chebyshev(x) result(t)
      real(dp), intent(in) :: x
      real(dp) :: t(n_radial)
      integer :: n

      t(1) = 1
      t(2) = x
      do n = 3, n_radial
         t(n) = 2*x*t(n - 1) - t(n - 2)
      end do
   end function chebyshev

   !> The tabulated fields, from one interval of a table.
   pure recursive subroutine add_fields(basis, table, y, radial, fields)
      type(harmonics_layout), intent(in) :: basis
      real(dp), intent(in) :: table(n_radial, basis%row), y(most_modes, 0:3), radial(n_radial)
      real(dp), intent(inout) :: fields(n_tabulated)
      integer :: field, first, parity

      first = 1
      do field = 1, n_tabulated
         parity = iand(tabulated_parity(field), basis%mirrors)
         fields(field) = fields(field) + sum(radial*radial_series(basis%modes(parity), table(:, first:), y(:, parity)))
         first = first + basis%modes(parity)
      end do
   end subroutine add_fields

   !> sum_n table(:, n) y(n), a field's series along one ray. Most of the time of an evaluation goes here.
   pure recursive function radial_series(n, table, y) result(sums)
      integer, intent(in) :: n
      real(dp), intent(in) :: table(n_radial, n), y(n)
      real(dp) :: sums(n_radial)
      integer :: i, j

      sums = 0
      if (mod(n, 2) == 1) sums = table(:, n)*y(n)
      do i = 1, n - 1, 2
         !$omp simd
         do j = 1, n_radial
            sums(j) = sums(j) + (table(j, i)*y(i) + table(j, i + 1)*y(i + 1))
         end do
      end do
   end function radial_series

   pure recursive real(dp) function dot(n, a, b) result(total)
      integer, intent(in) :: n
      real(dp), intent(in) :: a(n), b(n)
      real(dp) :: sums(4)  ! one AVX2 vector of partial sums
      integer :: i

      sums = 0
      do i = 1, n - 3, 4
         sums = sums + a(i:i + 3)*b(i:i + 3)
      end do
      total = sum(sums) + sum(a(i:)*b(i:))
   end function dot
end module cocalf_point_modes
