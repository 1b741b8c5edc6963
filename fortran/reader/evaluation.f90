!> The fields of a solved binary at any point: the one kernel under Python's evaluate and the C and Fortran readers.
!>
!> Each star's patch serves the half space on its side, and the two are blended across the slab between the excised
!> spheres. The asymptotic patch takes over in a shell outside S_a. Both blends have two continuous derivatives.
module cocalf_evaluation
   use, intrinsic :: iso_c_binding, only: c_int, c_double, c_size_t
   use cocalf_kinds, only: dp, at_psi, at_lapse_psi, at_shift, plus_xx, plus_yy, plus_yz, plus_zz
   use cocalf_eos, only: piece_size, at_density, internal_energy
   use cocalf_layout, only: layout, matter_layout, read_layout, most_points, n_tabulated, &
                            at_tabulated_shear, at_scale, at_axis, at_pieces, at_excision_radius, &
                            n_values, value_lapse, value_shift, value_metric, value_curvature, value_density, &
                            value_velocity, value_psi
   use cocalf_point_modes, only: harmonic_values
   use cocalf_point_metric, only: star_metric, far_metric
   use cocalf_point_matter, only: point_matter, to_own_baryon_mass, electron_fraction
   implicit none(type, external)
   private
   public :: evaluate_points, kernel_accepts, kernel_scratch_size, kernel_evaluate, kernel_fractions, kernel_eos

   real(dp), parameter :: blend_start = 2, blend_end = 3  !! of the asymptotic patch, in separations from the midpoint
   real(dp), parameter, public :: flat = 1e40_dp          !! beyond this nothing differs from flat space but underflows
   integer, parameter :: far = 3                          !! the place of its share, after those of the stars
   real(dp), parameter :: midpoint(3) = [0.5_dp, 0.0_dp, 0.0_dp]
   !> Star 2's patch is turned by pi about z. These are the signs that this gives a vector, and the tabulated fields.
   real(dp), parameter :: half_turn(3) = [-1, -1, 1]
   real(dp), parameter :: turned_fields(n_tabulated) = [1, 1, -1, -1, 1, 1, 1, -1, 1, -1]
