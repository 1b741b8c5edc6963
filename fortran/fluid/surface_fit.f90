!> Surface-fitted quadrature. h is smooth through the star's surface, but rho and p are not, there or at a joint of the
!> equation of state. Along each ray they are therefore integrated on sub-nodes that end at those places, and projected
!> on the interval's polynomials:
!>
!>     rho_i = int rho l_i dr / w_i,      so that      sum_i w_i rho_i f(r_i) = int rho f dr    for a smooth f.
!>
!> The results are quadrature weights: signed, and not zero beyond the surface.
module cocalf_surface_fit
   use cocalf_kinds, only: dp, lanes
   use cocalf_interval, only: node, node_weight, gauss_legendre, lagrange_monomials
   use cocalf_eos, only: thermodynamics, is_table, of_density, of_pressure, of_response, n_matter
   implicit none(type, external)
   private
   public :: project_matter, find_surface

   !> How a ray ends: at h = 1; at a minimum of h above 1; or at the last edge, with h still falling.
   integer, parameter :: closed = 0, leaking = 1, unbounded = 2
   !> Of the polynomial through an interval's nodes. Its coefficients c(0:degree) are those of x^k, on -1 <= x <= 1.
   integer, parameter :: degree = lanes - 1
   !> Sub-nodes between two joints. Their sums are taken as two whole vectors.
   integer, parameter :: n_sub = 2*lanes
