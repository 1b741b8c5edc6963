!> The precision, and the constants that fix the layout of every array.
!>
!> modes(node, l, k, field, interval)        k counts the azimuthal functions of the field's parity
!> nodes(node, theta, phi, interval, field)
module cocalf_kinds
   use, intrinsic :: iso_fortran_env, only: real32, real64
   implicit none(type, external)
   private

   integer, parameter, public :: dp = real64, sp = real32
   real(dp), parameter, public :: pi = acos(-1.0_dp)

   !> Gauss nodes in a radial interval. As a constant it makes each innermost loop two whole AVX2 vectors.
   integer, parameter, public :: lanes = 8

   !> The potentials, in order: psi - 1, alpha psi - 1, W_x, W_y, W_z, chi. All but chi have a source of their own.
   integer, parameter, public :: n_potentials = 6, n_sources = 5
   integer, parameter, public :: at_psi = 1, at_lapse_psi = 2, at_vector = 3, at_chi = 6

   !> The fields, in order: psi - 1, alpha psi - 1, beta_i, grad psi, grad(alpha psi), (L beta)_xx, xy, xz, yy, yz.
   integer, parameter, public :: n_fields = 16
   integer, parameter, public :: at_shift = 3, at_grad_psi = 6, at_grad_lapse_psi = 9, at_shear = 12

   !> Parities, from 0 to 3: bit 0 is set for odd in y, bit 1 for odd in z. A factor x_i, or d_i, flips these bits.
   integer, parameter, public :: flip(3) = [0, 1, 2]
   integer, parameter, public :: potential_parity(n_potentials) = [0, 0, 1, 0, 3, 1]
end module cocalf_kinds
