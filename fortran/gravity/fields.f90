!> From the six potentials to the sixteen fields, in mode space. With x counted from the patch's centre,
!>
!>     Lap W_i = F_i,    Lap chi = -x.F,    Q = chi + x.W,    beta_i = W_i - d_i Q/8
!>
!> solves the shift equation Lap beta_i + d_i div(beta)/3 = F_i. No source is needed for Q'', since Lap Q = 2 div W.
module cocalf_fields
   use cocalf_kinds, only: dp, lanes, flip, potential_parity, at_psi, at_lapse_psi, at_vector, at_chi, &
                           at_shift, at_grad_psi, at_grad_lapse_psi, at_shear, plus_xx, plus_yy, plus_zz, plus_ij
   use cocalf_directions, only: couplings, add_direction, split_gradient
   implicit none(type, external)
   private
   public :: derive_fields, derive_interval, complete_source, complete_interval, axial_derivative

   integer, parameter :: vector_parity(3) = potential_parity(at_vector:at_vector + 2)
   integer, parameter :: chi_parity = potential_parity(at_chi)
contains
   subroutine derive_fields(table, r, u, slope, fields)
      type(couplings), intent(in) :: table
      real(dp), contiguous, intent(in) :: r(:, :)                                   !! (lanes, interval)
      real(dp), contiguous, intent(in) :: u(:, 0:, :, :, :), slope(:, 0:, :, :, :)  !! modes of the potentials
      real(dp), contiguous, intent(out) :: fields(:, 0:, :, :, :)                   !! modes of the fields
      integer :: i

      !$omp parallel do if(size(r, 2) > 1)
      do i = 1, size(r, 2)
         call derive_interval(table, r(:, i), u(:, :, :, :, i), slope(:, :, :, :, i), fields(:, :, :, :, i))
      end do
   end subroutine derive_fields

   !> The potentials may have more harmonics than the fields and the table.
   pure subroutine derive_interval(table, r, u, slope, fields)
      type(couplings), intent(in) :: table
      real(dp), intent(in) :: r(lanes)
      real(dp), contiguous, intent(in) :: u(:, 0:, :, :), slope(:, 0:, :, :)
      real(dp), contiguous, intent(out) :: fields(:, 0:, :, :)
      real(dp), allocatable :: slopes(:, :, :, :), divergence(:, :, :)  ! of the fields up to the shift
      integer :: field, k, l

      allocate (slopes(lanes, 0:ubound(fields, 2), size(fields, 3), at_shift + 2))
      allocate (divergence, mold=fields(:, :, :, 1))
      do concurrent(field=1:at_shift + 2, k=1:size(fields, 3), l=0:ubound(fields, 2))
         fields(:lanes, l, k, field) = u(:lanes, l, k, field)
         slopes(:lanes, l, k, field) = slope(:lanes, l, k, field)
      end do
      call set_gradient(table, r, fields(:, :, :, at_psi), slopes(:, :, :, at_psi), &
                        fields(:, :, :, at_grad_psi:at_grad_psi + 2))
      call set_gradient(table, r, fields(:, :, :, at_lapse_psi), slopes(:, :, :, at_lapse_psi), &
                        fields(:, :, :, at_grad_lapse_psi:at_grad_lapse_psi + 2))
      call complete_shift(table, r, u(:, :, :, at_chi), slope(:, :, :, at_chi), &
                          fields(:, :, :, at_shift:at_shift + 2), slopes(:, :, :, at_shift:))
      call set_shear(table, r, fields(:, :, :, at_shift:at_shift + 2), slopes(:, :, :, at_shift:), divergence, &
                     fields(:, :, :, at_shear:))
   end subroutine derive_interval

   !> The gradient of a scalar that is even in y and z.
   pure subroutine set_gradient(table, r, f, slope, gradient)
      type(couplings), intent(in) :: table
      real(dp), intent(in) :: r(lanes)
      real(dp), contiguous, intent(in) :: f(:, :, :), slope(:, :, :)
      real(dp), contiguous, intent(out) :: gradient(:, :, :, :)
      real(dp), dimension(lanes, size(f, 2), size(f, 3)) :: raising, lowering
      integer :: axis

      call split_gradient(r, f, slope, raising, lowering)
      do axis = 1, 3
         gradient(:, :, :, axis) = 0
         call add_direction(table, axis, flip(axis), 1.0_dp, raising, lowering, gradient(:, :, :, axis))
      end do
   end subroutine set_gradient

   !> Turn W and W' into beta and beta'.
   pure subroutine complete_shift(table, r, chi, chi_slope, shift, shift_slope)
      type(couplings), intent(in) :: table
      real(dp), intent(in) :: r(lanes)
      real(dp), contiguous, intent(in) :: chi(:, 0:, :), chi_slope(:, 0:, :)
      real(dp), contiguous, intent(inout) :: shift(:, 0:, :, :), shift_slope(:, 0:, :, :)
      real(dp), dimension(lanes, 0:ubound(shift, 2), size(shift, 3)) :: q, q_slope, q_curvature, raising, lowering
      real(dp) :: inverse(lanes)
      integer :: axis, l, k

      q = 0
      q_slope = 0
      q_curvature = 0
      do axis = 1, 3  ! n.W, n.W' and 2 div W
         call add_direction(table, axis, chi_parity, 1.0_dp, shift(:, :, :, axis), shift(:, :, :, axis), q)
         call add_direction(table, axis, chi_parity, 1.0_dp, shift_slope(:, :, :, axis), shift_slope(:, :, :, axis), &
                            q_slope)
         call split_gradient(r, shift(:, :, :, axis), shift_slope(:, :, :, axis), raising, lowering)
         call add_direction(table, axis, chi_parity, 2.0_dp, raising, lowering, q_curvature)
      end do
      inverse = 1/r
      do k = 1, size(q, 3)
         do l = 0, ubound(q, 2)
            q_slope(:, l, k) = chi_slope(:lanes, l, k) + q(:, l, k) + r*q_slope(:, l, k)
            q(:, l, k) = chi(:lanes, l, k) + r*q(:, l, k)
            q_curvature(:, l, k) = q_curvature(:, l, k) + (l*(l + 1)*q(:, l, k)*inverse - 2*q_slope(:, l, k))*inverse
         end do
      end do
      call split_gradient(r, q, q_slope, raising, lowering)
      do axis = 1, 3
         call add_direction(table, axis, vector_parity(axis), -0.125_dp, raising, lowering, shift(:, :, :, axis))
      end do
      do k = 1, size(q, 3)  ! r (Q/r)' takes the place of Q in the derivative of the two radial factors
         do l = 0, ubound(q, 2)
            q(:, l, k) = q_slope(:, l, k) - q(:, l, k)*inverse
         end do
      end do
      call split_gradient(r, q, q_curvature, raising, lowering)
      do axis = 1, 3
         call add_direction(table, axis, vector_parity(axis), -0.125_dp, raising, lowering, shift_slope(:, :, :, axis))
      end do
   end subroutine complete_shift

   !> (L beta)_ij = d_i beta_j + d_j beta_i - 2/3 delta_ij div beta, without its zz part.
   pure subroutine set_shear(table, r, shift, shift_slope, divergence, shear)
      type(couplings), intent(in) :: table
      real(dp), intent(in) :: r(lanes)
      real(dp), contiguous, intent(in) :: shift(:, :, :, :), shift_slope(:, :, :, :)
      real(dp), contiguous, intent(out) :: divergence(:, :, :)
      real(dp), contiguous, intent(out) :: shear(:, :, :, plus_xx:)
      real(dp), dimension(lanes, size(shift, 2), size(shift, 3)) :: raising, lowering
      integer :: i, j

      shear = 0
      divergence = 0
      do j = 1, 3
         call split_gradient(r, shift(:, :, :, j), shift_slope(:, :, :, j), raising, lowering)
         do i = 1, 3
            if (plus_ij(i, j) == plus_zz) then
               call add_direction(table, i, chi_parity, 2.0_dp, raising, lowering, divergence)
            else
               call add_direction(table, i, ieor(vector_parity(j), flip(i)), merge(2.0_dp, 1.0_dp, i == j), &
                                  raising, lowering, shear(:, :, :, plus_ij(i, j)))
            end if
         end do
      end do
      divergence = (divergence + shear(:, :, :, plus_xx) + shear(:, :, :, plus_yy))*(1.0_dp/3)
      shear(:, :, :, plus_xx) = shear(:, :, :, plus_xx) - divergence
      shear(:, :, :, plus_yy) = shear(:, :, :, plus_yy) - divergence
   end subroutine set_shear

   !> Set the source of chi to -x.F, from the modes of F.
   subroutine complete_source(table, r, source)
      type(couplings), intent(in) :: table
      real(dp), contiguous, intent(in) :: r(:, :)
      real(dp), contiguous, intent(inout) :: source(:, 0:, :, :, :)  !! modes of the potentials' sources
      integer :: i

      !$omp parallel do
      do i = 1, size(source, 5)
         call complete_interval(table, r(:, i), source(:, :, :, :, i))
      end do
   end subroutine complete_source

   pure subroutine complete_interval(table, r, source)
      type(couplings), intent(in) :: table
      real(dp), intent(in) :: r(lanes)
      real(dp), contiguous, intent(inout) :: source(:, :, :, :)
      integer :: axis, l, k

      source(:, :, :, at_chi) = 0
      do axis = 1, 3
         call add_direction(table, axis, chi_parity, -1.0_dp, source(:, :, :, at_vector + axis - 1), &
                            source(:, :, :, at_vector + axis - 1), source(:, :, :, at_chi))
      end do
      do k = 1, size(source, 3)
         do l = 1, size(source, 2)
            source(:lanes, l, k, at_chi) = r*source(:lanes, l, k, at_chi)
         end do
      end do
   end subroutine complete_interval

   !> d_x of functions of the given parities, from their modes and radial slopes.
   subroutine axial_derivative(table, parities, r, f, slope, derivative)
      type(couplings), intent(in) :: table
      integer, intent(in) :: parities(:)
      real(dp), contiguous, intent(in) :: r(:, :), f(:, 0:, :, :, :), slope(:, 0:, :, :, :)
      real(dp), contiguous, intent(out) :: derivative(:, 0:, :, :, :)
      real(dp), dimension(lanes, size(f, 2), size(f, 3)) :: raising, lowering
      integer :: i, field

      !$omp parallel do private(raising, lowering, field)
      do i = 1, size(f, 5)
         derivative(:, :, :, :, i) = 0
         do field = 1, size(f, 4)
            call split_gradient(r(:, i), f(:, :, :, field, i), slope(:, :, :, field, i), raising, lowering)
            call add_direction(table, 1, parities(field), 1.0_dp, raising, lowering, derivative(:, :, :, field, i))
         end do
      end do
   end subroutine axial_derivative
end module cocalf_fields
