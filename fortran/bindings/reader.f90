!> What Python calls in reader/, which knows no threads of its own, and the check of what comes out of it.
!> Extents: ni integers and nr reals of reader/layout.f90, n points. 23 is its n_values, and 4 its n_rates.
module reader_calls
   use cocalf_kinds, only: dp
   implicit none(type, external)
   public
contains
   subroutine evaluate(integers, reals, points, values, sound, ni, nr, n)
      use cocalf_layout, only: layout, read_layout, most_points
      use cocalf_evaluation, only: evaluate_points
      use cocalf_point_modes, only: harmonic_values
      !f2py threadsafe
      !f2py intent(cache) :: values
      !f2py intent(hide) :: ni, nr, n
      integer, intent(in) :: ni, nr, n
      integer, intent(in) :: integers(ni)
      real(dp), intent(in) :: reals(nr), points(3, n)
      real(dp), intent(out) :: values(23, n)
      logical, intent(out) :: sound
      type(layout) :: plan
      type(harmonic_values) :: scratch
      integer :: i
      plan = read_layout(ni, integers, nr)
      sound = plan%sound
      if (.not. sound) return
      ! A point's cost depends on its patches and its matter, so threads take short runs of points as they come free.
      !$omp parallel do schedule(dynamic) private(scratch) if(n > most_points)
      do i = 1, n, most_points
         call evaluate_points(plan, integers, reals, min(most_points, n - i + 1), points(:, i:), values(:, i:), scratch)
      end do
   end subroutine evaluate

   !> For a layout that `evaluate` has found sound.
   subroutine gauge_rates(integers, reals, points, rates, ni, nr, n)
      use cocalf_layout, only: layout, read_layout, most_points
      use cocalf_gauge_rates, only: kernel => gauge_rates
      use cocalf_point_modes, only: harmonic_values
      !f2py threadsafe
      !f2py intent(hide) :: ni, nr, n
      integer, intent(in) :: ni, nr, n
      integer, intent(in) :: integers(ni)
      real(dp), intent(in) :: reals(nr), points(3, n)
      real(dp), intent(out) :: rates(4, n)
      type(layout) :: plan
      type(harmonic_values) :: scratch
      integer :: i
      plan = read_layout(ni, integers, nr)
      if (.not. plan%sound) return
      !$omp parallel do schedule(dynamic) private(scratch) if(n > most_points)
      do i = 1, n, most_points
         call kernel(plan, integers, reals, min(most_points, n - i + 1), points(:, i:), rates(:, i:), scratch)
      end do
   end subroutine gauge_rates

   subroutine electron_fractions(integers, reals, density, fraction, ni, nr, n)
      use cocalf_layout, only: layout, read_layout
      use cocalf_point_matter, only: electron_fraction
      !f2py threadsafe
      !f2py intent(hide) :: ni, nr, n
      integer, intent(in) :: ni, nr, n
      integer, intent(in) :: integers(ni)
      real(dp), intent(in) :: reals(nr), density(n)
      real(dp), intent(out) :: fraction(n)
      type(layout) :: plan
      integer :: i
      plan = read_layout(ni, integers, nr)
      if (.not. plan%sound) return
      do i = 1, n
         fraction(i) = electron_fraction(plan, reals, density(i))
      end do
   end subroutine electron_fractions

   !> The stencils reach two points to each side, so the results lack two layers on each face. Of the nv fields, any
   !> beyond the evaluation's own, such as Y_e, are passed over.
   subroutine constraints(step, fields, hamiltonian, momentum, region, nv, nx, ny, nz)
      use cocalf_constraints, only: kernel => constraints
      use cocalf_layout, only: n_values
      !f2py threadsafe
      !f2py intent(hide) :: nv, nx, ny, nz
      integer, intent(in) :: nv, nx, ny, nz
      real(dp), intent(in) :: step, fields(nv, nz, ny, nx)
      real(dp), intent(out) :: hamiltonian(nz - 4, ny - 4, nx - 4), momentum(nz - 4, ny - 4, nx - 4)
      integer, intent(out) :: region(nz - 4, ny - 4, nx - 4)
      call kernel(step, fields(:n_values, :, :, :), hamiltonian, momentum, region)
   end subroutine constraints

   !> H and |M| at the middle of each stencil, which is a line of five points along each axis.
   subroutine constraints_at(step, lines, violations, n)
      use cocalf_constraints, only: at_point
      !f2py threadsafe
      !f2py intent(hide) :: n
      integer, intent(in) :: n
      real(dp), intent(in) :: step, lines(23, 5, 3, n)
      real(dp), intent(out) :: violations(n, 2)
      integer :: i
      do i = 1, n
         call at_point(step, lines(:, :, :, i), violations(i, 1), violations(i, 2))
      end do
   end subroutine constraints_at
end module reader_calls
