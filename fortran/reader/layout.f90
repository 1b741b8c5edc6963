!> Where everything lies in the two flat arrays that describe a solved binary, and among the values at a point. The
!> arrays are those of the reader's file, so no place here may move. In order:
!>
!>     integers:  the head; the terms of each star's velocity potential; for a table, the number of electron fractions;
!>                the counts of each star's shells; those of star 2's own matter; the mark of the stars' velocities
!>     reals:     the orbit; the pieces of the equation of state; the Legendre recurrence; the asymptotic patch;
!>                each star's patch and fluid; for a table, the density ratio and the electron fractions; the shells;
!>                the pieces of star 2's own matter, and for a table its density ratio; the stars' velocities;
!>                the degrees, if there are any
!>
!> A black hole counts as a star whose fluid reaches nowhere. Its table is filled to the centre.
!>
!> Nothing here or in the evaluation allocates, prints, stops or keeps a state, so any number of threads may call it.
module cocalf_layout
   use, intrinsic :: iso_fortran_env, only: int64
   use cocalf_kinds, only: at_shift
   use cocalf_eos, only: piece_size
   implicit none(type, external)
   private
   public :: layout, patch_layout, matter_layout, shells_layout, harmonics_layout, read_layout

   !> The values at a point: alpha, beta^i, gamma_ij, K_ij, rho, epsilon, p and v^i as in cocalf_reader.h, and then psi.
   !> A vector takes three places, and a tensor the six from plus_xx to plus_zz.
   integer, parameter, public :: value_lapse = 1, value_shift = 2, value_metric = 5, value_curvature = 11
   integer, parameter, public :: value_density = 17, value_energy = 18, value_pressure = 19, value_velocity = 20
   integer, parameter, public :: value_psi = 23, n_values = 23

   !> What only some callers need: d_t alpha and d_t beta^i.
   integer, parameter, public :: rate_lapse = 1, rate_shift = 2, n_rates = 4

   !> The largest l, |m| and power in a term of Phi. They size the work arrays, which lie on the caller's stack.
   integer, parameter, public :: most_l = 63, most_m = 31, most_degree = 31
   integer, parameter, public :: most_points = 512  !! of one call; BATCH of calls.c is the same
   !> Bounds on the other counts, which keep every place within a 32-bit integer. Electron fractions count as rows.
   integer, parameter :: most_rows = 10000000, most_intervals = 99, most_terms = 9999
   !> Chebyshev polynomials on each interval: enough for its eight nodes, and a value and a slope at each edge.
   integer, parameter, public :: n_radial = 12

   !> The tabulated fields are the solver's without the gradients: psi - 1, alpha psi - 1 and beta_i, in the places that
   !> they have there, and (L beta)_xx, xy, xz, yy, yz.
   integer, parameter, public :: n_tabulated = 10, at_tabulated_shear = at_shift + 3
   integer, parameter, public :: tabulated_parity(n_tabulated) = [0, 0, 1, 0, 3, 1, 0, 3, 1, 2]

   !> The degrees say where each order's modes end in zeros: rows (-m_max:m_max) of the last l that counts. A patch has
   !> a row for each field on each interval, and then one for its series. Shells have one for each field, and these two.
   integer, parameter, public :: radius_row = n_tabulated + 1, enthalpy_row = n_tabulated + 2
   integer, parameter, public :: no_row = 0  !! for modes that are summed to the end

   !> Places in the head of the integers.
   integer, parameter :: at_l_max = 1, at_m_max = 2, at_far_l_max = 3
   integer, parameter :: at_mirrors = 4         !! the bits of a parity whose mirror is a symmetry of the binary
   integer, parameter :: at_n_stars = 5         !! 1 if the stars are identical and share a patch, else 2
   integer, parameter :: at_corotating = 6      !! 1 or 0
   integer, parameter :: at_n_pieces = 7        !! 0 for two black holes
   integer, parameter :: at_far_intervals = 8
   integer, parameter :: at_intervals(2) = [9, 10], at_n_terms(2) = [11, 12]  !! (star)
   integer, parameter :: n_head = 12
   !> The range of each of those.
   integer, parameter :: least(n_head) = [1, 1, 1, 0, 1, 0, 0, 1, 1, 0, 0, 0]
   integer, parameter :: most(n_head) = [most_l, most_m, most_l, 3, 2, 1, most_rows, &
                                         most_intervals, most_intervals, most_intervals, most_terms, most_terms]
   !> Places in a term (a, j, m) of the velocity potential, which stands for x^a (y^2 + z^2)^j Re (y + i z)^m.
   integer, parameter, public :: term_axial = 1, term_ring = 2, term_order = 3, term_size = 3

   !> Places among the counts of a star's shells, and the range of each. Their first intervals hold the matter.
   integer, parameter :: shells_star = 1, shells_l_max = 2, shells_m_max = 3, shells_intervals = 4, shells_matter = 5
   integer, parameter :: shells_size = 5, shells_most(shells_size) = [2, most_l, most_m, most_intervals, most_intervals]

   !> As many counts with a 0 for the star are those of a second equation of state.
   integer, parameter :: second_pieces = 2, second_is_table = 3
   !> With this number for the star, they say that the velocity of each patch's centre follows among the reals.
   integer, parameter :: of_velocities = 3

   !> Places among the first reals. Lengths after the first are in units of it.
   integer, parameter, public :: at_scale = 1      !! the separation
   integer, parameter, public :: at_omega = 2, at_expansion = 3  !! Omega, and d ln(separation)/dt
   integer, parameter, public :: at_axis = 4       !! x and y of the orbit's axis, from the centre of star 1
   integer, parameter, public :: at_pieces = 6     !! (piece_size, piece), as in eos.f90

   !> Places among a star's reals, counted from their first.
   integer, parameter, public :: at_excision_radius = 0  !! of the sphere about this star, in the other's patch
   integer, parameter, public :: at_radius = 1           !! the unit of length in the terms of Phi
   integer, parameter, public :: at_constant = 2         !! C of the first integral
   integer, parameter, public :: at_exponent = 3         !! A in the spin law s_i = psi^(4 + A) w x x
   integer, parameter, public :: at_reach = 4            !! the outer edge of the intervals that may hold matter
   integer, parameter, public :: at_residual_force = 5   !! the vector g; g.x is taken from h
   integer, parameter, public :: at_spin = 8             !! the vector w
   integer, parameter :: n_star_reals = 11

   !> A field's modes run over l from |m| to l_max, for each of its orders m in rising order.
   type :: harmonics_layout
      integer :: l_max = 0, m_max = 0, mirrors = 0
      integer :: recurrence = 0  !! the place of the factors of harmonics.f90, (0:m_max, rise or fall, 0:l_max)
      integer :: modes(0:3) = 0  !! how many a field of each parity has
      integer :: row = 0         !! how many the tabulated fields have together
      integer :: parity(-most_m:most_m) = 0  !! of each order
      integer :: degrees = 0     !! their place; 0 if there are none
   end type harmonics_layout

   !> A star's shells r(xi, theta, phi), which take the place of its patch's table within the last, a sphere.
   type :: shells_layout
      type(harmonics_layout) :: harmonics
      integer :: intervals = 0   !! 0 if the star has none
      integer :: matter = 0
      integer :: reach = 0       !! the radius of that sphere
      integer :: edges = 0       !! the modes of r on the inner edges, (modes(0), intervals - 1)
      integer :: radius = 0      !! Chebyshev coefficients in xi: of r, (n_radial, modes(0), interval),
      integer :: enthalpy = 0    !! of h - 1, (n_radial, modes(0), matter),
      integer :: table = 0       !! and of the fields, (n_radial, row, interval)
   end type shells_layout

   type :: matter_layout
      integer :: n_pieces = 0, pieces = at_pieces
      integer :: density_ratio = 0  !! the place of the factor from our rho to a table's own; 0 for polytropes
   end type matter_layout

   !> The counts of one patch, and the place at which each of its parts starts.
   type :: patch_layout
      type(harmonics_layout) :: harmonics
      integer :: intervals = 0
      integer :: edges = 0       !! (0:intervals)
      integer :: table = 0       !! Chebyshev coefficients, (n_radial, row, interval)
      integer :: series = 0      !! A and B of the exterior series, (row, 2)
      integer :: star = 0        !! the star's reals. The asymptotic patch lacks this part and those below
      integer :: surface = 0     !! the modes of a radius beyond which there is no matter, (modes(0))
      integer :: flow = 0        !! the coefficients of Phi, (n_terms)
      integer :: n_terms = 0
      integer :: terms = 0       !! among the integers, (term_size, n_terms)
      integer :: velocity = 0    !! that of the centre; 0 if the orbit's axis and the infall give it
      type(shells_layout) :: shells
      type(matter_layout) :: matter
   end type patch_layout

   type :: layout
      logical :: sound = .false.
      integer :: n_stars = 0
      logical :: corotating = .false., has_one_eos = .false.
      integer :: fractions = 0      !! the place of rising densities and of Y_e at them, (n_fractions, 2)
      integer :: n_fractions = 0
      type(patch_layout) :: far, stars(2)
   end type layout
