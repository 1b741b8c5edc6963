!> The excised sphere S_e, of radius r_e about the companion at x = 1. With r' counted from there, its interior reaches
!> the patch as the exterior series
!>
!>     sum_lm (A_lm + B_lm (r'/r_e)^2) (r_e/r')^(l+1) Y_lm,
!>
!> which holds the shift and all derivatives too.
module cocalf_excision
   use cocalf_kinds, only: dp, lanes, at_shift, at_grad_psi, at_shear, n_fields
   use cocalf_products, only: multiply_pair
   use cocalf_harmonics, only: recurrence, new_recurrence
   implicit none(type, external)
   private
   public :: exterior_series, new_exterior_series, add_series, outside_excision, is_excised

   !> The non-zero A and B, gathered by |m| so that each m is one matrix product. A sphere of radius 0 has none.
   type :: exterior_series
      real(dp) :: excision_radius
      real(dp), allocatable :: cosine(:)                !! the polar nodes of the patch
      type(recurrence) :: steps                         !! of the Legendre functions
      integer, allocatable :: first(:), shift(:)        !! the columns of m start at first(m); the shift's come last
      integer, allocatable :: k(:), field(:), power(:)  !! (column); power is 1 for A and 2 for B
      real(dp), allocatable :: coefficients(:, :)       !! (l - m, column)
      real(dp), allocatable :: sizes(:, :)              !! (l, m): the largest, over the largest of its kind of field
   end type exterior_series

   real(dp), parameter :: negligible = 1e-11_dp  !! a term of the series, over the largest of its kind of field
   integer, parameter :: most_degrees = 127, most_columns = 4*n_fields  !! of one m: a cosine and a sine, of A and B
   !> The first field of each kind: the two scalars, the shift, the gradients and the shear
   integer, parameter :: kinds(5) = [1, at_shift, at_grad_psi, at_shear, n_fields + 1]
contains
   elemental logical function is_excised(r, cosine, excision_radius)
      real(dp), intent(in) :: r, cosine, excision_radius
      is_excised = r**2 - 2*r*cosine + 1 < excision_radius**2
   end function is_excised

   pure function new_exterior_series(orders, m_max, coefficients, excision_radius, cosine) result(self)
      integer, intent(in) :: orders(:, :), m_max          !! (k, field)
      real(dp), intent(in) :: coefficients(0:, :, :, :)   !! (l, k, field, power)
      real(dp), intent(in) :: excision_radius, cosine(:)
      type(exterior_series) :: self
      real(dp) :: scales(n_fields)
      integer :: m, k, field, power, n, place, top

      self%excision_radius = excision_radius
      allocate (self%cosine, source=cosine)
      top = ubound(coefficients, 1)
      self%steps = new_recurrence(top, m_max)
      do n = 1, size(kinds) - 1
         scales(kinds(n):kinds(n + 1) - 1) = maxval(abs(coefficients(:, :, kinds(n):kinds(n + 1) - 1, :)))
      end do
      n = 2*size(orders)
      allocate (self%first(0:m_max + 1), self%shift(0:m_max), self%k(n), self%field(n), self%power(n))
      allocate (self%coefficients(0:top, n), self%sizes(0:top, 0:m_max), source=0.0_dp)
      n = 0
      do m = 0, m_max
         self%first(m) = n + 1
         do place = at_grad_psi - 1, at_grad_psi - 2 + size(orders, 2)  ! round all fields, ending with the shift
            field = 1 + mod(place, size(orders, 2))
            if (field == at_shift) self%shift(m) = n + 1
            do k = 1, size(orders, 1)
               if (abs(orders(k, field)) /= m) cycle
               do power = 1, 2
                  if (all(abs(coefficients(:, k, field, power)) <= 0)) cycle
                  n = n + 1
                  self%k(n) = k
                  self%field(n) = field
                  self%power(n) = power
                  self%coefficients(:top - m, n) = coefficients(m:, k, field, power)
                  self%sizes(:, m) = max(self%sizes(:, m), abs(coefficients(:, k, field, power))*(1/scales(field)))
               end do
            end do
         end do
      end do
      self%first(m_max + 1) = n + 1
   end function new_exterior_series

   !> 0 in the excised sphere and 1 elsewhere, at one interval's nodes on a pair of rays.
   pure function outside_excision(self, r, pair) result(outside)
      type(exterior_series), intent(in) :: self
      real(dp), intent(in) :: r(lanes)
      integer, intent(in) :: pair
      real(dp) :: outside(2*lanes)
      outside(:lanes) = merge(0.0_dp, 1.0_dp, is_excised(r, self%cosine(pair), self%excision_radius))
      outside(lanes + 1:) = merge(0.0_dp, 1.0_dp, is_excised(r, -self%cosine(pair), self%excision_radius))
   end function outside_excision

   !> For each m, the last degree that counts at a distance r' from the companion; m - 1 if none does.
   pure function last_degrees(self, distance) result(last)
      type(exterior_series), intent(in) :: self
      real(dp), intent(in) :: distance
      integer :: last(0:ubound(self%sizes, 2)), l, m
      real(dp) :: falloff(0:ubound(self%sizes, 1)), ratio

      ratio = min(self%excision_radius/distance, 1.0_dp)
      falloff(:min(2, ubound(falloff, 1))) = 1  ! the largest term may be of any of these degrees
      do l = 3, ubound(falloff, 1)
         falloff(l) = falloff(l - 1)*ratio
      end do
      do m = 0, ubound(last, 1)
         do l = ubound(falloff, 1), m, -1
            if (self%sizes(l, m)*falloff(l) > negligible) exit
         end do
         last(m) = l
      end do
   end function last_degrees

   !> Add the series to one ring of each field, outside the excised sphere.
   pure subroutine add_series(self, r, pair, with_shift, rings)
      type(exterior_series), intent(in) :: self
      real(dp), intent(in) :: r(lanes)
      integer, intent(in) :: pair
      logical, intent(in) :: with_shift
      real(dp), contiguous, intent(inout) :: rings(:, :, :)  !! (2 lanes, k, field)
      real(dp), dimension(2*lanes) :: axial, across, inverse_square, diagonal
      real(dp) :: p(2*lanes, 0:most_degrees), sums(2*lanes, most_columns), factor(2*lanes, 2)
      integer :: last(0:ubound(self%sizes, 2)), m, from, count, column, k, field, power, i

      if (.not. self%excision_radius > 0) return
      across = [r, r]*sqrt(1 - self%cosine(pair)**2)/self%excision_radius
      axial = ([r, -r]*self%cosine(pair) - 1)/self%excision_radius
      factor(:, 1) = 1
      factor(:, 2) = axial**2 + across**2
      inverse_square = outside_excision(self, r, pair)/factor(:, 2)
      last = last_degrees(self, self%excision_radius*sqrt(minval(factor(:, 2))))
      diagonal = sqrt(inverse_square)
      do m = 0, ubound(last, 1)
         diagonal = self%steps%rise(m, m)*diagonal
         if (last(m) >= m) then
            call solid_order(self%steps, m, last(m), axial*inverse_square, inverse_square, diagonal, p)
            from = self%first(m)
            count = merge(self%first(m + 1), self%shift(m), with_shift) - from
            call multiply_pair(last(m) - m + 1, size(self%coefficients, 1), count, p, self%coefficients(:, from:), sums)
            do column = 1, count
               k = self%k(from + column - 1)
               field = self%field(from + column - 1)
               power = self%power(from + column - 1)
               !$omp simd
               do i = 1, 2*lanes
                  rings(i, k, field) = rings(i, k, field) + factor(i, power)*sums(i, column)
               end do
            end do
         end if
         diagonal = diagonal*across*inverse_square
      end do
   end subroutine add_series

   !> The recurrence of harmonics.f90 along one order, from p_mm to the last degree, on a pair of rays.
   pure subroutine solid_order(steps, m, last, axial, square, diagonal, p)
      type(recurrence), intent(in) :: steps
      integer, intent(in) :: m, last
      real(dp), dimension(2*lanes), intent(in) :: axial, square, diagonal
      real(dp), intent(out) :: p(2*lanes, m:last)
      integer :: l, i

      p(:, m) = diagonal
      if (last > m) p(:, m + 1) = steps%rise(m + 1, m)*axial*diagonal
      do l = m + 2, last
         !$omp simd
         do i = 1, 2*lanes
            p(i, l) = (steps%rise(l, m)*axial(i))*p(i, l - 1) - (steps%fall(l, m)*square(i))*p(i, l - 2)
         end do
      end do
   end subroutine solid_order
end module cocalf_excision
