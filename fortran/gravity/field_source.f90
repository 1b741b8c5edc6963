!> From the potentials of a patch to the field's own source, one interval at a time: derivatives in mode space, values
!> at the nodes with the companion's exterior series, the source, and its modes. No field is kept at all nodes, so an
!> interval stays in its thread's cache from start to end.
module cocalf_field_source
   use cocalf_kinds, only: dp, lanes, n_fields, n_sources, at_shift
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

   !> Pairs of rays whose rings are made and used together. Those of all rays would outgrow the second cache.
   integer, parameter :: block = 4
contains
   !> On the listed intervals. The first fields on the first intervals are kept too, as many as the shape of kept asks
   !> for. The potentials and the source may have more harmonics than the basis. Those are passed over, and set to zero
   !> in the source.
   subroutine field_source(table, basis, series, r, intervals, u, slope, source, kept)
      type(couplings), intent(in) :: table
      type(harmonics), intent(in) :: basis
      type(exterior_series), intent(in) :: series
      real(dp), contiguous, intent(in) :: r(:, :)                                   !! (lanes, interval)
      integer, intent(in) :: intervals(:)
      real(dp), contiguous, intent(in) :: u(:, 0:, :, :, :), slope(:, 0:, :, :, :)  !! modes of the potentials
      real(dp), contiguous, intent(inout) :: source(:, 0:, :, :, :)                 !! modes; that of chi is left
      real(dp), contiguous, intent(out) :: kept(:, :, :, :, :)                      !! at the nodes
      real(dp), allocatable :: modes(:, :, :, :), rings(:, :, :, :), of_source(:, :, :, :)  ! see transforms.f90
      integer :: n, i, field, top, orders

      top = size(basis%polar, 1) - 1
      orders = size(basis%orders, 1)
      !$omp parallel private(modes, rings, of_source, i, field) if(size(intervals) > 1)
      allocate (modes(lanes, 0:top, orders, n_fields), rings(2*lanes, orders, n_fields, block))
      allocate (of_source(2*lanes, orders, n_sources, size(basis%polar, 2)/2))
      !$omp do schedule(dynamic)
      do n = 1, size(intervals)
         i = intervals(n)
         call derive_interval(table, r(:, i), u(:, :, :, :, i), slope(:, :, :, :, i), modes)
         call source_on_rings(basis, series, r(:, i), i, modes, rings, of_source, kept)
         do field = 1, n_sources
            call from_rings(basis%orders(:, field), basis%projector, of_source, field, source(:, :, :, field, i))
         end do
      end do
      !$omp end do nowait
      !$omp end parallel
   end subroutine field_source

   pure subroutine source_on_rings(basis, series, r, interval, modes, rings, of_source, kept)
      type(harmonics), intent(in) :: basis
      type(exterior_series), intent(in) :: series
      real(dp), intent(in) :: r(lanes)
      integer, intent(in) :: interval
      real(dp), contiguous, intent(in) :: modes(:, :, :, :)
      real(dp), contiguous, intent(out) :: rings(:, :, :, :), of_source(:, :, :, :)  !! the first is scratch space
      real(dp), contiguous, intent(inout) :: kept(:, :, :, :, :)
      real(dp) :: fields(2*lanes, size(basis%synthesis, 2), n_fields)
      logical :: keeping, needed(n_fields)
      integer :: before, count, pair, field

      keeping = interval <= size(kept, 4)
      needed = .true.
      needed(at_shift:at_shift + 2) = keeping  ! the source has only the shift's derivatives
      do before = 0, size(of_source, 4) - 1, block
         count = min(block, size(of_source, 4) - before)
         do field = 1, n_fields
            if (.not. needed(field)) cycle
            call to_rings(basis%orders(:, field), basis%polar, modes(:, :, :, field), field, before, &
                          rings(:, :, :, :count))
         end do
         do pair = before + 1, before + count
            call add_series(series, r, pair, keeping, rings(:, :, :, pair - before))
            do field = 1, n_fields
               if (.not. needed(field)) cycle
               call turn(rings(:, :, field, pair - before), basis%synthesis(:, :, field), fields(:, :, field))
               if (keeping .and. field <= size(kept, 5)) then
                  call put_pair(pair, fields(:, :, field), kept(:, :, :, interval, field))
               end if
            end do
            call source_on_pair(basis, outside_excision(series, r, pair), fields, of_source(:, :, :, pair))
         end do
      end do
   end subroutine source_on_rings

   pure subroutine source_on_pair(basis, outside, fields, rings)
      type(harmonics), intent(in) :: basis
      real(dp), intent(in) :: outside(2*lanes)
      real(dp), contiguous, intent(in) :: fields(:, :, :)  !! (2 lanes, phi, field)
      real(dp), contiguous, intent(out) :: rings(:, :, :)  !! (2 lanes, k, source)
      real(dp) :: weight(2*lanes, size(fields, 2)), sources(2*lanes, size(fields, 2), n_sources)
      integer :: phi, field

      do phi = 1, size(weight, 2)
         weight(:, phi) = outside
      end do
      call gravity_source(size(weight), weight, fields, sources)
      do field = 1, n_sources
         call turn(sources(:, :, field), basis%analysis(:, :, field), rings(:, :, field))
      end do
   end subroutine source_on_pair
end module cocalf_field_source
