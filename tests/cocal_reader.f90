!> A reader of COCAL's files, made from the description of their format alone. It shares nothing with cocalf.
!>
!>     cocal_reader A|B < points
!>
!> Run in the folder, it prints for each global point: psi, alpha, beta^i, K_ij, rho, p, h, v^i; and then K_ij and v^i
!> again, as older readers form them by differentiating beta and Phi.
module cocal_files
   use, intrinsic :: iso_fortran_env, only: dp => real64
   implicit none(type, external)
   private
   public :: dp, patch, read_patch, metric_at, matter_at

   real(dp), parameter :: pi = acos(-1.0_dp), small_step = 1e-5_dp

   type :: patch
      integer :: nr, nt, np, nrf, pieces
      character(len=2) :: flow
      real(dp) :: rc, rb, rs = 1, d = 0, omega, constant, r0, exponent = 0
      real(dp), allocatable :: r(:), metric(:, :, :, :), fluid(:, :, :, :), sigma(:, :, :, :)
      real(dp), dimension(0:10) :: top_q, top_h, kappa, gamma
   end type patch
contains
   integer function opened(stem, number, ending) result(unit)
      character(len=*), intent(in) :: stem, ending
      integer, intent(in) :: number
      open (newunit=unit, file=stem//"_mpt"//achar(48 + number)//ending, status="old", action="read")
   end function opened

   !> Append n intervals s k, ..., s k^n that sum to the length.
   subroutine geometric(r, last, s, n, length)
      real(dp), intent(inout) :: r(0:)
      integer, intent(inout) :: last
      real(dp), value :: s, length
      integer, intent(in) :: n
      real(dp) :: low, high, k
      integer :: i, step

      low = 0
      high = 4
      do step = 1, 60
         k = (low + high)/2
         if (s*sum([(k**i, i=1, n)]) > length) then
            high = k
         else
            low = k
         end if
      end do
      do i = 1, n
         r(last + i) = r(last + i - 1) + s*k**i
      end do
      last = last + n
   end subroutine geometric

   subroutine uniform(r, last, s, n)
      real(dp), intent(inout) :: r(0:)
      integer, intent(inout) :: last
      real(dp), intent(in) :: s
      integer, value :: n
      integer :: i
      r(last + 1:last + n) = r(last) + [(i*s, i=1, n)]
      last = last + n
   end subroutine uniform

   subroutine grid_a(p, nr1, nrm)
      type(patch), intent(inout) :: p
      integer, intent(in) :: nr1, nrm
      integer :: last

      last = 0
      call uniform(p%r, last, p%rs/p%nrf, p%nrf)
      call geometric(p%r, last, p%rs/p%nrf, nr1 - p%nrf, 1 - p%rs)
      call uniform(p%r, last, 1.0_dp/nr1, nrm - nr1)
      call geometric(p%r, last, 1.0_dp/nr1, nr1, 2*p%rc)
      call geometric(p%r, last, p%r(last) - p%r(last - 1), p%nr - nrm - nr1, p%rb - 3*p%rc)
   end subroutine grid_a

   subroutine grid_b(p)
      type(patch), intent(inout) :: p
      real(dp) :: s, beyond
      integer :: last, n1, n2

      p%rs = 1
      s = 1.0_dp/p%nrf
      n1 = p%nrf + int(0.25_dp/s)
      n2 = n1 + int(3.75_dp/(2*s))
      last = 0
      call uniform(p%r, last, s, n1)
      call uniform(p%r, last, 2*s, n2 - n1)
      if (minval(abs(p%r(:n2) - p%rc)) > 1e-14_dp) then
         last = count(p%r(:n2) < p%rc) + 1
         beyond = p%r(last - 1)
         p%r(last - 1:last) = [p%rc, beyond]
         call uniform(p%r, last, 2*s, n2 - last)
      end if
      call geometric(p%r, last, 2*s, p%nr - n2, p%rb - p%r(n2))
   end subroutine grid_b

   subroutine read_eos(p, number)
      type(patch), intent(inout) :: p
      integer, intent(in) :: number
      real(dp), parameter :: g = 6.67428e-8_dp, c = 2.99792458e10_dp, sun = 1.98892e33_dp
      real(dp), parameter :: density_unit = sun/(g*sun/c**2)**3
      real(dp) :: rho, pressure, top(0:10)
      integer :: unit, i, n, own

      unit = opened("peos_parameter", number, ".dat")
      read (unit, "(8x, i5)") n
      read (unit, "(2e13.5)") rho, pressure, (top(i), p%gamma(i), i=n, 0, -1)
      close (unit)
      p%pieces = n
      own = count(top(1:n - 1) < rho) + 1
      top(:n) = top(:n)/density_unit
      p%kappa(own) = pressure/(density_unit*c**2)/(rho/density_unit)**p%gamma(own)
      do i = own + 1, n
         p%kappa(i) = p%kappa(i - 1)*top(i - 1)**(p%gamma(i - 1) - p%gamma(i))
      end do
      do i = own - 1, 0, -1
         p%kappa(i) = p%kappa(i + 1)*top(i)**(p%gamma(i + 1) - p%gamma(i))
      end do
      p%top_q(:n) = p%kappa(:n)*top(:n)**(p%gamma(:n) - 1)
      p%top_h(0) = 1
      do i = 1, n
         p%top_h(i) = p%top_h(i - 1) + p%gamma(i)/(p%gamma(i) - 1)*(p%top_q(i) - p%top_q(i - 1))
      end do
   end subroutine read_eos

   !> Leaves the file open after the last node.
   integer function read_nodes(stem, number, counts, form, values) result(unit)
      character(len=*), intent(in) :: stem, form
      integer, intent(in) :: number, counts(:)
      real(dp), intent(out) :: values(:, :, :, :)
      integer :: header(size(counts)), i, j, k

      unit = opened(stem, number, ".las")
      read (unit, "(3i5)") header
      if (any(header /= counts)) error stop "a header disagrees with the parameters"
      do k = 1, size(values, 4)
         do j = 1, size(values, 3)
            do i = 1, size(values, 2)
               read (unit, form) values(:, i, j, k)
            end do
         end do
      end do
   end function read_nodes

   subroutine read_fluid(p, number)
      type(patch), intent(inout) :: p
      integer, intent(in) :: number
      integer :: unit, columns

      ! q, Phi, s^i, grad Phi
      allocate (p%fluid(8, 0:p%nrf, 0:p%nt, 0:p%np), p%sigma(1, 0:0, 0:p%nt, 0:p%np), source=0.0_dp)
      columns = merge(1, merge(2, 5, p%flow == "IR"), p%flow == "CO")
      unit = read_nodes("bnsflu_3D", number, [p%nrf, p%nt, p%np], "(1p, 5e20.12)", p%fluid(:columns, :, :, :))
      read (unit, "(1p, 3e20.12)") p%omega, p%constant, p%r0
      if (p%flow == "SP") read (unit, "(1p, e20.12)") p%exponent
      close (unit)
      close (read_nodes("bnssur_3D", number, [p%nt, p%np], "(1p, e20.12)", p%sigma))
      if (p%flow == "CO") return
      close (read_nodes("bnsdvep_3D", number, [p%nrf, p%nt, p%np], "(1p, 3e20.12)", p%fluid(6:, :, :, :)))
   end subroutine read_fluid

   subroutine read_patch(p, number, grid, flow)
      type(patch), intent(out) :: p
      integer, intent(in) :: number
      character(len=1), intent(in) :: grid
      character(len=2), intent(inout) :: flow  !! that of patch 1
      integer :: unit, nrm, nr1, ne, nd, last

      unit = opened("rnspar", number, ".dat")
      read (unit, "(3i5/i5/5x, i5, 3x, a2)") p%nr, p%nt, p%np, p%nrf, nrm, p%flow
      allocate (p%r(0:p%nr), p%metric(11, 0:p%nr, 0:p%nt, 0:p%np))
      read (unit, "(1p, 3e10.3)") p%r(0), p%rc, p%rb
      close (unit)
      if (number == 1) flow = p%flow
      p%flow = flow
      close (read_nodes("bnsgra_3D", number, [p%nr, p%nt, p%np], "(1p, 5e20.12)", p%metric(:5, :, :, :)))
      close (read_nodes("bnsgra_Kij_3D", number, [p%nr, p%nt, p%np], "(1p, 6e23.15)", p%metric(6:, :, :, :)))
      if (number == 3) then
         last = 0
         call uniform(p%r, last, 1.0_dp/p%nrf, nrm)
         call geometric(p%r, last, 1.0_dp/p%nrf, p%nr - nrm, p%rb - p%rc)
         return
      end if
      unit = opened("rnspar_surf", number, ".dat")
      read (unit, "(i5)") nr1
      close (unit)
      unit = opened("r_surf", number, ".dat")
      read (unit, "(1p, e23.15)") p%rs
      close (unit)
      if (grid == "A") call grid_a(p, nr1, nrm)
      if (grid == "B") call grid_b(p)
      unit = opened("bin_ex_par", number, ".dat")
      read (unit, "(2i5)") ne, nd
      close (unit)
      p%d = p%r(ne + nd)
      call read_eos(p, number)
      call read_fluid(p, number)
   end subroutine read_patch

   !> The first of up to four nodes round x, and their Lagrange weights.
   pure subroutine stencil(nodes, x, first, weights)
      real(dp), intent(in) :: nodes(0:), x
      integer, intent(out) :: first
      real(dp), allocatable, intent(out) :: weights(:)
      integer :: i, j, n

      n = min(size(nodes), 4)
      first = max(min(count(nodes <= x) - 2, size(nodes) - n), 0)
      allocate (weights(0:n - 1), source=1.0_dp)
      do i = 0, n - 1
         do j = 0, n - 1
            if (j /= i) weights(i) = weights(i)*(x - nodes(first + j))/(nodes(first + i) - nodes(first + j))
         end do
      end do
   end subroutine stencil

   pure function interpolate(p, values, radii, x) result(f)
      type(patch), intent(in) :: p
      real(dp), intent(in) :: values(:, 0:, 0:, 0:), radii(0:), x(3)
      real(dp) :: f(size(values, 1))
      real(dp), allocatable :: a(:), b(:), c(:)
      integer :: i, j, k, i0, j0, k0

      call stencil(radii, norm2(x), i0, a)
      call stencil([(j*pi/p%nt, j=0, p%nt)], atan2(norm2(x(:2)), x(3)), j0, b)
      call stencil([(2*k*pi/p%np, k=-2, p%np + 2)], modulo(atan2(x(2), x(1)), 2*pi), k0, c)
      f = 0
      do k = 0, 3
         do j = 0, 3
            do i = 0, size(a) - 1
               f = f + a(i)*b(j)*c(k)*values(:, i0 + i, j0 + j, modulo(k0 + k - 2, p%np))
            end do
         end do
      end do
   end function interpolate

   pure function nudge(axis) result(step)
      integer, intent(in) :: axis
      real(dp) :: step(3)
      step = 0
      step(axis) = small_step
   end function nudge

   !> psi, alpha, beta^i, R0 K_ij/psi^4; and the last again, from beta.
   pure function metric_at(p, x) result(f)
      type(patch), intent(in) :: p
      real(dp), intent(in) :: x(3)
      real(dp) :: f(17), s(3, 3), divergence
      integer :: i

      f(:11) = interpolate(p, p%metric, p%r, x)
      do i = 1, 3
         s(:, i) = (interpolate(p, p%metric(3:5, :, :, :), p%r, x + nudge(i)) &
                    - interpolate(p, p%metric(3:5, :, :, :), p%r, x - nudge(i)))/(2*small_step)
      end do
      divergence = s(1, 1) + s(2, 2) + s(3, 3)
      s = s + transpose(s)
      f(12:) = ([s(1, :), s(2, 2:), s(3, 3)] - [1, 0, 0, 1, 0, 1]*2*divergence/3)/(2*f(2))
   end function metric_at

   pure function fluid_at(p, x, inside) result(f)
      type(patch), intent(in) :: p
      real(dp), intent(in) :: x(3)
      logical, intent(in) :: inside  !! whether to give zeros beyond the surface
      real(dp) :: f(8), sigma(1)
      sigma = interpolate(p, p%sigma, [0.0_dp], x)
      f = interpolate(p, p%fluid, p%r(:p%nrf), x/sigma(1))
      if (inside .and. norm2(x) > sigma(1)*p%rs) f = 0
   end function fluid_at

   pure function velocity(p, psi, alpha, omega, s, g) result(v)
      type(patch), intent(in) :: p
      real(dp), intent(in) :: psi, alpha, omega(3), s(3), g(3)
      real(dp) :: v(3), w(3), lambda

      v = omega/alpha
      if (p%flow == "CO") return
      w = psi**p%exponent*s
      lambda = p%constant + sum(omega*g)
      v = (g/psi**4 + w)*2*alpha/(lambda + sqrt(lambda**2 + 4*alpha**2*(sum(w*g) + psi**4*sum(w*w))))
   end function velocity

   !> rho, p, h, v^i; and the last again, from Phi.
   pure function matter_at(p, x, metric) result(m)
      type(patch), intent(in) :: p
      real(dp), intent(in) :: x(3), metric(5)
      real(dp) :: m(9), f(8), omega(3), g(3), change(8)
      integer :: i

      m = [0, 0, 1, 0, 0, 0, 0, 0, 0]
      f = fluid_at(p, x, .true.)
      if (f(1) <= 1e-14_dp) return
      i = count(p%top_q(1:p%pieces - 1) < f(1)) + 1
      m(1) = (f(1)/p%kappa(i))**(1/(p%gamma(i) - 1))
      m(2) = f(1)*m(1)
      m(3) = p%top_h(i) + p%gamma(i)/(p%gamma(i) - 1)*(f(1) - p%top_q(i))
      omega = metric(3:5) + p%omega*[-x(2), x(1) - p%d, 0.0_dp]
      do i = 1, 3
         change = fluid_at(p, x + nudge(i), .false.) - fluid_at(p, x - nudge(i), .false.)
         g(i) = change(2)/(2*small_step)
      end do
      m(4:6) = velocity(p, metric(1), metric(2), omega, f(3:5), f(6:8))
      m(7:9) = velocity(p, metric(1), metric(2), omega, f(3:5), g)
   end function matter_at
end module cocal_files

program cocal_reader
   use cocal_files, only: dp, patch, read_patch, metric_at, matter_at
   implicit none(type, external)
   type(patch) :: patches(3)
   character(len=1) :: grid
   character(len=2) :: flow
   real(dp) :: x(3), f(17), m(9), turn(3), tensor(6)
   integer :: n, status

   call get_command_argument(1, grid)
   do n = 1, 3
      call read_patch(patches(n), n, grid, flow)
   end do
   do
      read (*, *, iostat=status) x
      if (status /= 0) exit
      x = x/patches(1)%r0
      n = merge(1, 2, x(1) <= 0)
      if (norm2(x) > 0.7_dp*(patches(1)%rb - patches(1)%rc)) n = 3
      turn = merge([-1, -1, 1], [1, 1, 1], n == 2)
      x = x*turn
      if (n < 3) x(1) = x(1) + patches(1)%d
      f = metric_at(patches(n), x)
      m = [0, 0, 1, 0, 0, 0, 0, 0, 0]
      if (n < 3) m = matter_at(patches(n), x, f(:5))
      tensor = [1.0_dp, 1.0_dp, turn(1), 1.0_dp, turn(1), 1.0_dp]*f(1)**4/patches(1)%r0
      print "(*(es25.16e3))", f(:2), f(3:5)*turn, f(6:11)*tensor, m(:3), m(4:6)*turn, f(12:)*tensor, m(7:)*turn
   end do
end program cocal_reader
