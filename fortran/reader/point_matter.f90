!> The matter at one point of a star's patch. h is that of the star's shells, or without them of the first integral.
module cocalf_point_matter
   use cocalf_kinds, only: dp
   use cocalf_eos, only: thermodynamics, piece_size
   use cocalf_first_integral, only: corotating_enthalpy, flowing_enthalpy, lorentz_factor
   use cocalf_layout, only: layout, patch_layout, matter_layout, most_degree, at_omega, at_expansion, at_radius, &
                            at_constant, at_exponent, at_residual_force, at_spin, &
                            term_size, term_axial, term_ring, term_order, &
                            value_density, value_energy, value_pressure, value_velocity
   implicit none(type, external)
   private
   public :: point_matter, to_own_baryon_mass, electron_fraction
contains
   !> rho, epsilon, p and v^i, all exactly zero where h <= 1. The arm reaches from the orbit's axis to the point.
   pure recursive subroutine point_matter(plan, patch, integers, reals, x, arm, psi, lapse, shift, on_shells, matter)
      type(layout), intent(in) :: plan
      type(patch_layout), intent(in) :: patch
      integer, contiguous, intent(in) :: integers(:)
      real(dp), contiguous, intent(in) :: reals(:)
      real(dp), intent(in) :: x(3), arm(3), psi(1), lapse(1), shift(3)
      real(dp), intent(in) :: on_shells  !! h - 1
      real(dp), intent(out) :: matter(value_density:value_velocity + 2)
      real(dp) :: helical(1, 3), spin(1, 3), current(1, 3), enthalpy_excess(1), slope(1), lorentz(1), w(3), constant

      matter = 0
      constant = reals(patch%star + at_constant)
      if (patch%velocity > 0) then
         helical(1, :) = shift + reals(at_omega)*[-x(2), x(1), 0.0_dp] + reals(patch%velocity:patch%velocity + 2)
      else
         helical(1, :) = shift + reals(at_omega)*[-arm(2), arm(1), 0.0_dp] + reals(at_expansion)*arm
      end if
      if (plan%corotating) then
         call corotating_enthalpy(constant, psi, lapse, helical, enthalpy_excess, slope)
         current = psi(1)**4*constant*slope(1)**2*helical
      else
         w = reals(patch%star + at_spin:patch%star + at_spin + 2)
         spin(1, :) = [w(2)*x(3) - w(3)*x(2), w(3)*x(1) - w(1)*x(3), w(1)*x(2) - w(2)*x(1)] &
                      *psi(1)**(4 + reals(patch%star + at_exponent))
         current(1, :) = potential_gradient(patch%n_terms, integers(patch%terms:), reals(patch%flow:), &
                                            x/reals(patch%star + at_radius))
         call flowing_enthalpy(constant, psi, lapse, helical, spin, current, enthalpy_excess, slope)
         current = current + spin
      end if
      enthalpy_excess = enthalpy_excess &
                        - sum(reals(patch%star + at_residual_force:patch%star + at_residual_force + 2)*x)
      if (patch%shells%intervals > 0) then
         ! Corotation fixes u_i, so h u_i follows the shells' h, as it does in their source.
         if (plan%corotating) current = current*(1 + on_shells)/(1 + enthalpy_excess(1))
         enthalpy_excess = on_shells
      end if
      if (.not. enthalpy_excess(1) > 0) return
      call look_up(patch%matter%n_pieces, reals(patch%matter%pieces:), enthalpy_excess, &
                   matter(value_density:value_density), matter(value_pressure:value_pressure))
      if (.not. matter(value_density) > 0) return
      matter(value_energy) = enthalpy_excess(1) - matter(value_pressure)/matter(value_density)
      call to_own_baryon_mass(patch%matter, reals, matter(value_density), matter(value_energy))
      call lorentz_factor(psi, enthalpy_excess, current, lorentz)
      matter(value_velocity:) = current(1, :)/(psi(1)**4*(1 + enthalpy_excess(1))*lorentz(1))
   end subroutine point_matter

   !> From the baryon mass that has h = 1 at the surface to a table's own. The energy density rho (1 + epsilon) stays.
   pure recursive subroutine to_own_baryon_mass(eos, reals, density, energy)
      type(matter_layout), intent(in) :: eos
      real(dp), contiguous, intent(in) :: reals(:)
      real(dp), intent(inout) :: density, energy
      if (eos%density_ratio == 0 .or. .not. density > 0) return
      density = density*reals(eos%density_ratio)
      energy = (energy + (1 - reals(eos%density_ratio)))/reals(eos%density_ratio)
   end subroutine to_own_baryon_mass

   !> Y_e, linear in ln rho between the table's rows; 0 in vacuum.
   pure recursive real(dp) function electron_fraction(plan, reals, density) result(fraction)
      type(layout), intent(in) :: plan
      real(dp), contiguous, intent(in) :: reals(:)
      real(dp), intent(in) :: density
      integer :: low, high, middle

      fraction = 0
      if (plan%n_fractions == 0 .or. .not. density > 0) return
      low = plan%fractions
      high = low + plan%n_fractions - 1
      if (density <= reals(low)) high = low
      if (density >= reals(high)) low = high
      do while (high - low > 1)
         middle = (low + high)/2
         if (density >= reals(middle)) then
            low = middle
         else
            high = middle
         end if
      end do
      fraction = reals(low + plan%n_fractions)
      if (high > low) fraction = fraction + (reals(high + plan%n_fractions) - fraction) &
                                 *log(density/reals(low))/log(reals(high)/reals(low))
   end function electron_fraction

   pure recursive subroutine look_up(n_pieces, pieces, enthalpy_excess, density, pressure)
      integer, intent(in) :: n_pieces
      real(dp), intent(in) :: pieces(piece_size, n_pieces), enthalpy_excess(1)
      real(dp), intent(out) :: density(1), pressure(1)
      real(dp) :: response(1)
      call thermodynamics(pieces, enthalpy_excess, density, pressure, response)
   end subroutine look_up

   !> The gradient of sum c x^a (y^2 + z^2)^j Re (y + i z)^m, with Im (y + i z)^|m| for m < 0.
   pure recursive function potential_gradient(n_terms, terms, c, x) result(gradient)
      integer, intent(in) :: n_terms, terms(term_size, n_terms)
      real(dp), intent(in) :: c(n_terms), x(3)
      real(dp) :: gradient(3), axial(-1:most_degree), ring(-1:most_degree), value, outward
      complex(dp) :: waves(-1:most_degree), part, slope
      integer :: n, a, j, m

      axial(-1:0) = [0, 1]
      ring(-1:0) = [0, 1]
      waves(-1:0) = [0, 1]
      do n = 1, maxval(abs(terms))
         axial(n) = axial(n - 1)*x(1)
         ring(n) = ring(n - 1)*(x(2)**2 + x(3)**2)
         waves(n) = waves(n - 1)*cmplx(x(2), x(3), dp)
      end do
      gradient = 0
      do n = 1, n_terms
         a = terms(term_axial, n)
         j = terms(term_ring, n)
         m = abs(terms(term_order, n))
         part = merge((0.0_dp, -1.0_dp), (1.0_dp, 0.0_dp), terms(term_order, n) < 0)
         value = real(part*waves(m), dp)
         slope = part*waves(m - 1)*(m*ring(j))
         outward = 2*j*ring(j - 1)*value
         gradient = gradient + c(n)*[a*axial(a - 1)*ring(j)*value, axial(a)*(x(2)*outward + slope%re), &
                                     axial(a)*(x(3)*outward - slope%im)]
      end do
   end function potential_gradient
end module cocalf_point_matter
