!> Sums of modes at a few points at once: one point in each lane of a vector, so that a coefficient is read once for
!> all of them. No lane sees another, so the value at a point does not depend on its company.
module cocalf_point_modes
   use, intrinsic :: iso_c_binding, only: c_double, c_int
   use, intrinsic :: iso_fortran_env, only: compiler_options
   use cocalf_kinds, only: dp, pi, lanes
   use cocalf_layout, only: harmonics_layout, most_l, most_m, n_radial, n_tabulated, tabulated_parity, no_row
   implicit none(type, external)
   private
   public :: harmonic_values, harmonics, chebyshev, add_fields, radial_series, angular_sums, next_batch

   !> The lanes that are summed at once: one vector, since the compiler keeps wider sums in memory.
   integer, parameter :: width = merge(lanes, lanes/2, index(compiler_options(), "avx512") > 0)
   integer, parameter, public :: n_sums = 6  !! of `angular_sums`, which is enough to keep the adders busy

   !> factor |x|^l Y_lm = wave(m) polar(l, |m|). Too large for a small stack, so the caller lends one as scratch.
   type, bind(c) :: harmonic_values
      real(c_double) :: polar(lanes, -1:most_l, 0:most_m), wave(lanes, -most_m:most_m)
      integer(c_int) :: count  !! of the lanes that hold a point. A vector beyond them repeats the one before
   end type harmonic_values
