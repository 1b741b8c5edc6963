!> What Python calls in paper/. Extents: nr radii, nt polar and np azimuthal angles, nf fields, nl degrees.
module paper_calls
   use cocalf_kinds, only: dp
   implicit none(type, external)
   public
contains
   subroutine at_points(r, theta, phi, parities, values, points, found, nr, nt, np, nf, n)
      use cocalf_lagrange, only: kernel => at_points
      !f2py threadsafe
      !f2py intent(hide) :: nr, nt, np, nf, n
      integer, intent(in) :: nr, nt, np, nf, n
      integer, intent(in) :: parities(nf)
      real(dp), intent(in) :: values(nr, nt, np, nf), r(nr), theta(nt), phi(np), points(n, 3)
      real(dp), intent(out) :: found(n, nf)
      call kernel(r, theta, phi, parities, values, points, found)
   end subroutine at_points

   subroutine across_rays(theta, phi, values, found, nr, nt, np, nf)
      use cocalf_lagrange, only: kernel => across_rays
      !f2py threadsafe
      !f2py intent(cache) :: found
      !f2py intent(hide) :: nr, nt, np, nf
      integer, intent(in) :: nr, nt, np, nf
      real(dp), intent(in) :: values(nr, nt, np, nf), theta(nt), phi(np)
      real(dp), intent(out) :: found(nr, nt - 1, np - 1, nf)
      call kernel(theta, phi, values, found)
   end subroutine across_rays

   subroutine along_rays(x, values, places, found, nr, n, nf, m)
      use cocalf_lagrange, only: kernel => along_rays
      !f2py threadsafe
      !f2py intent(cache) :: found
      !f2py intent(hide) :: nr, n, nf, m
      integer, intent(in) :: nr, n, nf, m
      real(dp), intent(in) :: values(nr, n, nf), x(nr), places(m, n)
      real(dp), intent(out) :: found(m, n, nf)
      call kernel(x, values, places, found)
   end subroutine along_rays

   subroutine first_roots(x, values, roots, slopes, nr, n)
      use cocalf_lagrange, only: kernel => first_roots
      !f2py threadsafe
      !f2py intent(hide) :: nr, n
      integer, intent(in) :: nr, n
      real(dp), intent(in) :: values(nr, n), x(nr)
      real(dp), intent(out) :: roots(n), slopes(n)
      call kernel(x, values, roots, slopes)
   end subroutine first_roots

   subroutine cell_values(r, values, mean, gradient, nr, nt, np, nf)
      use cocalf_stencils, only: kernel => cell_values
      !f2py threadsafe
      !f2py intent(cache) :: mean, gradient
      !f2py intent(hide) :: nr, nt, np, nf
      integer, intent(in) :: nr, nt, np, nf
      real(dp), intent(in) :: values(nr, nt, np, nf), r(nr)
      real(dp), intent(out) :: mean(nr - 1, nt - 1, np - 1, nf), gradient(nr - 1, nt - 1, np - 1, 3, nf)
      call kernel(r, values, mean, gradient)
   end subroutine cell_values

   subroutine node_gradient(r, parities, values, gradient, nr, nt, np, nf)
      use cocalf_stencils, only: kernel => node_gradient
      !f2py threadsafe
      !f2py intent(cache) :: gradient
      !f2py intent(hide) :: nr, nt, np, nf
      integer, intent(in) :: nr, nt, np, nf
      integer, intent(in) :: parities(nf)
      real(dp), intent(in) :: values(nr, nt, np, nf), r(nr)
      real(dp), intent(out) :: gradient(nr, nt, np, 3, nf)
      call kernel(r, parities, values, gradient)
   end subroutine node_gradient

   subroutine to_modes(parities, polar, azimuthal, values, modes, nr, nt, np, nf, nl)
      use cocalf_multipoles, only: kernel => to_modes
      !f2py threadsafe
      !f2py intent(cache) :: modes
      !f2py intent(hide) :: nr, nt, np, nf, nl
      integer, intent(in) :: nr, nt, np, nf, nl
      integer, intent(in) :: parities(nf)
      real(dp), intent(in) :: polar(nt, nl, nl), azimuthal(np, nl, 2), values(nr, nt, np, nf)
      real(dp), intent(out) :: modes(nr, nl, nl, nf)
      call kernel(parities, polar, azimuthal, values, modes)
   end subroutine to_modes

   subroutine from_modes(parities, polar, azimuthal, modes, values, nr, nt, np, nf, nl)
      use cocalf_multipoles, only: kernel => from_modes
      !f2py threadsafe
      !f2py intent(cache) :: values
      !f2py intent(hide) :: nr, nt, np, nf, nl
      integer, intent(in) :: nr, nt, np, nf, nl
      integer, intent(in) :: parities(nf)
      real(dp), intent(in) :: polar(nt, nl, nl), azimuthal(np, nl, 2), modes(nr, nl, nl, nf)
      real(dp), intent(out) :: values(nr, nt, np, nf)
      call kernel(parities, polar, azimuthal, modes, values)
   end subroutine from_modes

   subroutine midpoint_integral(r, source, potential, n, nl, nf)
      use cocalf_multipoles, only: kernel => midpoint_integral
      !f2py threadsafe
      !f2py intent(cache) :: potential
      !f2py intent(hide) :: n, nl, nf
      integer, intent(in) :: n, nl, nf
      real(dp), intent(in) :: source(n, nl, nf), r(n + 1)
      real(dp), intent(out) :: potential(n + 1, nl, nf)
      call kernel(r, source, potential)
   end subroutine midpoint_integral

   subroutine series_about(r, n_theta, n_phi, centre, radius, parities, coefficients, values, nr, nl, nf)
      use cocalf_multipoles, only: kernel => series_about
      !f2py threadsafe
      !f2py intent(cache) :: values
      !f2py intent(hide) :: nr, nl, nf
      integer, intent(in) :: nr, nl, nf
      integer, intent(in) :: n_theta, n_phi
      integer, intent(in) :: parities(nf)
      real(dp), intent(in) :: r(nr), centre, radius, coefficients(nl, nl, nf)
      real(dp), intent(out) :: values(nr, n_theta, n_phi, nf)
      call kernel(r, centre, radius, parities, coefficients, values)
   end subroutine series_about
end module paper_calls
