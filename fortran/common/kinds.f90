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

   !> A symmetric tensor's components, counted from its first. One without a trace leaves out zz.
   integer, parameter, public :: plus_xx = 0, plus_xy = 1, plus_xz = 2, plus_yy = 3, plus_yz = 4, plus_zz = 5
   integer, parameter, public :: plus_ij(3, 3) = reshape([plus_xx, plus_xy, plus_xz, &
                                                          plus_xy, plus_yy, plus_yz, &
                                                          plus_xz, plus_yz, plus_zz], [3, 3])

   !> Parities, from 0 to 3: bit 0 is set for odd in y, bit 1 for odd in z. A factor x_i, or d_i, flips these bits.
   !> The mirror in y goes with a reversal of time, so W and chi have the parities of grad f and f, for an f odd in y.
   integer, parameter, public :: odd_in_y = 1, odd_in_z = 2
   integer, parameter, public :: flip(3) = [0, odd_in_y, odd_in_z]
   integer, parameter, public :: potential_parity(n_potentials) = [0, 0, 1, 0, 3, 1]
end module cocalf_kinds