contains
   !> The next points that share a key, which is then struck out. The last one fills the lanes that are left.
   pure recursive subroutine next_batch(n, keys, first, batch, count, key)
      integer, intent(in) :: n
      integer, intent(inout) :: keys(n)  !! negative for a point that is done
      integer, intent(inout) :: first    !! all before it are done
      integer, intent(out) :: batch(lanes), count, key
      integer :: i

      count = 0
      key = -1
      do i = first, n
         if (keys(i) < 0 .or. (count > 0 .and. keys(i) /= key)) cycle
         if (count == 0) first = i
         key = keys(i)
         keys(i) = -1
         count = count + 1
         batch(count:) = i
         if (count == lanes) return
      end do
   end subroutine next_batch

   pure recursive subroutine harmonics(basis, reals, count, x, factor, y)
      type(harmonics_layout), intent(in) :: basis
      real(dp), contiguous, intent(in) :: reals(:)
      integer, intent(in) :: count
      real(dp), intent(in) :: x(lanes, 3), factor(lanes)
      type(harmonic_values), intent(out) :: y
      real(dp) :: square(lanes)
      integer :: m

      y%count = count
      square = x(:, 1)**2 + x(:, 2)**2 + x(:, 3)**2
      call polar_part(basis%m_max, basis%l_max, reals(basis%recurrence:), x(:, 1), square, y%polar)
      y%wave(:, 0) = factor/sqrt(pi)  ! then Re (y + i z)^m, and Im (y + i z)^m at -m
      y%wave(:, 1) = y%wave(:, 0)*x(:, 2)
      y%wave(:, -1) = y%wave(:, 0)*x(:, 3)
      do m = 2, basis%m_max
         y%wave(:, m) = y%wave(:, m - 1)*x(:, 2) - y%wave(:, 1 - m)*x(:, 3)
         y%wave(:, -m) = y%wave(:, m - 1)*x(:, 3) + y%wave(:, 1 - m)*x(:, 2)
      end do
      y%wave(:, 0) = y%wave(:, 0)*sqrt(0.5_dp)
   end subroutine harmonics

   !> |x|^l P_lm/(y^2 + z^2)^(m/2), a polynomial, by the recurrence of common/harmonics.f90.
   pure recursive subroutine polar_part(m_max, l_max, steps, axial, square, p)
      integer, intent(in) :: m_max, l_max
      integer, parameter :: rise = 1, fall = 2
      real(dp), intent(in) :: steps(0:m_max, rise:fall, 0:l_max), axial(lanes), square(lanes)
      real(dp), intent(out) :: p(lanes, -1:most_l, 0:most_m)
      real(dp) :: diagonal
      integer :: l, m, i

      diagonal = 1
      do m = 0, m_max
         diagonal = diagonal*steps(m, rise, m)
         p(:, m - 1, m) = 0
         p(:, m, m) = diagonal
      end do
      do l = 1, l_max
         do m = 0, min(l - 1, m_max)
            !$omp simd
            do i = 1, lanes
               p(i, l, m) = steps(m, rise, l)*axial(i)*p(i, l - 1, m) - steps(m, fall, l)*square(i)*p(i, l - 2, m)
            end do
         end do
      end do
   end subroutine polar_part

   pure function chebyshev(x) result(t)
      real(dp), intent(in) :: x(lanes)
      real(dp) :: t(lanes, n_radial)
      integer :: n

      t(:, 1) = 1
      t(:, 2) = x
      do n = 3, n_radial
         t(:, n) = 2*x*t(:, n - 1) - t(:, n - 2)
      end do
   end function chebyshev

   !> The last l of order m that counts, by one row of the degrees.
   pure recursive integer function last_degree(basis, reals, row, m)
      type(harmonics_layout), intent(in) :: basis
      real(dp), contiguous, intent(in) :: reals(:)
      integer, intent(in) :: row, m
      real(dp) :: stated

      last_degree = basis%l_max
      if (basis%degrees == 0 .or. row == no_row) return
      stated = reals(basis%degrees + (row - 1)*(2*basis%m_max + 1) + basis%m_max + m)
      last_degree = int(min(max(stated, -1.0_dp), real(basis%l_max, dp)))
   end function last_degree

   !> The tabulated fields, from the interval of a table that starts at this place. Their degrees follow so many rows.
   pure recursive subroutine add_fields(basis, reals, place, rows_before, y, radial, fields)
      type(harmonics_layout), intent(in) :: basis
      real(dp), contiguous, intent(in) :: reals(:)
      integer, intent(in) :: place, rows_before
      real(dp), intent(in) :: radial(lanes, n_radial)
      type(harmonic_values), intent(in) :: y
      real(dp), intent(inout) :: fields(lanes, n_tabulated)
      real(dp) :: series(lanes, n_radial)
      integer :: field, first, parity, n

      first = place
      do field = 1, n_tabulated
         parity = iand(tabulated_parity(field), basis%mirrors)
         call radial_series(basis, parity, reals, first, rows_before + field, y, series)
         do n = 1, n_radial
            fields(:, field) = fields(:, field) + radial(:, n)*series(:, n)
         end do
         first = first + n_radial*basis%modes(parity)
      end do
   end subroutine add_fields

   !> A field's Chebyshev series along each point's ray. Most of the time of an evaluation goes here.
   pure recursive subroutine radial_series(basis, parity, reals, place, row, y, series)
      type(harmonics_layout), intent(in) :: basis
      integer, intent(in) :: parity, place, row  !! of its coefficients (n_radial, mode), and of its degrees
      real(dp), contiguous, intent(in) :: reals(:)
      type(harmonic_values), intent(in) :: y
      real(dp), intent(out) :: series(lanes, n_radial)
      real(dp) :: sums(width, n_radial), harmonic(width)
      integer :: before, first, mode, m, l, n, i

      do before = 0, y%count - 1, width
         sums = 0
         first = 0
         do m = -basis%m_max, basis%m_max
            if (basis%parity(m) /= parity) cycle
            do l = abs(m), last_degree(basis, reals, row, m)
               mode = first + l - abs(m)
               harmonic = y%wave(before + 1:before + width, m)*y%polar(before + 1:before + width, l, abs(m))
               !GCC$ unroll 12
               do n = 1, n_radial
                  !$omp simd
                  do i = 1, width
                     sums(i, n) = sums(i, n) + reals(place + n_radial*mode + n - 1)*harmonic(i)
                  end do
               end do
            end do
            first = first + basis%l_max + 1 - abs(m)
         end do
         series(before + 1:before + width, :) = sums
      end do
      if (y%count <= lanes - width) series(lanes - width + 1:, :) = sums
   end subroutine radial_series

   !> Several sums of the modes of one parity, each with one coefficient a mode, from these places among the reals.
   pure recursive subroutine angular_sums(basis, parity, reals, places, row, y, totals)
      type(harmonics_layout), intent(in) :: basis
      integer, intent(in) :: parity, places(n_sums), row  !! one row of degrees serves them all
      real(dp), contiguous, intent(in) :: reals(:)
      type(harmonic_values), intent(in) :: y
      real(dp), intent(out) :: totals(lanes, n_sums)
      real(dp) :: sums(width, n_sums), harmonic(width)
      integer :: before, first, mode, m, l, n, i

      do before = 0, y%count - 1, width
         sums = 0
         first = 0
         do m = -basis%m_max, basis%m_max
            if (basis%parity(m) /= parity) cycle
            do l = abs(m), last_degree(basis, reals, row, m)
               mode = first + l - abs(m)
               harmonic = y%wave(before + 1:before + width, m)*y%polar(before + 1:before + width, l, abs(m))
               !GCC$ unroll 6
               do n = 1, n_sums
                  !$omp simd
                  do i = 1, width
                     sums(i, n) = sums(i, n) + reals(places(n) + mode)*harmonic(i)
                  end do
               end do
            end do
            first = first + basis%l_max + 1 - abs(m)
         end do
         totals(before + 1:before + width, :) = sums
      end do
      if (y%count <= lanes - width) totals(lanes - width + 1:, :) = sums
   end subroutine angular_sums
end module cocalf_point_modes
