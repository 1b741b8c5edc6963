!> The volume integral of the free Green's function, mode by mode, for a source S that is a polynomial on each interval:
!>
!>     a(r) = -1/(2l+1) int^r S s (s/r)^(l+1) ds,      b(r) = -1/(2l+1) int_r S s (r/s)^l ds,
!>     u = a + b,      u' = (l b - (l+1) a)/r,      Lap u = S.
module cocalf_volume_integral
   use cocalf_kinds, only: dp, lanes
   use cocalf_interval, only: gauss_legendre, radii, lagrange
   implicit none(type, external)
   private
   public :: green_tables, volume_integral

   !> In a table, column j <= lanes holds the weights of the source at node j, and the last column those of the
   !> value that enters the interval. Of the two parts, a is carried outward and b inward.
   integer, parameter, public :: entering = lanes + 1
   integer, parameter :: part_a = 1, part_b = 2
   integer, parameter :: n_gauss = 16  !! in each gap: exact to degree 31, for the source's 7 and the kernel's power
contains
   !> Weights that give a and b at the nodes, and at the edge where each leaves the interval.
   subroutine green_tables(edges, at_nodes, at_exit)
      real(dp), intent(in) :: edges(0:)
      real(dp), contiguous, intent(out) :: at_nodes(:, :, :, 0:, :)  !! (lanes, entering, part, l, interval)
      real(dp), contiguous, intent(out) :: at_exit(0:, :, :, :)      !! (l, entering, part, interval)
      real(dp) :: x(n_gauss), w(n_gauss), r(lanes), weights(entering, lanes + 1, 0:ubound(at_exit, 1))
      integer :: i, l

      call gauss_legendre(x, w)
      !$omp parallel do private(r, weights, l)
      do i = 1, ubound(edges, 1)
         r = radii(edges(i - 1), edges(i))
         call march([edges(i - 1), r, edges(i)], x, w, weights)
         do l = 0, ubound(at_exit, 1)
            at_nodes(:, :, part_a, l, i) = transpose(weights(:, :lanes, l))
            at_exit(l, :, part_a, i) = weights(:, lanes + 1, l)
         end do
         call march([edges(i), r(lanes:1:-1), edges(i - 1)], x, w, weights)
         do l = 0, ubound(at_exit, 1)
            at_nodes(:, :, part_b, l, i) = transpose(weights(:, lanes:1:-1, l))
            at_exit(l, :, part_b, i) = weights(:, lanes + 1, l)
         end do
      end do
   end subroutine green_tables

   !> Carry a (if the stops rise) or b (if they fall) across an interval. The kernel has a kink at s = r, so each gap
   !> between stops gets a Gauss rule of its own.
   pure subroutine march(stops, x, w, weights)
      real(dp), intent(in) :: stops(0:lanes + 1), x(n_gauss), w(n_gauss)
      real(dp), contiguous, intent(out) :: weights(:, :, 0:)  !! (entering, stop, l)
      real(dp) :: running(entering, 0:ubound(weights, 3)), basis(lanes, n_gauss), gained(lanes)
      real(dp) :: s(n_gauss), ratio(n_gauss), kernel(n_gauss), step, decay, from, to
      logical :: outward
      integer :: gap, g, l

      outward = stops(1) > stops(0)
      running = 0
      running(entering, :) = 1
      do gap = 1, lanes + 1
         from = stops(gap - 1)
         to = stops(gap)
         s = (from + to)/2 + (to - from)/2*x
         do g = 1, n_gauss
            basis(:, g) = lagrange((2*s(g) - stops(0) - stops(lanes + 1))/abs(stops(lanes + 1) - stops(0)))
         end do
         ratio = min(s, to)/max(s, to)
         step = min(from, to)/max(from, to)
         kernel = -abs(to - from)/2*w*s*merge(ratio, 1.0_dp, outward)
         decay = merge(step, 1.0_dp, outward)
         do l = 0, ubound(weights, 3)
            gained = 0
            do g = 1, n_gauss
               gained = gained + kernel(g)*basis(:, g)
            end do
            running(:, l) = decay*running(:, l)
            running(:lanes, l) = running(:lanes, l) + gained/(2*l + 1)
            kernel = kernel*ratio
            decay = decay*step
         end do
         weights(:, gap, :) = running
      end do
   end subroutine march

   !> u and u' at the nodes, for every column (an azimuthal function of a field) of the source. The results may end
   !> before the source's last interval, and the source before the tables' last degree.
   subroutine volume_integral(edges, at_nodes, at_exit, source, from_outside, u, slope)
      real(dp), intent(in) :: edges(0:)
      real(dp), contiguous, intent(in) :: at_nodes(:, :, :, 0:, :), at_exit(0:, :, :, :)
      real(dp), contiguous, intent(in) :: source(:, 0:, :, :)                  !! (lanes, l, column, interval)
      real(dp), contiguous, intent(in) :: from_outside(:, :)                   !! b on the last edge, (l, column)
      real(dp), contiguous, intent(out) :: u(:, 0:, :, :), slope(:, 0:, :, :)  !! as the source
      real(dp) :: at_edges(size(source, 2), size(source, 3), 2, 0:size(source, 4))  ! (l, column, part, edge)
      integer :: i, column, last

      last = size(source, 4)
      at_edges(:, :, part_a, 0) = 0
      at_edges(:, :, part_b, last) = 0
      at_edges(:size(from_outside, 1), :, part_b, last) = from_outside
      !$omp parallel private(i)
      !$omp do
      do i = 1, last
         call gain(at_exit(:, :, :, i), source(:, :, :, i), at_edges(:, :, part_a, i), at_edges(:, :, part_b, i - 1))
      end do
      !$omp do
      do column = 1, size(source, 3)
         call carry(at_exit, column, at_edges)
      end do
      !$omp do
      do i = 1, size(u, 4)
         call fill(radii(edges(i - 1), edges(i)), at_nodes(:, :, :, :, i), source(:, :, :, i), &
                   at_edges(:, :, part_a, i - 1), at_edges(:, :, part_b, i), u(:, :, :, i), slope(:, :, :, i))
      end do
      !$omp end do nowait
      !$omp end parallel
   end subroutine volume_integral

   !> What a and b gain across an interval.
   pure subroutine gain(at_exit, source, of_a, of_b)
      real(dp), contiguous, intent(in) :: at_exit(:, :, :)  !! (l, entering, part)
      real(dp), contiguous, intent(out) :: of_a(:, :), of_b(:, :)
      real(dp), intent(in) :: source(lanes, size(of_a, 1), size(of_a, 2))
      real(dp) :: a, b
      integer :: l, column, j

      do column = 1, size(of_a, 2)
         !$omp simd private(a, b)
         do l = 1, size(of_a, 1)
            a = 0
            b = 0
            !GCC$ unroll 8
            do j = 1, lanes
               a = a + at_exit(l, j, part_a)*source(j, l, column)
               b = b + at_exit(l, j, part_b)*source(j, l, column)
            end do
            of_a(l, column) = a
            of_b(l, column) = b
         end do
      end do
   end subroutine gain

   !> From the gains of one column to a and b themselves, at every edge.
   pure subroutine carry(at_exit, column, at_edges)
      real(dp), contiguous, intent(in) :: at_exit(:, :, :, :)
      integer, intent(in) :: column
      real(dp), contiguous, intent(inout) :: at_edges(:, :, :, 0:)
      integer :: up, down, n

      n = size(at_edges, 1)
      do up = 1, ubound(at_edges, 4)
         down = ubound(at_edges, 4) + 1 - up
         at_edges(:, column, part_a, up) = at_edges(:, column, part_a, up) &
                                           + at_exit(:n, entering, part_a, up)*at_edges(:, column, part_a, up - 1)
         at_edges(:, column, part_b, down - 1) = at_edges(:, column, part_b, down - 1) &
                                                 + at_exit(:n, entering, part_b, down)*at_edges(:, column, part_b, down)
      end do
   end subroutine carry

   !> u and u' at the nodes of an interval, from its source and from the a and b that enter it. The arrays are passed
   !> in the order of memory, whose speed limits this more than the sums do.
   pure subroutine fill(r, at_nodes, source, from_below, from_above, u, slope)
      real(dp), contiguous, intent(in) :: from_below(0:, :), from_above(0:, :)
      real(dp), intent(in) :: r(lanes), at_nodes(lanes, entering, 2, 0:ubound(from_below, 1))
      real(dp), intent(in) :: source(lanes, 0:ubound(from_below, 1), size(from_below, 2))
      real(dp), dimension(lanes, 0:ubound(from_below, 1), size(from_below, 2)), intent(out) :: u, slope
      real(dp) :: a, b, inverse(lanes)
      integer :: l, column, j, n

      inverse = 1/r
      do column = 1, size(source, 3)
         do l = 0, ubound(source, 2)
            !$omp simd private(a, b)
            do n = 1, lanes
               a = at_nodes(n, entering, part_a, l)*from_below(l, column)
               b = at_nodes(n, entering, part_b, l)*from_above(l, column)
               !GCC$ unroll 8
               do j = 1, lanes
                  a = a + at_nodes(n, j, part_a, l)*source(j, l, column)
                  b = b + at_nodes(n, j, part_b, l)*source(j, l, column)
               end do
               u(n, l, column) = a + b
               slope(n, l, column) = (l*b - (l + 1)*a)*inverse(n)
            end do
         end do
      end do
   end subroutine fill
end module cocalf_volume_integral