contains
   !> That of cos(m phi), or for m < 0 of sin(|m| phi).
   elemental integer function parity_of(m)
      integer, intent(in) :: m
      parity_of = merge(iand(m, 1), 3 - iand(-m, 1), m >= 0)
   end function parity_of

   pure function new_harmonics(l_max, m_max, mirrors, recurrence) result(self)
      integer, intent(in) :: l_max, m_max, mirrors, recurrence
      type(harmonics_layout) :: self
      integer :: m, parity, field

      self = harmonics_layout(l_max, m_max, mirrors, recurrence)
      do m = -m_max, m_max
         parity = iand(parity_of(m), mirrors)  ! only the bits that a mirror tells apart count
         self%parity(m) = parity
         self%modes(parity) = self%modes(parity) + l_max + 1 - abs(m)
      end do
      do field = 1, n_tabulated
         self%row = self%row + self%modes(iand(tabulated_parity(field), mirrors))
      end do
   end function new_harmonics

   !> The layout. It is sound only if every index that evaluation will form lies within the arrays.
   pure function read_layout(n_integers, integers, n_reals) result(self)
      integer, intent(in) :: n_integers, integers(n_integers), n_reals
      type(layout) :: self
      integer :: next, next_integer, star, recurrence, last_term

      if (n_integers < n_head) return
      if (.not. head_is_sound(integers(:n_head))) return
      self%n_stars = integers(at_n_stars)
      self%corotating = integers(at_corotating) == 1
      self%has_one_eos = integers(at_n_pieces) > 0
      recurrence = at_pieces + piece_size*integers(at_n_pieces)
      next = recurrence + 2*(integers(at_l_max) + 1)*(integers(at_m_max) + 1)
      next_integer = n_head + 1
      associate (m_max => integers(at_m_max), mirrors => integers(at_mirrors))
         call place_patch(new_harmonics(integers(at_far_l_max), m_max, mirrors, recurrence), &
                          integers(at_far_intervals), next, self%far)
         do star = 1, self%n_stars
            call place_patch(new_harmonics(integers(at_l_max), m_max, mirrors, recurrence), &
                             integers(at_intervals(star)), next, self%stars(star))
            call place_fluid(integers(at_n_terms(star)), next, next_integer, self%stars(star))
         end do
      end associate
      self%stars%matter%n_pieces = integers(at_n_pieces)
      last_term = next_integer - 1
      if (last_term > n_integers .or. n_integers - last_term > 1 + 4*shells_size) return
      if (mod(n_integers - last_term, shells_size) == 1) then  ! a table's one integer
         if (integers(next_integer) < 0 .or. integers(next_integer) > most_rows) return
         self%n_fractions = integers(next_integer)
         self%stars%matter%density_ratio = next
         self%fractions = next + 1
         next = self%fractions + 2*self%n_fractions
         next_integer = next_integer + 1
      end if
      do while (next_integer + shells_size - 1 <= n_integers)
         associate (counts => integers(next_integer:next_integer + shells_size - 1))
            if (counts(shells_star) == 0) then
               if (counts(second_pieces) < 1 .or. counts(second_pieces) > most_rows) return
               call place_matter(counts(second_pieces), counts(second_is_table) == 1, next, self%stars(2)%matter)
               self%has_one_eos = .false.
            else if (counts(shells_star) == of_velocities) then
               self%stars%velocity = next + [0, 3]
               next = next + 3*self%n_stars
            else
               if (.not. shells_are_sound(counts, self)) return
               call place_shells(counts, integers(at_mirrors), next, self%stars(counts(shells_star))%shells)
            end if
         end associate
         next_integer = next_integer + shells_size
      end do
      if (next <= n_reals) call place_degrees(next, self)
      if (self%n_stars == 1) self%stars(2) = self%stars(1)
      if (next - 1 /= n_reals .or. next_integer - 1 /= n_integers) return
      associate (terms => integers(n_head + 1:last_term))
         self%sound = all(terms(term_axial::term_size) >= 0) .and. all(terms(term_ring::term_size) >= 0) &
                      .and. all(abs(int(terms, int64)) <= most_degree)
      end associate
   end function read_layout

   pure logical function shells_are_sound(counts, plan) result(sound)
      integer, intent(in) :: counts(shells_size)
      type(layout), intent(in) :: plan

      sound = .false.
      if (any(counts < 1 .or. counts > shells_most)) return
      if (counts(shells_m_max) > counts(shells_l_max) .or. mod(counts(shells_m_max), 2) == 0) return
      sound = counts(shells_star) <= plan%n_stars .and. counts(shells_matter) <= counts(shells_intervals)
   end function shells_are_sound

   pure logical function head_is_sound(head) result(sound)
      integer, intent(in) :: head(n_head)

      sound = .false.
      if (any(head < least .or. head > most)) return
      ! One recurrence, of the stars' l_max, serves every patch, and takes the orders in pairs.
      if (head(at_m_max) > head(at_far_l_max) .or. head(at_far_l_max) > head(at_l_max)) return
      if (mod(head(at_m_max), 2) == 0) return
      sound = head(at_intervals(head(at_n_stars))) >= 1  ! a second patch may be empty only if it is not used
   end function head_is_sound

   !> A star's own parts, which follow those of its patch.
   pure subroutine place_fluid(n_terms, next, next_integer, patch)
      integer, intent(in) :: n_terms
      integer, intent(inout) :: next, next_integer  !! the first free places among the reals and the integers
      type(patch_layout), intent(inout) :: patch

      patch%star = next
      patch%surface = patch%star + n_star_reals
      patch%flow = patch%surface + patch%harmonics%modes(0)
      patch%n_terms = n_terms
      patch%terms = next_integer
      next = patch%flow + n_terms
      next_integer = next_integer + term_size*n_terms
   end subroutine place_fluid

   pure subroutine place_patch(harmonics, intervals, next, patch)
      type(harmonics_layout), intent(in) :: harmonics
      integer, intent(in) :: intervals
      integer, intent(inout) :: next
      type(patch_layout), intent(out) :: patch

      patch%harmonics = harmonics
      patch%intervals = intervals
      patch%edges = next
      patch%table = patch%edges + intervals + 1
      patch%series = patch%table + n_radial*harmonics%row*intervals
      next = patch%series + 2*harmonics%row
   end subroutine place_patch

   pure subroutine place_matter(n_pieces, is_table, next, matter)
      integer, intent(in) :: n_pieces
      logical, intent(in) :: is_table
      integer, intent(inout) :: next
      type(matter_layout), intent(out) :: matter

      matter = matter_layout(n_pieces, pieces=next)
      next = next + piece_size*n_pieces
      if (is_table) then
         matter%density_ratio = next
         next = next + 1
      end if
   end subroutine place_matter

   !> They begin with a recurrence of their own.
   pure subroutine place_shells(counts, mirrors, next, shells)
      integer, intent(in) :: counts(shells_size), mirrors
      integer, intent(inout) :: next
      type(shells_layout), intent(out) :: shells

      shells%harmonics = new_harmonics(counts(shells_l_max), counts(shells_m_max), mirrors, next)
      shells%intervals = counts(shells_intervals)
      shells%matter = counts(shells_matter)
      shells%reach = next + 2*(counts(shells_l_max) + 1)*(counts(shells_m_max) + 1)
      shells%edges = shells%reach + 1
      shells%radius = shells%edges + shells%harmonics%modes(0)*(shells%intervals - 1)
      shells%enthalpy = shells%radius + n_radial*shells%harmonics%modes(0)*shells%intervals
      shells%table = shells%enthalpy + n_radial*shells%harmonics%modes(0)*shells%matter
      next = shells%table + n_radial*shells%harmonics%row*shells%intervals
   end subroutine place_shells

   !> Those of the asymptotic patch, of each star's patch, and of each star's shells.
   pure subroutine place_degrees(next, plan)
      integer, intent(inout) :: next
      type(layout), intent(inout) :: plan
      integer :: star

      call place_rows(n_tabulated*plan%far%intervals + 1, next, plan%far%harmonics)
      do star = 1, plan%n_stars
         call place_rows(n_tabulated*plan%stars(star)%intervals + 1, next, plan%stars(star)%harmonics)
      end do
      do star = 1, plan%n_stars
         if (plan%stars(star)%shells%intervals == 0) cycle
         call place_rows(enthalpy_row, next, plan%stars(star)%shells%harmonics)
      end do
   end subroutine place_degrees

   pure subroutine place_rows(rows, next, harmonics)
      integer, intent(in) :: rows
      integer, intent(inout) :: next
      type(harmonics_layout), intent(inout) :: harmonics

      harmonics%degrees = next
      next = next + rows*(2*harmonics%m_max + 1)
   end subroutine place_rows
end module cocalf_layout
