!> Where everything lies in the two flat arrays that describe a solved binary; docs/file-formats.md lists their content.
!> Nothing here or in the evaluation allocates, prints, stops or keeps a state, so any number of threads may call it.
module cocalf_layout
   use, intrinsic :: iso_fortran_env, only: int64
   use cocalf_eos, only: piece_size
   implicit none(type, external)
   private
   public :: layout, patch_layout, read_layout

   integer, parameter, public :: most_l = 63, most_m = 15, most_degree = 31
   integer, parameter, public :: most_modes = (2*most_m + 1)*(most_l + 1)
   integer, parameter, public :: n_radial = 12  !! Chebyshev polynomials on each interval

   !> The tabulated fields, psi - 1, alpha psi - 1, beta_i and (L beta)_xx, xy, xz, yy, yz, by their parities.
   integer, parameter, public :: n_tabulated = 10
   integer, parameter, public :: tabulated_parity(n_tabulated) = [0, 0, 1, 0, 3, 1, 0, 3, 1, 2]

   !> Places among the first reals. Lengths after the first are in units of it.
   integer, parameter, public :: at_scale = 1, at_omega = 2, at_expansion = 3, at_axis = 4, at_pieces = 6
   !> Places among a star's reals.
   integer, parameter, public :: at_hole = 0, at_radius = 1, at_constant = 2, at_exponent = 3, at_reach = 4
   integer, parameter, public :: at_tilt = 5, at_spin = 8
   integer, parameter :: n_star_reals = 11, n_head = 12

   type :: patch_layout
      integer :: l_max = 0, intervals = 0
      integer :: modes(0:3) = 0  !! how many a field of each parity has
      integer :: row = 0         !! how many the tabulated fields have together
      integer :: edges = 0, table = 0, series = 0
      integer :: star = 0, surface = 0, flow = 0, n_terms = 0
      integer :: terms = 0       !! among the integers
   end type patch_layout

   type :: layout
      logical :: sound = .false.
      integer :: m_max = 0, mirrors = 0, n_stars = 0, n_pieces = 0, recurrence = 0
      logical :: corotating = .false.
      integer :: density_ratio = 0, fractions = 0, n_fractions = 0  !! of a table; 0 for polytropes
      integer :: n_orders(0:3) = 0, orders(2*most_m + 1, 0:3) = 0  !! the m that each parity holds, rising
      type(patch_layout) :: far, stars(2)
   end type layout
contains
   pure subroutine list_orders(self)
      type(layout), intent(inout) :: self
      integer :: parity, m, own

      do parity = 0, 3
         do m = -self%m_max, self%m_max
            own = merge(iand(m, 1), 3 - iand(-m, 1), m >= 0)
            if (iand(ieor(own, parity), self%mirrors) /= 0) cycle
            self%n_orders(parity) = self%n_orders(parity) + 1
            self%orders(self%n_orders(parity), parity) = m
         end do
      end do
   end subroutine list_orders

   !> The layout. It is sound only if every index that evaluation will form lies within the arrays.
   pure function read_layout(n_integers, integers, n_reals) result(self)
      integer, intent(in) :: n_integers, integers(n_integers), n_reals
      type(layout) :: self
      integer, parameter :: least(n_head) = [1, 1, 1, 0, 1, 0, 1, 1, 1, 0, 0, 0]
      integer, parameter :: most(n_head) = [most_l, most_m, most_l, 3, 2, 1, 10000000, 99, 99, 99, 9999, 9999]
      integer :: next, next_integer, star

      if (n_integers < n_head) return
      if (any(integers(:n_head) < least .or. integers(:n_head) > most)) return
      if (integers(2) > integers(3) .or. integers(3) > integers(1) .or. integers(8 + integers(5)) < 1) return
      if (mod(integers(2), 2) == 0) return
      self%m_max = integers(2)
      self%mirrors = integers(4)
      self%n_stars = integers(5)
      self%corotating = integers(6) == 1
      self%n_pieces = integers(7)
      self%recurrence = at_pieces + piece_size*self%n_pieces
      next = self%recurrence + 2*(integers(1) + 1)*(self%m_max + 1)
      next_integer = n_head + 1
      call list_orders(self)
      call place_patch(self%n_orders, self%orders, integers(3), integers(8), next, self%far)
      do star = 1, self%n_stars
         call place_patch(self%n_orders, self%orders, integers(1), integers(8 + star), next, self%stars(star))
         self%stars(star)%star = next
         self%stars(star)%surface = next + n_star_reals
         self%stars(star)%flow = self%stars(star)%surface + self%stars(star)%modes(0)
         self%stars(star)%n_terms = integers(10 + star)
         self%stars(star)%terms = next_integer
         next = self%stars(star)%flow + integers(10 + star)
         next_integer = next_integer + 3*integers(10 + star)
      end do
      if (self%n_stars == 1) self%stars(2) = self%stars(1)
      if (next_integer == n_integers) then  ! a table's part follows all else
         if (integers(n_integers) < 0 .or. integers(n_integers) > most(7)) return
         self%n_fractions = integers(n_integers)
         self%density_ratio = next
         self%fractions = next + 1
         next = self%fractions + 2*self%n_fractions
      else if (next_integer - 1 /= n_integers) then
         return
      end if
      if (next - 1 /= n_reals) return
      associate (terms => integers(n_head + 1:next_integer - 1))
         self%sound = all(terms(1::3) >= 0) .and. all(terms(2::3) >= 0) .and. all(abs(int(terms, int64)) <= most_degree)
      end associate
   end function read_layout

   pure subroutine place_patch(n_orders, orders, l_max, intervals, next, patch)
      integer, intent(in) :: n_orders(0:3), orders(:, 0:), l_max, intervals
      integer, intent(inout) :: next
      type(patch_layout), intent(out) :: patch
      integer :: parity, field

      patch%l_max = l_max
      patch%intervals = intervals
      do parity = 0, 3
         patch%modes(parity) = sum(l_max + 1 - abs(orders(:n_orders(parity), parity)))
      end do
      do field = 1, n_tabulated
         patch%row = patch%row + patch%modes(tabulated_parity(field))
      end do
      patch%edges = next
      patch%table = patch%edges + intervals + 1
      patch%series = patch%table + n_radial*patch%row*intervals
      next = patch%series + 2*patch%row
   end subroutine place_patch
end module cocalf_layout
