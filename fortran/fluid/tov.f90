!> The isolated star: the Tolman-Oppenheimer-Volkoff equations, in isotropic coordinates as in appendix B of the paper.
!> The areal radius r is carried along, and the conformal factor follows from
!>
!>     d ln psi/dr = (1 - 1/sqrt(1 - 2m/r))/(2r),      isotropic radius = r/psi^2,
!>
!> up to a constant that the surface fixes. The independent variable is s = sqrt(h_centre - h): the surface and the
!> joints of the equation of state are then known end points, and r is smooth in s at the centre.
module cocalf_tov
   use cocalf_kinds, only: dp, pi
   use cocalf_eos, only: state_in_piece, is_table, piece_of, at_start
   implicit none(type, external)
   private
   public :: integrate_star

   !> The unknowns. The last is z = y - 4 pi r^3 e/(m + 4 pi r^3 p), with y = r H'/H of the static l = 2 perturbation.
   !> Unlike y, z needs no speed of sound, and is continuous where the density jumps; at the surface they are equal.
   integer, parameter :: at_radius = 1, at_mass = 2, at_rest_mass = 3, at_proper_mass = 4, at_log_psi = 5, at_tide = 6
   integer, parameter, public :: n_unknowns = 6
   !> At a tolerance above this, the kinks between the many pieces of a table do not show, and steps stride over them.
   real(dp), parameter :: rough = 1e-8_dp
   integer, parameter :: any_piece = 0  !! in place of a piece's number: look it up at each point
   !> The equations are singular at the centre, so a series covers this share of s. Its error is of order the square.
   real(dp), parameter :: series_share = 1e-5_dp
   !> A centre on a joint, or within this share above it, starts in the piece below, since the series may cross it.
   real(dp), parameter :: joint_margin = 1e-9_dp
   !> The usual control of a fifth-order step: aim a little below the tolerance, and limit the growth.
   real(dp), parameter :: safety = 0.9_dp, most_growth = 4
