!> What Python calls in gravity/. Extents: ni intervals, nl degrees, nm orders |m|, nk azimuthal functions, nf fields,
!> nc columns (nk times nf), nt polar nodes, np azimuthal nodes; no and nj are the degrees or
!> orders, and the intervals, of a second array.
!>
!> The fixed extents are those of common/kinds.f90: 16 fields, 6 potentials, 5 sources, and 4 parities. 9 is entering in
!> volume_integral.f90, and the 2 near it the parts a and b. partner and factors are the couplings of directions.f90.
module gravity_calls
   use cocalf_kinds, only: dp
   implicit none(type, external)
   public
contains
   subroutine green_tables(edges, n_degrees, at_nodes, at_exit, ne)
      use cocalf_volume_integral, only: kernel => green_tables
      !f2py threadsafe
      !f2py intent(hide) :: ne
      integer, intent(in) :: ne
      integer, intent(in) :: n_degrees
      real(dp), intent(in) :: edges(ne)
      real(dp), intent(out) :: at_nodes(8, 9, 2, n_degrees, ne - 1), at_exit(n_degrees, 9, 2, ne - 1)
      call kernel(edges, at_nodes, at_exit)
   end subroutine green_tables

   subroutine volume_integral(edges, at_nodes, at_exit, source, from_outside, nj, u, slope, nl, nc, ni, no, nl_all)
      use cocalf_volume_integral, only: kernel => volume_integral
      !f2py threadsafe
      !f2py intent(cache) :: u, slope
      !f2py intent(hide) :: nl, nc, ni, no, nl_all
      integer, intent(in) :: nl, nc, ni, no, nl_all
      integer, intent(in) :: nj
      real(dp), intent(in) :: source(8, nl, nc, ni), from_outside(no, nc), edges(ni + 1)
      real(dp), intent(in) :: at_nodes(8, 9, 2, nl_all, ni), at_exit(nl_all, 9, 2, ni)
      real(dp), intent(out) :: u(8, nl, nc, nj), slope(8, nl, nc, nj)
      call kernel(edges, at_nodes, at_exit, source, from_outside, u, slope)
   end subroutine volume_integral

   subroutine surface_integral(edges, orders, u, slope, centre, radius, from_inside, cosine, &
                               projector, c, nl, nc, ni, nt, no, nm)
      use cocalf_surface_integral, only: kernel => surface_integral
      !f2py threadsafe
      !f2py intent(hide) :: nl, nc, ni, nt, no, nm
      integer, intent(in) :: nl, nc, ni, nt, no, nm
      real(dp), intent(in) :: u(8, nl, nc, ni), slope(8, nl, nc, ni), edges(ni + 1), centre, radius
      real(dp), intent(in) :: cosine(nt), projector(nt, no, nm)
      integer, intent(in) :: orders(nc)
      logical, intent(in) :: from_inside
      real(dp), intent(out) :: c(no, nc)
      call kernel(edges, orders, u, slope, centre, radius, from_inside, cosine, projector, c)
   end subroutine surface_integral

   subroutine add_harmonic(edges, radius, from_inside, coefficients, u, slope, nl, nc, ni, no)
      use cocalf_surface_integral, only: kernel => add_harmonic
      !f2py threadsafe
      !f2py intent(hide) :: nl, nc, ni, no
      integer, intent(in) :: nl, nc, ni, no
      real(dp), intent(inout) :: u(8, nl, nc, ni), slope(8, nl, nc, ni)
      real(dp), intent(in) :: edges(ni + 1), radius, coefficients(no, nc)
      logical, intent(in) :: from_inside
      call kernel(edges, radius, from_inside, coefficients, u, slope)
   end subroutine add_harmonic

   subroutine coupling_tables(orders, n_degrees, m_max, partner, factors, nk)
      use cocalf_directions, only: couplings, new_couplings
      !f2py threadsafe
      !f2py intent(hide) :: nk
      integer, intent(in) :: nk
      integer, intent(in) :: orders(nk, 4), n_degrees, m_max
      integer, intent(out) :: partner(2, nk, 3, 4)
      real(dp), intent(out) :: factors(n_degrees, 2, nk, 3, 4, 2)
      type(couplings) :: table
      table = new_couplings(orders, n_degrees - 1, m_max)
      partner = table%partner
      factors(:, :, :, :, :, 1) = table%from_below
      factors(:, :, :, :, :, 2) = table%from_above
   end subroutine coupling_tables

   subroutine derive_fields(partner, factors, r, u, slope, fields, nl, nk, ni)
      use cocalf_fields, only: kernel => derive_fields
      use cocalf_directions, only: from_tables
      !f2py threadsafe
      !f2py intent(cache) :: fields
      !f2py intent(hide) :: nl, nk, ni
      integer, intent(in) :: nl, nk, ni
      integer, intent(in) :: partner(2, nk, 3, 4)
      real(dp), intent(in) :: factors(nl, 2, nk, 3, 4, 2)
      real(dp), intent(in) :: r(8, ni), u(8, nl, nk, 6, ni), slope(8, nl, nk, 6, ni)
      real(dp), intent(out) :: fields(8, nl, nk, 16, ni)
      call kernel(from_tables(partner, factors), r, u, slope, fields)
   end subroutine derive_fields

   subroutine complete_source(partner, factors, r, source, nl, nk, ni)
      use cocalf_fields, only: kernel => complete_source
      use cocalf_directions, only: from_tables
      !f2py threadsafe
      !f2py intent(hide) :: nl, nk, ni
      integer, intent(in) :: nl, nk, ni
      integer, intent(in) :: partner(2, nk, 3, 4)
      real(dp), intent(in) :: factors(nl, 2, nk, 3, 4, 2)
      real(dp), intent(in) :: r(8, ni)
      real(dp), intent(inout) :: source(8, nl, nk, 6, ni)
      call kernel(from_tables(partner, factors), r, source)
   end subroutine complete_source

   subroutine axial_derivative(partner, factors, parities, r, f, slope, derivative, nl, nk, nf, ni)
      use cocalf_fields, only: kernel => axial_derivative
      use cocalf_directions, only: from_tables
      !f2py threadsafe
      !f2py intent(cache) :: derivative
      !f2py intent(hide) :: nl, nk, nf, ni
      integer, intent(in) :: nl, nk, nf, ni
      integer, intent(in) :: partner(2, nk, 3, 4)
      real(dp), intent(in) :: factors(nl, 2, nk, 3, 4, 2)
      integer, intent(in) :: parities(nf)
      real(dp), intent(in) :: r(8, ni), f(8, nl, nk, nf, ni), slope(8, nl, nk, nf, ni)
      real(dp), intent(out) :: derivative(8, nl, nk, nf, ni)
      call kernel(from_tables(partner, factors), parities, r, f, slope, derivative)
   end subroutine axial_derivative

   subroutine synthesize(orders, polar, synthesis, modes, nodes, nl, nk, nf, ni, nt, np, nm)
      use cocalf_transforms, only: kernel => synthesize
      !f2py threadsafe
      !f2py intent(cache) :: nodes
      !f2py intent(hide) :: nl, nk, nf, ni, nt, np, nm
      integer, intent(in) :: nl, nk, nf, ni, nt, np, nm
      integer, intent(in) :: orders(nk, nf)
      real(dp), intent(in) :: polar(nl, nt, nm), synthesis(nk, np, nf), modes(8, nl, nk, nf, ni)
      real(dp), intent(out) :: nodes(8, nt, np, ni, nf)
      call kernel(orders, polar, synthesis, modes, nodes)
   end subroutine synthesize

   !> So many of the first fields are kept at the nodes, on so many of the first intervals.
   subroutine field_source(partner, factors, orders, polar, projector, synthesis, analysis, series, &
                           excision_radius, r, cosine, intervals, u, slope, source, kept_intervals, kept_fields, kept, &
                           nl, no, nk, ni, nj, nt, np, nm, nl_all, nk_all)
      use cocalf_field_source, only: kernel => field_source, harmonics
      use cocalf_excision, only: new_exterior_series
      use cocalf_directions, only: from_tables
      !f2py threadsafe
      !f2py intent(cache) :: kept
      !f2py intent(hide) :: nl, no, nk, ni, nj, nt, np, nm, nl_all, nk_all
      integer, intent(in) :: nl, no, nk, ni, nj, nt, np, nm, nl_all, nk_all
      integer, intent(in) :: partner(2, nk, 3, 4)
      real(dp), intent(in) :: factors(nl, 2, nk, 3, 4, 2)
      integer, intent(in) :: orders(nk, 16), intervals(nj), kept_intervals, kept_fields
      real(dp), intent(in) :: polar(nl, nt, nm), projector(nt, nl, nm), synthesis(nk, np, 16), analysis(np, nk, 16)
      real(dp), intent(in) :: series(no, nk_all, 16, 2), excision_radius, r(8, ni), cosine(nt)
      real(dp), intent(in) :: u(8, nl_all, nk_all, 6, ni), slope(8, nl_all, nk_all, 6, ni)
      real(dp), intent(inout) :: source(8, nl_all, nk_all, 6, ni)
      real(dp), intent(out) :: kept(8, nt, np, kept_intervals, kept_fields)
      call kernel(from_tables(partner, factors), harmonics(orders, polar, projector, synthesis, analysis), &
                  new_exterior_series(orders, nm - 1, series(:, :nk, :, :), excision_radius, cosine), &
                  r, intervals + 1, u, slope, source, kept)
   end subroutine field_source

   subroutine analyse(orders, projector, analysis, nodes, modes, nl, nk, nf, ni, nt, np, nm)
      use cocalf_transforms, only: kernel => analyse
      !f2py threadsafe
      !f2py intent(cache) :: modes
      !f2py intent(hide) :: nl, nk, nf, ni, nt, np, nm
      integer, intent(in) :: nl, nk, nf, ni, nt, np, nm
      integer, intent(in) :: orders(nk, nf)
      real(dp), intent(in) :: projector(nt, nl, nm), analysis(np, nk, nf), nodes(8, nt, np, ni, nf)
      real(dp), intent(out) :: modes(8, nl, nk, nf, ni)
      call kernel(orders, projector, analysis, nodes, modes)
   end subroutine analyse

   subroutine own_multipoles(partner, factors, r, excision_radius, weights, source, matter, c, nl, nk, ni, nj)
      use cocalf_filling, only: kernel => own_multipoles
      use cocalf_directions, only: from_tables
      !f2py threadsafe
      !f2py intent(hide) :: nl, nk, ni, nj
      integer, intent(in) :: nl, nk, ni, nj
      integer, intent(in) :: partner(2, nk, 3, 4)
      real(dp), intent(in) :: factors(nl, 2, nk, 3, 4, 2)
      real(dp), intent(in) :: r(8, ni), excision_radius, weights(8, nl, ni)
      real(dp), intent(in) :: source(8, nl, nk, 6, ni), matter(8, nl, nk, 5, nj)
      real(dp), intent(out) :: c(nl, nk, 6)
      call kernel(from_tables(partner, factors), r, excision_radius, weights, source, matter, c)
   end subroutine own_multipoles

   subroutine fill_excision(orders, signs, r, cosine, projector, edges, companion, source, no, nl, nc, ni, nj, nt, nm)
      use cocalf_filling, only: kernel => fill_excision
      !f2py threadsafe
      !f2py intent(hide) :: no, nl, nc, ni, nj, nt, nm
      integer, intent(in) :: no, nl, nc, ni, nj, nt, nm
      integer, intent(in) :: orders(no)
      real(dp), intent(in) :: signs(no), r(8, ni), cosine(nt), projector(nt, nl, nm)
      real(dp), intent(in) :: companion(8, nl, nc, nj), edges(nj + 1)
      real(dp), intent(inout) :: source(8, nl, nc, ni)
      call kernel(orders, signs, r, cosine, projector, edges, companion, source)
   end subroutine fill_excision

   subroutine gravity_source(weight, fields, source, n)
      use cocalf_sources, only: kernel => gravity_source
      !f2py threadsafe
      !f2py intent(cache) :: source
      !f2py intent(hide) :: n
      integer, intent(in) :: n
      real(dp), intent(in) :: weight(n), fields(n, 16)
      real(dp), intent(out) :: source(n, 5)
      call kernel(n, weight, fields, source)
   end subroutine gravity_source

   subroutine matter_source(scale, psi, lapse, density, pressure, enthalpy_excess, lorentz, current, source, n)
      use cocalf_sources, only: kernel => matter_source
      !f2py threadsafe
      !f2py intent(cache) :: source
      !f2py intent(hide) :: n
      integer, intent(in) :: n
      real(dp), intent(in) :: scale, psi(n), lapse(n), density(n), pressure(n), enthalpy_excess(n)
      real(dp), intent(in) :: lorentz(n), current(n, 3)
      real(dp), intent(out) :: source(n, 5)
      call kernel(scale, psi, lapse, density, pressure, enthalpy_excess, lorentz, current, source)
   end subroutine matter_source
end module gravity_calls
