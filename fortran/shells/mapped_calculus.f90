!> Derivatives on shells r(xi, theta, phi), for the nodes of one interval on one ray. With a prime for d/d xi and G for
!> the gradient on the unit sphere,
!>
!>     grad u = p n + (G u - p G r)/r,      p = u'/r',
!>     Lap u  = s u'' + t u' + (G.G u)/r^2 - 2 G r.G u'/(r^2 r'),
!>     s = (1 + |G r|^2/r^2)/r'^2,      t = 2/(r r') - s r''/r' + 2 G r.G r'/(r r')^2 - (G.G r)/(r^2 r').
module cocalf_mapped_calculus
   use cocalf_kinds, only: dp, lanes
   implicit none(type, external)
   private
   public :: jet, shell_map, new_map, harmonic_curvature, gradient, gradient_slope, cartesian

   !> A function with the derivatives that its modes give. G has a component along theta and one along phi.
   type :: jet
      real(dp), dimension(lanes) :: value, slope, on_sphere  !! u, u' and G.G u
      real(dp), dimension(lanes, 2) :: across, slope_across  !! G u and G u'
   end type jet

   type :: shell_map
      type(jet) :: r
      real(dp), dimension(lanes) :: curvature, over_r, over_slope, over_s, t  !! r'', 1/r, 1/r', 1/s and t
   end type shell_map
contains
   pure function dot(a, b)
      real(dp), intent(in) :: a(lanes, 2), b(lanes, 2)
      real(dp) :: dot(lanes)
      dot = a(:, 1)*b(:, 1) + a(:, 2)*b(:, 2)
   end function dot

   pure function new_map(r, curvature) result(map)
      type(jet), intent(in) :: r
      real(dp), intent(in) :: curvature(lanes)
      type(shell_map) :: map
      real(dp) :: s(lanes)

      map%r = r
      map%curvature = curvature
      map%over_r = 1/r%value
      map%over_slope = 1/r%slope
      s = (1 + dot(r%across, r%across)*map%over_r**2)*map%over_slope**2
      map%over_s = 1/s
      map%t = map%over_slope*(2*map%over_r - s*curvature &
                              + map%over_r**2*(2*dot(r%across, r%slope_across)*map%over_slope - r%on_sphere))
   end function new_map

   !> The u'' at which Lap u = 0. A source S adds S/s to it.
   pure function harmonic_curvature(map, u) result(curvature)
      type(shell_map), intent(in) :: map
      type(jet), intent(in) :: u
      real(dp) :: curvature(lanes)
      curvature = -map%over_s*(map%t*u%slope &
                               + map%over_r**2*(u%on_sphere - 2*map%over_slope*dot(map%r%across, u%slope_across)))
   end function harmonic_curvature

   !> Its components along n, theta and phi.
   pure function gradient(map, slope, across)
      type(shell_map), intent(in) :: map
      real(dp), intent(in) :: slope(lanes), across(lanes, 2)
      real(dp) :: gradient(lanes, 3)
      integer :: a

      gradient(:, 1) = slope*map%over_slope
      do a = 1, 2
         gradient(:, 1 + a) = (across(:, a) - gradient(:, 1)*map%r%across(:, a))*map%over_r
      end do
   end function gradient

   !> (grad u)', from grad u and u''.
   pure function gradient_slope(map, u, grad_u, curvature) result(slope)
      type(shell_map), intent(in) :: map
      type(jet), intent(in) :: u
      real(dp), intent(in) :: grad_u(lanes, 3), curvature(lanes)
      real(dp) :: slope(lanes, 3)
      integer :: a

      slope(:, 1) = (curvature - grad_u(:, 1)*map%curvature)*map%over_slope
      do a = 1, 2
         slope(:, 1 + a) = (u%slope_across(:, a) - slope(:, 1)*map%r%across(:, a) &
                            - grad_u(:, 1)*map%r%slope_across(:, a) - map%r%slope*grad_u(:, 1 + a))*map%over_r
      end do
   end function gradient_slope

   !> From components along n, theta and phi, which are the columns of the triad.
   pure function cartesian(triad, vector)
      real(dp), intent(in) :: triad(3, 3), vector(lanes, 3)
      real(dp) :: cartesian(lanes, 3)
      integer :: i
      do i = 1, 3
         cartesian(:, i) = triad(i, 1)*vector(:, 1) + triad(i, 2)*vector(:, 2) + triad(i, 3)*vector(:, 3)
      end do
   end function cartesian
end module cocalf_mapped_calculus
