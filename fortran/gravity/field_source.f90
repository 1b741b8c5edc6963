!> From the potentials of a patch to the field's own source, one interval at a time: derivatives in mode space, values
!> at the nodes with the companion's exterior series, the source, and its modes. No field is kept at all nodes, so an
!> interval stays in its thread's cache from start to end.
module cocalf_field_source
   use cocalf_kinds, only: dp, lanes, n_fields, n_sources, at_psi, at_shift, at_grad_psi
   use cocalf_directions, only: couplings
   use cocalf_fields, only: derive_interval
   use cocalf_transforms, only: to_rings, from_rings, turn, put_pair
   use cocalf_excision, only: exterior_series, add_series, outside_excision
   use cocalf_sources, only: gravity_source
   implicit none(type, external)
   private
   public :: harmonics, field_source

   !> The tables of the transforms. The first fields have the parities of the sources.
   type :: harmonics
      integer, allocatable :: orders(:, :)                            !! (k, field)
      real(dp), allocatable :: polar(:, :, :), projector(:, :, :)     !! (l, theta, m) and (theta, l, m)
      real(dp), allocatable :: synthesis(:, :, :), analysis(:, :, :)  !! (k, phi, field) and (phi, k, source)
   end type harmonics
contains
   !> The first fields on the first intervals are kept too, as many as the shape of kept asks for. The potentials and
   !> the source may have more harmonics than the basis. Those are passed over, and set to zero in the source.
   subroutine field_source(table, basis, series, r, u, slope, source, kept)
      type(couplings), intent(in) :: table
      type(harmonics), intent(in) :: basis
      type(exterior_series), intent(in) :: series
      real(dp), contiguous, intent(in) :: r(:, :)                                   !! (lanes, interval)
      real(dp), contiguous, intent(in) :: u(:, 0:, :, :, :), slope(:, 0:, :, :, :)  !! modes of the potentials
      real(dp), contiguous, intent(inout) :: source(:, 0:, :, :, :)                 !! modes; that of chi is left
      real(dp), contiguous, intent(out) :: kept(:, :, :, :, :)                      !! at the nodes
      real(dp), allocatable :: modes(:, :, :, :), rings(:, :, :, :)  ! (lanes, l, k, field); rings as in transforms.f90
      integer :: i, field, first, top, orders

      top = size(basis%polar, 1) - 1
      orders = size(basis%orders, 1)
      !$omp parallel private(modes, rings, field, first)
      allocate (modes(lanes, 0:top, orders, n_fields))
      allocate (rings(2*lanes, orders, n_fields, size(basis%polar, 2)/2))
      !$omp do schedule(dynamic)
      do i = 1, size(r, 2)
         first = merge(at_psi, at_grad_psi, i <= size(kept, 4))  ! the source needs only the shift's derivatives
         call derive_interval(table, r(:, i), u(:, :top, :orders, :, i), slope(:, :top, :orders, :, i), modes)
         do field = 1, n_fields
            if (field >= at_shift .and. field < first) cycle
            call to_rings(basis%orders(:, field), basis%polar, modes(:, :, :, field), field, rings)
         end do
         call source_on_rings(basis, series, r(:, i), i, rings, kept)
         do field = 1, n_sources
            call from_rings(basis%orders(:, field), basis%projector, rings, field, modes(:, :, :, field))
            source(:, :, :, field, i) = 0
            source(:lanes, :top, :orders, field, i) = modes(:lanes, :, :, field)
         end do
      end do
      !$omp end parallel
   end subroutine field_source

   !> The rings of the sources take the place of those of the first fields.
   pure subroutine source_on_rings(basis, series, r, interval, rings, kept)
      type(harmonics), intent(in) :: basis
      type(exterior_series), intent(in) :: series
      real(dp), intent(in) :: r(lanes)
      integer, intent(in) :: interval
      real(dp), contiguous, intent(inout) :: rings(:, :, :, :), kept(:, :, :, :, :)
      real(dp) :: fields(2*lanes, size(basis%synthesis, 2), n_fields), outside(2*lanes, size(fields, 2))
      real(dp) :: sources(2*lanes, size(fields, 2), n_sources)
      logical :: keeping
      integer :: pair, field, phi

      keeping = interval <= size(kept, 4)
      do pair = 1, size(rings, 4)
         call add_series(series, r, pair, keeping, rings(:, :, :, pair))
         do field = 1, n_fields
            if (field >= at_shift .and. field < at_grad_psi .and. .not. keeping) cycle
            call turn(rings(:, :, field, pair), basis%synthesis(:, :, field), fields(:, :, field))
            if (keeping .and. field <= size(kept, 5)) then
               call put_pair(pair, fields(:, :, field), kept(:, :, :, interval, field))
            end if
         end do
         outside(:, 1) = outside_excision(series, r, pair)
         do phi = 2, size(outside, 2)
            outside(:, phi) = outside(:, 1)
         end do
         call gravity_source(size(outside), outside, fields, sources)
         do field = 1, n_sources
            call turn(sources(:, :, field), basis%analysis(:, :, field), rings(:, :, field, pair))
         end do
      end do
   end subroutine source_on_rings
end module cocalf_field_source
