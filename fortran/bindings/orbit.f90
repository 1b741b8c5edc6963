!> What Python calls in orbit/.
module orbit_calls
   use cocalf_kinds, only: dp
   implicit none(type, external)
   public
contains
   subroutine follow_inspiral(shares, chi, spin_square, tidal_deformability, step, potentials, track, count, n)
      use cocalf_flux, only: new_radiator
      use cocalf_inspiral, only: kernel => follow_inspiral
      !f2py threadsafe
      !f2py intent(hide) :: n
      integer, intent(in) :: n
      real(dp), intent(in) :: shares(2), chi(2), spin_square, tidal_deformability(2), step, potentials(8, n)
      real(dp), intent(out) :: track(3, n)
      integer, intent(out) :: count
      call kernel(product(shares), new_radiator(shares, chi, spin_square, tidal_deformability), step, potentials, &
                  track, count)
   end subroutine follow_inspiral
end module orbit_calls
