!> A source that jumped to zero on the excised sphere S_e would need a long series in l. So the sphere is filled with
!> the companion's gravitational source, faded out toward its centre, and the companion's multipoles leave that out.
module cocalf_filling
   use cocalf_kinds, only: dp, lanes, n_potentials, n_sources
   use cocalf_products, only: multiply
   use cocalf_interval, only: locate, lagrange
   use cocalf_harmonics, only: recurrence, new_recurrence, solid_legendre
   use cocalf_directions, only: couplings
   use cocalf_fields, only: complete_interval
   use cocalf_excision, only: is_excised
   implicit none(type, external)
   private
   public :: fill_excision, own_multipoles
contains
   !> I_t(5, 3), the regularised incomplete beta function, of t = (r'/r_e)^2: it rises from 0 to 1, flat at both ends.
   !> A lower power of t lets in more of the star, which the other patch cannot resolve; a higher one is too steep.
   elemental real(dp) function fade(t)
      real(dp), intent(in) :: t
      fade = t**5*(21 - 35*t + 15*t**2)
   end function fade

   !> The multipoles on a star's own S_e of what the filling leaves out: its matter, and the unfaded rest of its source.
   subroutine own_multipoles(table, r, excision_radius, weights, source, matter, c)
      type(couplings), intent(in) :: table
      real(dp), contiguous, intent(in) :: r(:, :), weights(:, :, :)  !! (lanes, interval) and (lanes, l, interval)
      real(dp), intent(in) :: excision_radius
      real(dp), contiguous, intent(in) :: source(:, :, :, :, :), matter(:, :, :, :, :)  !! modes
      real(dp), intent(out) :: c(:, :, :)                                                !! (l, k, potential)
      real(dp) :: rest(lanes, size(c, 1), size(c, 2), n_potentials), unfaded(lanes)
      real(dp) :: parts(size(c, 1), size(c, 2), n_potentials, size(r, 2))
      integer :: i, field, k, l

      !$omp parallel do private(rest, unfaded)
      do i = 1, size(r, 2)
         unfaded = 1 - fade((r(:, i)/excision_radius)**2)
         do concurrent(field=1:n_sources, k=1:size(c, 2), l=1:size(c, 1))
            rest(:, l, k, field) = unfaded*source(:lanes, l, k, field, i)
         end do
         if (i <= size(matter, 5)) rest(:, :, :, :n_sources) = rest(:, :, :, :n_sources) + matter(:, :, :, :, i)
         call complete_interval(table, r(:, i), rest)
         do concurrent(field=1:n_potentials, k=1:size(c, 2), l=1:size(c, 1))
            parts(l, k, field, i) = lane_sum(weights(:lanes, l, i)*rest(:, l, k, field))
         end do
      end do
      c = sum(parts, 4)
   end subroutine own_multipoles

   !> Add the filling to the modes of a source that is zero in the excised sphere.
   subroutine fill_excision(orders, signs, r, cosine, projector, companion_edges, companion, source)
      integer, intent(in) :: orders(:)                           !! of the first columns; the rest are left
      real(dp), intent(in) :: signs(:)                           !! what the half turn does to each, at l = |m|
      real(dp), contiguous, intent(in) :: r(:, :), cosine(:)     !! the nodes of the patch; the cosines rise
      real(dp), contiguous, intent(in) :: projector(:, 0:, 0:)   !! weight times P_lm, (theta, l, m)
      real(dp), intent(in) :: companion_edges(0:)                !! from 0 to r_e
      real(dp), contiguous, intent(in) :: companion(:, 0:, :, :) !! its source on its own axes; modes by column
      real(dp), contiguous, intent(inout) :: source(:, 0:, :, :) !! (lanes, l, column, interval)
      type(recurrence) :: steps
      real(dp) :: filling(lanes, size(cosine), size(orders)), modes(lanes, 0:ubound(source, 2)), excision_radius
      integer :: i, first, j, column, m, l

      excision_radius = companion_edges(ubound(companion_edges, 1))
      steps = new_recurrence(ubound(companion, 2), ubound(projector, 3))
      !$omp parallel do schedule(dynamic) private(filling, modes, first, j, column, m, l)
      do i = 1, size(r, 2)
         do first = size(cosine) + 1, 2, -1  ! the first of the rays that meet the sphere
            if (.not. any(is_excised(r(:, i), cosine(first - 1), excision_radius))) exit
         end do
         if (first > size(cosine)) cycle
         do j = first, size(cosine)
            call sample_filling(steps, orders, r(:, i), cosine(j), companion_edges, companion, filling(:, j, :))
         end do
         do column = 1, size(orders)
            m = abs(orders(column))
            if (m > ubound(projector, 3)) cycle
            call multiply(1, filling(:, first:, column), projector(first:, m:, m), modes(:, m:))
            do l = m, ubound(source, 2)
               source(:lanes, l, column, i) = source(:lanes, l, column, i) + signs(column)*modes(:, l)
            end do
         end do
      end do
   end subroutine fill_excision

   !> The companion's faded source at one interval's nodes on one ray; zero outside the excised sphere.
   pure subroutine sample_filling(steps, orders, r, cosine, edges, companion, filling)
      type(recurrence), intent(in) :: steps
      integer, intent(in) :: orders(:)
      real(dp), intent(in) :: r(lanes), cosine, edges(0:)
      real(dp), contiguous, intent(in) :: companion(:, 0:, :, :)
      real(dp), intent(out) :: filling(:, :)  !! (lanes, column)
      real(dp) :: p(lanes, 0:ubound(steps%rise, 1), 0:ubound(steps%rise, 2))
      real(dp) :: distance(lanes), excision_radius, x, weights(lanes)
      integer :: i, interval, column, m

      excision_radius = edges(ubound(edges, 1))
      distance = sqrt(r**2 - 2*r*cosine + 1)
      call solid_legendre(steps, (1 - r*cosine)/distance, r*sqrt(1 - cosine**2)/distance, &
                          fade((distance/excision_radius)**2), p)
      filling = 0
      do i = 1, lanes
         if (.not. is_excised(r(i), cosine, excision_radius)) cycle
         call locate(edges, distance(i), interval, x)
         weights = lagrange(x)
         do column = 1, size(orders)
            m = abs(orders(column))
            if (m > ubound(p, 3)) cycle
            filling(i, column) = at_point(m, ubound(p, 2), companion(:, :, column, interval), weights, p(:, :, m), i)
         end do
      end do
   end subroutine sample_filling

   !> One column's sum over the degrees and the nodes, with the Legendre functions of the given lane.
   pure real(dp) function at_point(m, top, modes, weights, p, lane)
      integer, intent(in) :: m, top, lane
      real(dp), intent(in) :: modes(lanes, 0:top), weights(lanes), p(lanes, 0:top)
      real(dp) :: radial(lanes)
      integer :: l, n

      radial = 0
      do l = m, top
         !$omp simd
         do n = 1, lanes
            radial(n) = radial(n) + modes(n, l)*p(lane, l)
         end do
      end do
      at_point = lane_sum(weights*radial)
   end function at_point

   !> In halves, as the vector registers add.
   pure real(dp) function lane_sum(terms)
      real(dp), intent(in) :: terms(lanes)
      real(dp) :: half(4)
      half = terms(:4) + terms(5:)
      lane_sum = (half(1) + half(3)) + (half(2) + half(4))
   end function lane_sum
end module cocalf_filling
