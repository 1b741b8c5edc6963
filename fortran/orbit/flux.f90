!> The energy that two bodies on a circular orbit radiate, over Einstein's quadrupole formula, with M = 1.
!>
!> Each mode is factorised as by Damour, Iyer and Nagar (2009), which keeps it positive at any speed and spin:
!>
!>     F_lm = Newton's F_lm  (source)^2  |tail|^2  rho_lm^(2l),      rho_lm = a series in v.
!>
!> The spin terms are those of Damour and Nagar (2014), and for a test mass of Pan et al. (2011).
module cocalf_flux
   use cocalf_kinds, only: dp
   implicit none(type, external)
   private
   public :: radiator, new_radiator, relative_flux

   integer, parameter :: n_modes = 9, of_22 = 1, of_21 = 2, of_33 = 3
   integer, parameter :: degree(n_modes) = [2, 2, 3, 3, 4, 4, 5, 6, 7], order(n_modes) = [2, 1, 3, 2, 4, 3, 5, 6, 7]
   real(dp), parameter :: pi = acos(-1.0_dp), euler = 0.5772156649015329_dp

   !> Newton's flux of each mode over that of (2, 2), for a test mass and without its power of v.
   real(dp), parameter :: newtonian(n_modes) = [1.0_dp, 1/36.0_dp, 1215/896.0_dp, 5/63.0_dp, 1280/567.0_dp, &
                                                729/4480.0_dp, 4.01378_dp, 7.34098_dp, 13.6145_dp]
   !> rho_lm of a test mass round a hole without spin: the terms in v^2, v^4, v^6 and v^6 (euler + ln(2 m v)).
   real(dp), parameter :: test_mass(4, n_modes) = reshape([ &
                          -1.023810_dp, -1.942082_dp, 12.736035_dp, -4.076190_dp, &
                          -1.053571_dp, -0.832784_dp, 2.919281_dp, -1.019048_dp, &
                          -1.166667_dp, -1.696717_dp, 14.108914_dp, -3.714286_dp, &
                          -1.214815_dp, -0.900691_dp, 6.220998_dp, -1.650794_dp, &
                          -1.222727_dp, -1.613202_dp, 15.108112_dp, -3.627128_dp, &
                          -1.261364_dp, -0.978322_dp, 8.519456_dp, -2.040260_dp, &
                          -1.248718_dp, -1.574973_dp, 15.939827_dp, -3.603730_dp, &
                          -1.261905_dp, -1.554311_dp, 16.645951_dp, -3.600400_dp, &
                          -1.268908_dp, -1.541847_dp, 17.255875_dp, -3.604223_dp], [4, n_modes])

   !> What the flux keeps of the two bodies.
   type :: radiator
      real(dp) :: weight(n_modes)          !! Newton's flux, without its power of v
      real(dp) :: series(2:10, n_modes)    !! the terms of rho_lm, by the power of v
      real(dp) :: logarithm(3, n_modes)    !! those of v^6, v^8 and v^10 that multiply euler + ln(2 m v)
      real(dp) :: asymmetry                !! (m1 - m2)/M
      real(dp) :: odd_spin(2, of_21:of_33) !! the terms in v and v^3 that the spins give these modes at equal masses too
      real(dp) :: tide                     !! the term in v^10 of the (2, 2) mode's amplitude
   end type radiator
