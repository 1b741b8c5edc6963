!> Quadrature and interpolation on one radial interval, mapped to -1 <= x <= 1.
module cocalf_interval
   use cocalf_kinds, only: dp, lanes, pi
   implicit none(type, external)
   private
   public :: gauss_legendre, radii, locate, lagrange, hermite, lagrange_monomials

   !> The Gauss-Legendre rule of order lanes, which is symmetric about 0.
   real(dp), parameter :: half_nodes(4) = &
      [0.18343464249564980_dp, 0.52553240991632899_dp, 0.79666647741362674_dp, 0.96028985649753623_dp]
   real(dp), parameter :: half_weights(4) = &
      [0.36268378337836198_dp, 0.31370664587788729_dp, 0.22238103445337447_dp, 0.10122853629037626_dp]
   real(dp), parameter, public :: node(lanes) = [-half_nodes(4:1:-1), half_nodes]
   real(dp), parameter, public :: node_weight(lanes) = [half_weights(4:1:-1), half_weights]
contains
   !> Gauss-Legendre nodes in rising order, and their weights, by Newton's method on P_n.
   pure subroutine gauss_legendre(x, w)
      real(dp), intent(out) :: x(:), w(:)
      real(dp), dimension(size(x)) :: p, below, lowest, slope
      integer :: n, i, l, step

      n = size(x)
      x = [(-cos(pi*(i - 0.25_dp)/(n + 0.5_dp)), i=1, n)]
      do step = 1, 5  ! this start has three digits, and each step doubles them
         below = 0
         p = 1
         do l = 1, n
            lowest = below
            below = p
            p = (2 - 1.0_dp/l)*x*below - (1 - 1.0_dp/l)*lowest
         end do
         slope = n*(below - x*p)/(1 - x**2)
         x = x - p/slope
      end do
      w = 2/((1 - x**2)*slope**2)
   end subroutine gauss_legendre

   !> The radii of the nodes between two edges.
   pure function radii(left, right) result(r)
      real(dp), intent(in) :: left, right
      real(dp) :: r(lanes)
      r = (left + right)/2 + (right - left)/2*node
   end function radii

   !> The interval that holds r (the nearest, if none does), and the place x of r in it.
   pure subroutine locate(edges, r, interval, x)
      real(dp), intent(in) :: edges(0:), r
      integer, intent(out) :: interval
      real(dp), intent(out) :: x
      interval = 1 + count(edges(1:ubound(edges, 1) - 1) < r)
      x = (2*r - edges(interval - 1) - edges(interval))/(edges(interval) - edges(interval - 1))
   end subroutine locate

   !> The Lagrange polynomials of the nodes, at x.
   pure function lagrange(x) result(basis)
      real(dp), intent(in) :: x
      real(dp) :: basis(lanes)
      integer :: i, j
      real(dp), parameter :: gaps(lanes, lanes) = &
         reshape([((merge(1.0_dp, node(i) - node(j), i == j), j=1, lanes), i=1, lanes)], [lanes, lanes])
      real(dp), parameter :: normalisation(lanes) = 1/product(gaps, 1)
      real(dp) :: above

      basis(1) = 1
      do i = 2, lanes
         basis(i) = basis(i - 1)*(x - node(i - 1))
      end do
      above = 1
      do i = lanes, 1, -1
         basis(i) = basis(i)*above*normalisation(i)
         above = above*(x - node(i))
      end do
   end function lagrange

   !> Hermite's weights at x, for the values (column 1) and slopes (column 2) at the nodes, and their derivatives.
   pure subroutine hermite(x, weights, derivatives)
      real(dp), intent(in) :: x
      real(dp), intent(out) :: weights(lanes, 2), derivatives(lanes, 2)
      real(dp), parameter :: own_slope(lanes) = node/(1 - node**2)  ! l_i'(x_i), from Legendre's equation
      real(dp) :: basis(lanes), slope(lanes), gap(lanes), monomials(lanes, 0:lanes - 1)
      integer :: k

      basis = lagrange(x)
      monomials = lagrange_monomials()
      slope = 0
      do k = lanes - 1, 1, -1
         slope = slope*x + k*monomials(:, k)
      end do
      gap = x - node
      weights(:, 1) = (1 - 2*own_slope*gap)*basis**2
      weights(:, 2) = gap*basis**2
      derivatives(:, 1) = 2*basis*((1 - 2*own_slope*gap)*slope - own_slope*basis)
      derivatives(:, 2) = basis*(2*gap*slope + basis)
   end subroutine hermite

   !> The coefficient of x^k in the Lagrange polynomial of node i, as element (i, k).
   pure function lagrange_monomials() result(monomials)
      real(dp) :: monomials(lanes, 0:lanes - 1)
      real(dp), parameter :: legendre(0:lanes) = [35, 0, -1260, 0, 6930, 0, -12012, 0, 6435]  ! 128 P_8
      real(dp) :: at_own_node(lanes)
      integer :: k

      ! Divide P_8, which vanishes at every node, by x - x_i.
      monomials(:, lanes - 1) = legendre(lanes)
      at_own_node = legendre(lanes)
      do k = lanes - 1, 1, -1
         monomials(:, k - 1) = legendre(k) + node*monomials(:, k)
         at_own_node = at_own_node*node + monomials(:, k - 1)
      end do
      monomials = monomials*spread(1/at_own_node, 2, lanes)
   end function lagrange_monomials
end module cocalf_interval
