!> What Python calls in shells/. Extents: ni intervals, nj of a second array, nr rays, nf fields.
!>
!> The fixed extents are those of common/kinds.f90: 16 fields, 6 potentials and 5 sources. A map has 8 parts.
module shells_calls
   use cocalf_kinds, only: dp
   implicit none(type, external)
   public
contains
   subroutine at_radii(edges, known, r, values, nr, ni, nj, nf)
      use cocalf_rays, only: kernel => at_radii
      !f2py threadsafe
      !f2py intent(cache) :: values
      !f2py intent(hide) :: nr, ni, nj, nf
      integer, intent(in) :: nr, ni, nj, nf
      real(dp), intent(in) :: known(8, nr, ni, nf), edges(ni + 1), r(8, nr, nj)
      real(dp), intent(out) :: values(8, nr, nj, nf)
      call kernel(edges, known, r, values)
   end subroutine at_radii

   subroutine shell_fields(xi, triads, maps, plain, theta, phi, fields, shift_slope, sigma, nr, ni)
      use cocalf_shell_fields, only: kernel => shell_fields
      !f2py threadsafe
      !f2py intent(cache) :: fields, shift_slope, sigma
      !f2py intent(hide) :: nr, ni
      integer, intent(in) :: nr, ni
      real(dp), intent(in) :: maps(8, nr, ni, 8), xi(8, ni), triads(3, 3, nr)
      real(dp), intent(in) :: plain(8, nr, ni, 6, 3), theta(8, nr, ni, 6, 2), phi(8, nr, ni, 6, 2)
      real(dp), intent(out) :: fields(8, nr, ni, 16), shift_slope(8, nr, ni, 3), sigma(8, nr, ni, 6)
      call kernel(xi, triads, maps, plain, theta, phi, fields, shift_slope, sigma)
   end subroutine shell_fields

   subroutine shell_shear(triads, maps, slope, theta, phi, fields, nr, ni)
      use cocalf_shell_fields, only: kernel => shell_shear
      !f2py threadsafe
      !f2py intent(hide) :: nr, ni
      integer, intent(in) :: nr, ni
      real(dp), intent(in) :: maps(8, nr, ni, 8), triads(3, 3, nr)
      real(dp), intent(in) :: slope(8, nr, ni, 3), theta(8, nr, ni, 3), phi(8, nr, ni, 3)
      real(dp), intent(inout) :: fields(8, nr, ni, 16)
      call kernel(triads, maps, slope, theta, phi, fields)
   end subroutine shell_shear

   subroutine add_shell_sources(triads, maps, reach, fields, companion, given, sigma, nr, ni)
      use cocalf_shell_fields, only: kernel => add_shell_sources
      !f2py threadsafe
      !f2py intent(hide) :: nr, ni
      integer, intent(in) :: nr, ni
      real(dp), intent(in) :: maps(8, nr, ni, 8), triads(3, 3, nr), reach
      real(dp), intent(in) :: fields(8, nr, ni, 16), companion(8, nr, ni, 16), given(8, nr, ni, 5)
      real(dp), intent(inout) :: sigma(8, nr, ni, 6)
      call kernel(triads, maps, reach, fields, companion, given, sigma)
   end subroutine add_shell_sources
end module shells_calls