contains
   pure function new_radiator(shares, chi, spin_square, tidal_deformability) result(self)
      real(dp), intent(in) :: shares(2), chi(2), tidal_deformability(2)
      real(dp), intent(in) :: spin_square  !! the square of the Kerr parameter, with the quadrupoles of stars
      type(radiator) :: self
      real(dp) :: nu, total, skew
      integer :: k

      nu = product(shares)
      total = sum(shares*chi)
      skew = shares(1)*chi(1) - shares(2)*chi(2)
      self%asymmetry = shares(1) - shares(2)
      self%series = 0
      self%series(2:6:2, :) = test_mass(1:3, :)
      self%logarithm(1, :) = test_mass(4, :)
      self%logarithm(2:, :) = 0
      do k = 1, n_modes
         associate (n => degree(k) + mod(degree(k) + order(k), 2) - 1)
            self%weight(k) = newtonian(k)*(shares(2)**n - (-shares(1))**n)**2
         end associate
         if (degree(k) > 3 .and. order(k) == degree(k)) then
            self%series(3:5, k) = self%series(3:5, k) + [-2*total/3, spin_square/2, -4*total/3]
         end if
      end do
      self%weight(of_21:of_33) = newtonian(of_21:of_33)  ! their asymmetry stands beside the spins, in the amplitude

      self%series(2:8, of_22) = self%series(2:8, of_22) + [ &
                                55*nu/84, &
                                -total/2 - self%asymmetry*skew/6, &
                                -1.560138_dp*nu + 0.462561_dp*nu**2 + spin_square/2, &
                                -(52/63.0_dp + 19*nu/504)*total - (50/63.0_dp + 209*nu/504)*self%asymmetry*skew, &
                                -2.902229_dp*nu - 1.930156_dp*nu**2 + 0.271502_dp*nu**3 + 89*spin_square/252, &
                                18733*total/15876 + total**3/3, &
                                -2.417313_dp + 18353*total**2/21168 - total**4/8]  ! from v^2 to v^8
      self%series(10, of_22) = -30.141430_dp
      self%logarithm(2:, of_22) = [4.173243_dp, 7.916298_dp]
      self%series(2, of_21:of_33) = self%series(2, of_21:of_33) + [23/84.0_dp, 2/3.0_dp]*nu
      self%series(4, of_21:of_33) = self%series(4, of_21:of_33) - [0.778982_dp, 1.879798_dp]*nu
      self%series(4, of_33) = self%series(4, of_33) + spin_square/2
      self%odd_spin(:, of_21) = [-1.5_dp*skew, (110/21.0_dp + 79*nu/84)*skew - 13*total*self%asymmetry/84]
      self%odd_spin(:, of_33) = [0.0_dp, (10*nu - 1)/4*skew - 7*total*self%asymmetry/4]
      self%tide = sum((9 - 6*shares)*shares**4*tidal_deformability)
   end function new_radiator

   !> The square of the factor by which the waves' scattering off the total mass raises a mode; k = m E Omega.
   pure real(dp) function tail(l, k)
      integer, intent(in) :: l
      real(dp), intent(in) :: k
      integer :: s

      tail = exp(2*pi*k)*2*pi*k/sinh(2*pi*k)
      do s = 1, l
         tail = tail*(1 + (2*k/s)**2)
      end do
   end function tail

   pure real(dp) function relative_flux(self, v, energy_omega, sources) result(flux)
      type(radiator), intent(in) :: self
      real(dp), intent(in) :: v, energy_omega  !! the speed, and the total energy times Omega
      real(dp), intent(in) :: sources(0:1)     !! the effective energy, and the angular momentum over Newton's
      real(dp) :: powers(2:10), amplitude
      integer :: k, parity

      powers = v**[2, 3, 4, 5, 6, 7, 8, 9, 10]
      flux = 0
      do k = 1, n_modes
         parity = mod(degree(k) + order(k), 2)
         amplitude = (1 + sum(self%series(:, k)*powers) &
                      + (euler + log(2*order(k)*v))*sum(self%logarithm(:, k)*powers(6:10:2)))**degree(k)
         select case (k)
         case (of_22)
            amplitude = amplitude + self%tide*powers(10)
         case (of_21)
            amplitude = self%asymmetry*amplitude + sum(self%odd_spin(:, of_21)*[v, powers(3)])
         case (of_33)
            amplitude = self%asymmetry*amplitude + sum(self%odd_spin(:, of_33)*[v, powers(3)])
         case default
         end select
         flux = flux + self%weight(k)*powers(2)**(degree(k) + parity - 2)*(sources(parity)*amplitude)**2 &
                *tail(degree(k), order(k)*energy_omega)
      end do
   end function relative_flux
end module cocalf_flux
