!> The constraints of exported data on a uniform grid, by fourth-order differences. Nothing here comes from the solver:
!> the input is the 22 fields that an evolution code reads, for a metric gamma_ij = psi^4 delta_ij.
!>
!>     H   = -8 psi^-5 Lap psi + K^2 - K_ij K^ij - 16 pi (rho h W^2 - p)
!>     M_i = psi^-6 d_j (psi^2 K_ij) - 2 K d_i ln psi - d_i K - 8 pi rho h W^2 v_i
module cocalf_constraints
   use cocalf_kinds, only: dp, pi, plus_ij
   use cocalf_layout, only: value_metric, value_curvature, value_density, value_energy, value_pressure, value_velocity
   implicit none(type, external)
   private
   public :: constraints, at_point

   integer, parameter :: component(3, 3) = value_curvature + plus_ij  !! the place of K_ij among the fields
   integer, parameter :: outside = 0, near_surface = 1, inside = 2    !! the regions
   !> The centred differences for the first and the second derivative.
   real(dp), parameter :: first(-2:2) = [1, -8, 0, 8, -1]/12.0_dp, second(-2:2) = [-1, 16, -30, 16, -1]/12.0_dp
contains
   !> At every point at least two steps from the faces. A point is near the surface if its stencil crosses it.
   subroutine constraints(step, fields, hamiltonian, momentum, region)
      real(dp), intent(in) :: step, fields(:, :, :, :)                       !! (field, z, y, x)
      real(dp), intent(out) :: hamiltonian(3:, 3:, 3:), momentum(3:, 3:, 3:)  !! the second is |M|
      integer, intent(out) :: region(3:, 3:, 3:)
      real(dp) :: lines(size(fields, 1), -2:2, 3)
      integer :: i, j, k

      !$omp parallel do collapse(2) private(lines, k)
      do i = 3, size(fields, 4) - 2
         do j = 3, size(fields, 3) - 2
            do k = 3, size(fields, 2) - 2
               lines(:, :, 1) = fields(:, k, j, i - 2:i + 2)
               lines(:, :, 2) = fields(:, k, j - 2:j + 2, i)
               lines(:, :, 3) = fields(:, k - 2:k + 2, j, i)
               call at_point(step, lines, hamiltonian(k, j, i), momentum(k, j, i))
               region(k, j, i) = merge(inside, merge(near_surface, outside, any(lines(value_density, :, :) > 0)), &
                                       all(lines(value_density, :, :) > 0))
            end do
         end do
      end do
   end subroutine constraints

   pure subroutine at_point(step, lines, hamiltonian, momentum)
      real(dp), intent(in) :: step, lines(:, -2:, :)  !! (field, offset, axis)
      real(dp), intent(out) :: hamiltonian, momentum
      real(dp) :: psi(-2:2, 3), trace(-2:2, 3), v(3), vector(3), conformal, inertia, square
      integer :: i, j

      psi = sqrt(sqrt(lines(value_metric, :, :)))
      trace = (lines(component(1, 1), :, :) + lines(component(2, 2), :, :) + lines(component(3, 3), :, :)) &
              /lines(value_metric, :, :)
      conformal = lines(value_metric, 0, 1)
      v = lines(value_velocity:value_velocity + 2, 0, 1)
      inertia = (lines(value_density, 0, 1)*(1 + lines(value_energy, 0, 1)) + lines(value_pressure, 0, 1)) &
                /(1 - conformal*sum(v**2))
      hamiltonian = trace(0, 1)**2 - 16*pi*(inertia - lines(value_pressure, 0, 1))
      square = 0
      do i = 1, 3
         hamiltonian = hamiltonian - 8*sum(second*psi(:, i))/(step**2*conformal*psi(0, 1))
         vector(i) = -sum(first*(2*trace(0, 1)*psi(:, i)/psi(0, 1) + trace(:, i)))/step - 8*pi*inertia*conformal*v(i)
         do j = 1, 3
            vector(i) = vector(i) + sum(first*psi(:, j)**2*lines(component(i, j), :, j))/(step*psi(0, 1)**6)
            square = square + lines(component(i, j), 0, 1)**2
         end do
      end do
      hamiltonian = hamiltonian - square/conformal**2
      momentum = sqrt(sum(vector**2)/conformal)
   end subroutine at_point
end module cocalf_constraints