contains
   !> Integrate from the centre to the surface. Each accepted step leaves a column (h - 1, unknowns) in the profile,
   !> with ln psi counted from the centre. n_steps is 0 if the profile filled up before the surface: the star has none.
   pure subroutine integrate_star(pieces, central_enthalpy_excess, tolerance, profile, n_steps)
      real(dp), contiguous, intent(in) :: pieces(:, :)
      real(dp), intent(in) :: central_enthalpy_excess, tolerance
      real(dp), intent(out) :: profile(0:, :)  !! (0:n_unknowns, step)
      integer, intent(out) :: n_steps
      real(dp) :: y(n_unknowns), next(n_unknowns), slope(n_unknowns), next_slope(n_unknowns)
      real(dp) :: s, last, step, taken, error
      integer :: piece, outermost, attempt
      logical :: striding

      striding = is_table(pieces) .and. tolerance > rough
      outermost = piece_of(pieces, 0.0_dp)
      piece = piece_of(pieces, central_enthalpy_excess*(1 - joint_margin))
      s = series_share*sqrt(central_enthalpy_excess)
      y = near_centre(pieces, piece, central_enthalpy_excess, s)
      if (striding) piece = outermost
      step = s
      slope = slopes(pieces, merge(any_piece, piece, striding), central_enthalpy_excess, s, y)
      profile(:, 1) = [central_enthalpy_excess, y]
      n_steps = 1
      do attempt = 1, 4*size(profile, 2)  ! rejected steps fill no column, so they need a bound of their own
         last = sqrt(central_enthalpy_excess - pieces(at_start, piece))
         taken = min(step, last - s)
         call dormand_prince(pieces, merge(any_piece, piece, striding), central_enthalpy_excess, &
                             s, taken, y, slope, next, next_slope, error)
         if (error <= tolerance) then
            y = next
            slope = next_slope
            s = merge(last, s + taken, taken < step)
            n_steps = n_steps + 1
            profile(:, n_steps) = [max(central_enthalpy_excess - s**2, 0.0_dp), y]
            if (s >= last) piece = piece - 1
            if (piece < outermost) return
            if (s >= last) slope = slopes(pieces, piece, central_enthalpy_excess, s, y)  ! the density may jump
            if (n_steps == size(profile, 2)) exit
            if (taken >= step) step = step*min(most_growth, safety*(tolerance/max(error, tiny(error)))**0.2_dp)
         else
            step = taken/2  ! also where the error is NaN
         end if
      end do
      n_steps = 0
   end subroutine integrate_star

   pure subroutine look_up(pieces, piece, enthalpy_excess, density, pressure)
      real(dp), contiguous, intent(in) :: pieces(:, :)
      integer, intent(in) :: piece
      real(dp), intent(in) :: enthalpy_excess
      real(dp), intent(out) :: density, pressure
      if (piece == any_piece) then
         call state_in_piece(pieces, piece_of(pieces, max(enthalpy_excess, 0.0_dp)), enthalpy_excess, density, pressure)
      else
         call state_in_piece(pieces, piece, enthalpy_excess, density, pressure)
      end if
   end subroutine look_up

   !> The leading terms of the series about the centre.
   pure function near_centre(pieces, piece, central_enthalpy_excess, s) result(y)
      real(dp), contiguous, intent(in) :: pieces(:, :)
      integer, intent(in) :: piece
      real(dp), intent(in) :: central_enthalpy_excess, s
      real(dp) :: y(n_unknowns), density, pressure, energy, r, volume

      call look_up(pieces, piece, central_enthalpy_excess, density, pressure)
      energy = density*(1 + central_enthalpy_excess) - pressure
      r = s*sqrt(3/(2*pi*(1 + central_enthalpy_excess)*(energy + 3*pressure)))
      volume = 4*pi/3*r**3
      y = [r, energy*volume, density*volume, energy*volume, 0.0_dp, 2 - 3*energy/(energy + 3*pressure)]
   end function near_centre

   !> d(unknowns)/ds.
   pure function slopes(pieces, piece, central_enthalpy_excess, s, y) result(dy)
      real(dp), contiguous, intent(in) :: pieces(:, :)
      integer, intent(in) :: piece
      real(dp), intent(in) :: central_enthalpy_excess, s, y(n_unknowns)
      real(dp) :: dy(n_unknowns), density, pressure
      real(dp) :: h, r, e, p, area, radial, pull, gravity, ratio, tide

      h = 1 + (central_enthalpy_excess - s**2)
      call look_up(pieces, piece, central_enthalpy_excess - s**2, density, pressure)
      p = pressure
      e = density*h - p
      r = y(at_radius)
      area = 4*pi*r**2
      radial = 1/(1 - 2*y(at_mass)/r)  ! g_rr
      pull = y(at_mass) + area*r*p
      gravity = radial*pull/r**2       ! -d ln h/dr
      ratio = area*r/pull
      tide = y(at_tide) + ratio*e
      dy(at_radius) = 1
      dy(at_mass) = area*e
      dy(at_rest_mass) = area*density*sqrt(radial)
      dy(at_proper_mass) = area*e*sqrt(radial)
      dy(at_log_psi) = (1 - sqrt(radial))/(2*r)
      dy(at_tide) = -(tide**2 + radial*(tide*(1 + area*(p - e)) + area*(5*e + 9*p) - 6) - (2*r*gravity)**2)/r &
                    - e*ratio*(3/r - area*(e + 3*p - r*(e + p)*gravity)/pull)
      dy = dy*2*s/(h*gravity)
   end function slopes

   !> One step of the Dormand-Prince 5(4) pair, and its error: relative in r and the masses, absolute in the rest.
   pure subroutine dormand_prince(pieces, piece, central_enthalpy_excess, s, step, y, slope, next, next_slope, error)
      real(dp), contiguous, intent(in) :: pieces(:, :)
      integer, intent(in) :: piece
      real(dp), intent(in) :: central_enthalpy_excess, s, step, y(n_unknowns), slope(n_unknowns)
      real(dp), intent(out) :: next(n_unknowns), next_slope(n_unknowns), error
      ! Column i holds the weights of the slopes for stage i + 1, and the last is the fifth-order result.
      real(dp), parameter :: stage(6, 6) = reshape([ &
         [1, 0, 0, 0, 0, 0]/5.0_dp, &
         [3, 9, 0, 0, 0, 0]/40.0_dp, &
         [44, -168, 160, 0, 0, 0]/45.0_dp, &
         [19372, -76080, 64448, -1908, 0, 0]/6561.0_dp, &
         [477901, -1806240, 1495424, 46746, -45927, 0]/167904.0_dp, &
         [12985, 0, 64000, 92750, -45927, 18656]/142464.0_dp], [6, 6])
      ! The weights of the fifth order less those of the fourth.
      real(dp), parameter :: difference(7) = &
         [71/57600.0_dp, 0.0_dp, -71/16695.0_dp, 71/1920.0_dp, -17253/339200.0_dp, 22/525.0_dp, -1/40.0_dp]
      real(dp) :: k(n_unknowns, 7), change(n_unknowns)
      integer :: i

      k = 0
      k(:, 1) = slope
      do i = 1, 6
         next = y + step*matmul(k(:, :6), stage(:, i))
         k(:, i + 1) = slopes(pieces, piece, central_enthalpy_excess, s + step*sum(stage(:, i)), next)
      end do
      next_slope = k(:, 7)
      change = step*matmul(k, difference)
      change(:at_proper_mass) = change(:at_proper_mass)/next(:at_proper_mass)
      ! Errors made near the centre die out as 1/s or faster.
      error = sum(abs(change))*(s + step)/sqrt(central_enthalpy_excess)
   end subroutine dormand_prince
end module cocalf_tov