contains
   subroutine project_matter(pieces, joints, edges, enthalpy_excess, matter, surface, ending)
      real(dp), contiguous, intent(in) :: pieces(:, :)
      real(dp), intent(in) :: joints(:)                             !! values of h - 1 to split at, falling
      real(dp), intent(in) :: edges(0:)
      real(dp), contiguous, intent(in) :: enthalpy_excess(:, :, :)  !! (lanes, ray, interval)
      real(dp), contiguous, intent(out) :: matter(:, :, :, :)       !! the same, for rho, p and d rho/dh
      real(dp), intent(out) :: surface(:)                           !! (ray)
      integer, intent(out) :: ending(:)                             !! (ray)
      real(dp) :: monomials(lanes, 0:degree), c(0:degree, size(enthalpy_excess, 3)), moments(0:degree, n_matter)
      real(dp) :: depth(n_sub), weight(n_sub), jumps(size(joints)), x
      integer :: ray, i, last, quantity

      monomials = lagrange_monomials()
      ! Sub-nodes crowd quadratically toward a piece's outer end, where rho goes as a fractional power of the depth.
      call gauss_legendre(depth, weight)
      weight = weight*(1 + depth)/2
      depth = ((1 + depth)/2)**2
      jumps = density_jumps(pieces, joints)
      !$omp parallel do private(c, moments, x, i, last, quantity)
      do ray = 1, size(enthalpy_excess, 2)
         call trace(monomials, edges, enthalpy_excess(:, ray, :), c, last, x, surface(ray), ending(ray))
         matter(:, ray, last + 1:, :) = 0
         do i = 1, last
            call integrate_interval(pieces, joints, jumps, depth, weight, c(:, i), merge(x, 1.0_dp, i == last), moments)
            if (i == last .and. ending(ray) == closed) then
               call add_jump(sum(jumps, joints <= 0), c(:, i), x, moments(:, of_response))
            end if
            do quantity = 1, n_matter
               matter(:lanes, ray, i, quantity) = matmul(monomials, moments(:, quantity))/node_weight
            end do
         end do
      end do
   end subroutine project_matter

   !> By how much rho rises across each joint. Only a table's does.
   pure function density_jumps(pieces, joints) result(jumps)
      real(dp), contiguous, intent(in) :: pieces(:, :)
      real(dp), intent(in) :: joints(:)
      real(dp), dimension(size(joints)) :: jumps, below, pressure, response
      ! Each side is sampled some 50 roundings away. The absolute nudge serves the joint at the surface, which is 0.
      real(dp), parameter :: nudge = 1e-14_dp, nudge_at_surface = 1e-100_dp
      ! A continuous rho rises across the nudges too, but by less than this.
      real(dp), parameter :: least_share = 1e-9_dp, least_jump = 1e-50_dp

      jumps = 0
      if (.not. is_table(pieces)) return
      call thermodynamics(pieces, joints*(1 + nudge) + nudge_at_surface, jumps, pressure, response)
      call thermodynamics(pieces, joints*(1 - nudge), below, pressure, response)
      jumps = merge(jumps - below, 0.0_dp, jumps - below > least_share*jumps + least_jump)
   end function density_jumps

   !> A jump of rho at x is a delta function in d rho/dh.
   pure subroutine add_jump(jump, c, x, moments)
      real(dp), intent(in) :: jump, c(0:degree), x
      real(dp), intent(inout) :: moments(0:degree)
      real(dp) :: term
      integer :: k

      if (.not. jump > 0) return
      term = -horner(derivative(c), x)
      if (.not. term > 1e-9_dp*abs(c(0))) return  ! where h is flat, as at a cusp, the delta function has no bound
      term = jump/term
      do k = 0, degree
         moments(k) = moments(k) + term
         term = term*x
      end do
   end subroutine add_jump

   !> Where each ray leaves the star, and dh/dr and h - 1 there.
   pure subroutine find_surface(edges, enthalpy_excess, surface, slope, ending, level)
      real(dp), intent(in) :: edges(0:), enthalpy_excess(:, :, :)  !! (lanes, ray, interval)
      real(dp), intent(out) :: surface(:), slope(:), level(:)
      integer, intent(out) :: ending(:)
      real(dp) :: monomials(lanes, 0:degree), c(0:degree, size(enthalpy_excess, 3)), x
      integer :: ray, last

      monomials = lagrange_monomials()
      do ray = 1, size(enthalpy_excess, 2)
         call trace(monomials, edges, enthalpy_excess(:, ray, :), c, last, x, surface(ray), ending(ray))
         level(ray) = horner(c(:, last), x)
         ! Beyond the surface h can be wild. An interval with no node in the star knows less of it than the one below.
         if (last > 1 .and. x < node(1)) then
            last = last - 1
            x = (2*surface(ray) - edges(last - 1) - edges(last))/(edges(last) - edges(last - 1))
         end if
         slope(ray) = horner(derivative(c(:, last)), x)*2/(edges(last) - edges(last - 1))
      end do
   end subroutine find_surface

   !> Follow a ray to the first root of h = 1. Without one, stop where h turns upward again, which is where the root
   !> vanished: the matter then stays continuous through mass shedding, and the iteration can settle and report it.
   pure subroutine trace(monomials, edges, enthalpy_excess, c, last, x, surface, ending)
      real(dp), intent(in) :: monomials(lanes, 0:degree), edges(0:), enthalpy_excess(:, :)
      real(dp), intent(out) :: c(0:degree, size(enthalpy_excess, 2))  !! the polynomials, up to interval last
      integer, intent(out) :: last, ending
      real(dp), intent(out) :: x, surface
      real(dp) :: turn, outskirts

      ending = unbounded
      outskirts = enthalpy_excess(1, 1)/4  ! a ripple further in is not the saddle
      do last = 1, size(enthalpy_excess, 2)
         c(:, last) = matmul(enthalpy_excess(:lanes, last), monomials)
         x = descent(c(:, last), 0.0_dp, -1.0_dp, 1.0_dp)
         if (x < 1) then
            ending = closed
         else if (minval(enthalpy_excess(:, last)) < outskirts) then
            turn = descent(-derivative(c(:, last)), 0.0_dp, descent(c(:, last), outskirts, -1.0_dp, 1.0_dp), 1.0_dp)
            if (turn < 1) then
               x = descent(c(:, last), 0.0_dp, -1.0_dp, turn)
               ending = merge(closed, leaking, x < turn)
            end if
         end if
         if (ending /= unbounded .or. last == size(enthalpy_excess, 2)) exit
      end do
      surface = edges(last - 1) + (edges(last) - edges(last - 1))*(x + 1)/2
   end subroutine trace

   !> int x^k (rho, p, d rho/dh) dx from -1 to the given end, in one piece between each two joints.
   pure subroutine integrate_interval(pieces, joints, jumps, depth, weight, c, last, moments)
      real(dp), contiguous, intent(in) :: pieces(:, :)
      real(dp), intent(in) :: joints(:), jumps(:), depth(n_sub), weight(n_sub), c(0:degree), last
      real(dp), intent(out) :: moments(0:degree, n_matter)
      real(dp) :: x(n_sub), enthalpy_excess(n_sub), terms(n_sub, n_matter), power(n_sub)
      real(dp) :: sums(lanes, 0:degree, n_matter), from, to, lowest
      integer :: joint, k, quantity

      sums = 0
      moments = 0
      from = -1
      lowest = horner(c, last)
      do joint = 1 + count(joints >= horner(c, from)), size(joints) + 1
         to = last
         if (joint <= size(joints)) then
            if (joints(joint) > lowest) to = descent(c, joints(joint), from, last)
         end if
         x = to - (to - from)*depth
         enthalpy_excess = c(degree)
         do k = degree - 1, 0, -1
            enthalpy_excess = enthalpy_excess*x + c(k)
         end do
         call thermodynamics(pieces, enthalpy_excess, &
                             terms(:, of_density), terms(:, of_pressure), terms(:, of_response))
         power = (to - from)*weight
         do k = 0, degree
            do quantity = 1, n_matter
               sums(:, k, quantity) = sums(:, k, quantity) + power(:lanes)*terms(:lanes, quantity) &
                                      + power(lanes + 1:)*terms(lanes + 1:, quantity)
            end do
            power = power*x
         end do
         if (to >= last) exit
         if (joints(joint) > 0) call add_jump(jumps(joint), c, to, moments(:, of_response))
         from = to
      end do
      moments = moments + sum(sums, 1)
   end subroutine integrate_interval

   !> The first x between from and to at which the polynomial has fallen to the level; to, if it does not.
   pure real(dp) function descent(c, level, from, to) result(x)
      real(dp), intent(in) :: c(0:degree), level, from, to
      real(dp) :: samples(lanes), excess(lanes), slope(0:degree), low, high, residual, change
      integer :: i, step

      x = from
      if (horner(c, from) <= level) return
      ! The bracket is sought midway between the Gauss nodes and at the end, which makes one vector of samples.
      samples = from + (to - from)*[(node(:degree) + node(2:) + 2)/4, 1.0_dp]
      excess = c(degree)
      do i = degree - 1, 0, -1
         excess = excess*samples + c(i)
      end do
      x = to
      i = findloc(excess <= level, .true., 1)
      if (i == 0) return
      low = merge(from, samples(max(i - 1, 1)), i == 1)
      high = samples(i)
      slope = derivative(c)
      x = (low + high)/2
      do step = 1, 60  ! Newton's method, kept inside the bracket; 60 halvings alone would reach round-off
         residual = horner(c, x) - level
         if (residual > 0) then
            low = x
         else
            high = x
         end if
         change = -residual/min(horner(slope, x), -tiny(x))
         if (abs(change) < 1e-8_dp) then  ! the error after this step is its square
            x = min(max(x + change, low), high)
            return
         end if
         x = x + change
         if (.not. (x > low .and. x < high)) x = (low + high)/2
      end do
   end function descent

   pure real(dp) function horner(c, x) result(total)
      real(dp), intent(in) :: c(0:degree), x
      integer :: k
      total = c(degree)
      do k = degree - 1, 0, -1
         total = total*x + c(k)
      end do
   end function horner

   pure function derivative(c) result(slope)
      real(dp), intent(in) :: c(0:degree)
      real(dp) :: slope(0:degree)
      integer :: k
      slope = [(k*c(k), k=1, degree), 0.0_dp]
   end function derivative
end module cocalf_surface_fit