contains
   !> At up to most_points points.
   pure recursive subroutine evaluate_points(plan, integers, reals, n, points, values, scratch)
      type(layout), intent(in) :: plan
      integer, contiguous, intent(in) :: integers(:)
      real(dp), contiguous, intent(in) :: reals(:)
      integer, intent(in) :: n
      real(dp), intent(in) :: points(3, n)
      real(dp), intent(out) :: values(n_values, n)
      type(harmonic_values), intent(out) :: scratch
      real(dp) :: shares(3, most_points)  ! of each star's patch, and of the asymptotic one
      integer :: i, star

      values = 0
      do i = 1, n
         shares(:, i) = shares_at(plan, reals, points(:, i))
      end do
      do star = 1, 2
         call add_star(plan, star, integers, reals, n, points, shares, values, scratch)
      end do
      call add_far(plan, reals, n, points, shares, values, scratch)
      do i = 1, n
         call to_metric(reals(at_scale), values(:, i))
      end do
   end subroutine evaluate_points

   !> In separations.
   pure recursive function from_first_star(reals, point) result(x)
      real(dp), contiguous, intent(in) :: reals(:)
      real(dp), intent(in) :: point(3)
      real(dp) :: x(3)
      x = point/reals(at_scale) + [reals(at_axis), reals(at_axis + 1), 0.0_dp]
   end function from_first_star

   pure recursive function shares_at(plan, reals, point) result(shares)
      type(layout), intent(in) :: plan
      real(dp), contiguous, intent(in) :: reals(:)
      real(dp), intent(in) :: point(3)
      real(dp) :: shares(3), x(3), second

      shares = 0
      if (.not. maxval(abs(point)) < flat*reals(at_scale)) return
      x = from_first_star(reals, point)
      second = smooth_step(x(1), reals(plan%stars(1)%star + at_excision_radius), &
                           1 - reals(plan%stars(2)%star + at_excision_radius))
      shares(far) = smooth_step(sqrt(sum((x - midpoint)**2)), blend_start, blend_end)
      shares(:2) = (1 - shares(far))*[1 - second, second]
   end function shares_at

   !> Its share of the tabulated fields, which wait in the first places of the values, and its matter.
   pure recursive subroutine add_star(plan, star, integers, reals, n, points, shares, values, scratch)
      type(layout), intent(in) :: plan
      integer, intent(in) :: star, n
      integer, contiguous, intent(in) :: integers(:)
      real(dp), contiguous, intent(in) :: reals(:)
      real(dp), intent(in) :: points(3, n), shares(3, n)
      real(dp), intent(inout) :: values(n_values, n)
      type(harmonic_values), intent(out) :: scratch
      real(dp) :: own(3, most_points), part(n_tabulated, most_points), enthalpy_excess(most_points), turn(3), psi(1)
      logical :: in_star(most_points)
      integer :: chosen(most_points), count, i, j

      turn = merge(1.0_dp, half_turn, star == 1)
      count = 0
      do i = 1, n
         if (.not. shares(star, i) > 0) cycle
         count = count + 1
         chosen(count) = i
         own(:, count) = (from_first_star(reals, points(:, i)) - [star - 1, 0, 0])*turn
      end do
      call star_metric(plan%stars(star), reals, count, own, reals(plan%stars(3 - star)%star + at_excision_radius), &
                       part, in_star, enthalpy_excess, scratch)
      do j = 1, count
         i = chosen(j)
         values(:n_tabulated, i) = values(:n_tabulated, i) &
                                   + shares(star, i)*part(:, j)*merge(1.0_dp, turned_fields, star == 1)
         if (.not. (in_star(j) .and. plan%stars(star)%matter%n_pieces > 0)) cycle
         psi = 1 + part(at_psi, j)
         call point_matter(plan, plan%stars(star), integers, reals, own(:, j), points(:, i)/reals(at_scale)*turn, psi, &
                           (1 + part(at_lapse_psi, j))/psi, part(at_shift:at_shift + 2, j), enthalpy_excess(j), &
                           values(value_density:value_velocity + 2, i))
         values(value_velocity:value_velocity + 2, i) = values(value_velocity:value_velocity + 2, i)*turn
      end do
   end subroutine add_star

   pure recursive subroutine add_far(plan, reals, n, points, shares, values, scratch)
      type(layout), intent(in) :: plan
      real(dp), contiguous, intent(in) :: reals(:)
      integer, intent(in) :: n
      real(dp), intent(in) :: points(3, n), shares(3, n)
      real(dp), intent(inout) :: values(n_values, n)
      type(harmonic_values), intent(out) :: scratch
      real(dp) :: own(3, most_points), part(n_tabulated, most_points)
      integer :: chosen(most_points), count, i, j

      count = 0
      do i = 1, n
         if (.not. shares(far, i) > 0) cycle
         count = count + 1
         chosen(count) = i
         own(:, count) = from_first_star(reals, points(:, i)) - midpoint
      end do
      call far_metric(plan%far, reals, count, own, part, scratch)
      do j = 1, count
         values(:n_tabulated, chosen(j)) = values(:n_tabulated, chosen(j)) + shares(far, chosen(j))*part(:, j)
      end do
   end subroutine add_far

   !> From the tabulated fields in the first places to alpha, beta, gamma_ij, K_ij and psi.
   pure recursive subroutine to_metric(scale, values)
      real(dp), intent(in) :: scale
      real(dp), intent(inout) :: values(n_values)
      real(dp) :: f(n_tabulated)

      f = values(:n_tabulated)
      values(:n_tabulated) = 0
      associate (psi => values(value_psi), lapse => values(value_lapse), psi4 => values(value_metric + plus_xx))
         psi = 1 + f(at_psi)
         lapse = (1 + f(at_lapse_psi))/psi
         values(value_shift:value_shift + 2) = f(at_shift:at_shift + 2)
         psi4 = psi**4
         values(value_metric + plus_yy) = psi4
         values(value_metric + plus_zz) = psi4
         ! K_ij = psi^4 (L beta)_ij/(2 alpha), which has no trace.
         values(value_curvature:value_curvature + plus_yz) = psi4/(2*lapse*scale)*f(at_tabulated_shear:)
         values(value_curvature + plus_zz) = -values(value_curvature + plus_xx) - values(value_curvature + plus_yy)
      end associate
   end subroutine to_metric

   !> From 0 to 1, by the lowest polynomial whose first two derivatives vanish at both ends.
   pure real(dp) function smooth_step(x, from, to)
      real(dp), intent(in) :: x, from, to
      real(dp) :: t
      t = min(max((x - from)/(to - from), 0.0_dp), 1.0_dp)
      smooth_step = t**3*(10 - 15*t + 6*t**2)
   end function smooth_step

   !> For C: whether the arrays fit together.
   recursive integer(c_int) function kernel_accepts(n_integers, integers, n_reals) bind(c, name="cocalf_kernel_accepts")
      integer(c_int), value :: n_integers, n_reals
      integer(c_int), intent(in) :: integers(n_integers)
      type(layout) :: plan
      plan = read_layout(n_integers, integers, n_reals)
      kernel_accepts = merge(1, 0, plan%sound)
   end function kernel_accepts

   !> For C: the bytes that an evaluation borrows.
   recursive integer(c_size_t) function kernel_scratch_size() bind(c, name="cocalf_kernel_scratch_size")
      type(harmonic_values), pointer :: mold
      kernel_scratch_size = storage_size(mold, c_size_t)/8
   end function kernel_scratch_size

   !> For C, on arrays that were accepted, and at up to most_points points.
   recursive subroutine kernel_evaluate(n_integers, integers, n_reals, reals, n, x, y, z, values, scratch) &
      bind(c, name="cocalf_kernel_evaluate")
      integer(c_int), value :: n_integers, n_reals, n
      integer(c_int), intent(in) :: integers(n_integers)
      real(c_double), intent(in) :: reals(n_reals), x(n), y(n), z(n)
      real(c_double), intent(out) :: values(n_values, n)
      type(harmonic_values), intent(out) :: scratch
      type(layout) :: plan
      real(dp) :: points(3, most_points)

      plan = read_layout(n_integers, integers, n_reals)
      points(1, :n) = x
      points(2, :n) = y
      points(3, :n) = z
      call evaluate_points(plan, integers, reals, n, points, values, scratch)
   end subroutine kernel_evaluate

   !> For C: Y_e at n densities. The result is 0 if there is none.
   recursive integer(c_int) function kernel_fractions(n_integers, integers, n_reals, reals, n, density, fraction) &
      bind(c, name="cocalf_kernel_fractions")
      integer(c_int), value :: n_integers, n_reals, n
      integer(c_int), intent(in) :: integers(n_integers)
      real(c_double), intent(in) :: reals(n_reals), density(n)
      real(c_double), intent(out) :: fraction(n)
      type(layout) :: plan
      integer :: i

      plan = read_layout(n_integers, integers, n_reals)
      kernel_fractions = plan%n_fractions
      do i = 1, n
         fraction(i) = electron_fraction(plan, reals, density(i))
      end do
   end function kernel_fractions

   !> For C: the equation of state at n densities. The result is 0 if one of them is beyond the end of a table,
   !> or if the binary has no matter or two kinds.
   recursive integer(c_int) function kernel_eos(n_integers, integers, n_reals, reals, n, density, pressure, energy) &
      bind(c, name="cocalf_kernel_eos")
      integer(c_int), value :: n_integers, n_reals, n
      integer(c_int), intent(in) :: integers(n_integers)
      real(c_double), intent(in) :: reals(n_reals), density(n)
      real(c_double), intent(out) :: pressure(n), energy(n)
      type(layout) :: plan
      type(matter_layout) :: eos
      real(dp), parameter :: slack = 1e-6_dp  ! lets the largest density pass after a rounding to single precision
      real(dp) :: inner                       ! the density in the baryon mass that has h = 1 at the surface
      integer :: i, last_piece

      plan = read_layout(n_integers, integers, n_reals)
      kernel_eos = 0
      if (.not. plan%has_one_eos) return
      eos = plan%stars(1)%matter
      do i = 1, n
         inner = density(i)
         if (eos%density_ratio > 0) then
            inner = inner/reals(eos%density_ratio)
            last_piece = at_pieces + piece_size*(eos%n_pieces - 1)  ! it starts at the table's end
            if (inner > (1 + slack)*reals(last_piece + at_density - 1)) return
         end if
         call internal_energy(eos%n_pieces, reals(at_pieces:), inner, pressure(i), energy(i))
         call to_own_baryon_mass(eos, reals, inner, energy(i))
      end do
      kernel_eos = 1
   end function kernel_eos
end module cocalf_evaluation
