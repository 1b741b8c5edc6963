!> What Python calls in common/. Bindings only give shapes, which f2py checks. It reads no other file, so they have
!> numbers where the kernels have named constants: here and in the other bindings, a leading 8 is lanes.
!> In all bindings, intent(cache) spares a result that its kernel fills entirely from being zeroed first.
module common_calls
   use cocalf_kinds, only: dp, sp
   implicit none(type, external)
   public
contains
   subroutine gauss_nodes(n, x, w)
      use cocalf_interval, only: gauss_legendre
      !f2py threadsafe
      integer, intent(in) :: n
      real(dp), intent(out) :: x(n), w(n)
      call gauss_legendre(x, w)
   end subroutine gauss_nodes

   subroutine node_monomials(monomials)
      use cocalf_interval, only: lagrange_monomials
      !f2py threadsafe
      real(dp), intent(out) :: monomials(8, 8)
      monomials = lagrange_monomials()
   end subroutine node_monomials

   subroutine legendre_table(cosine, l_max, m_max, p, n)
      use cocalf_harmonics, only: new_recurrence, legendre
      !f2py threadsafe
      !f2py intent(hide) :: n
      integer, intent(in) :: n
      integer, intent(in) :: l_max, m_max
      real(dp), intent(in) :: cosine(n)
      real(dp), intent(out) :: p(n, l_max + 1, m_max + 1)
      call legendre(new_recurrence(l_max, m_max), cosine, p)
   end subroutine legendre_table

   subroutine legendre_recurrence(l_max, m_max, rise, fall)
      use cocalf_harmonics, only: recurrence, new_recurrence
      !f2py threadsafe
      integer, intent(in) :: l_max, m_max
      real(dp), intent(out) :: rise(l_max + 1, m_max + 1), fall(l_max + 1, m_max + 1)
      type(recurrence) :: steps
      steps = new_recurrence(l_max, m_max)
      rise = steps%rise
      fall = steps%fall
   end subroutine legendre_recurrence

   subroutine mix(result, last, place, weights, differences, mixed, n, used, depth)
      use cocalf_mixing, only: kernel => mix
      !f2py threadsafe
      !f2py intent(cache) :: mixed
      !f2py intent(hide) :: n, used, depth
      integer, intent(in) :: n, used, depth
      integer, intent(in) :: place
      real(dp), intent(in) :: result(n), last(n), weights(used)
      real(sp), intent(inout) :: differences(n, depth)
      real(dp), intent(out) :: mixed(n)
      call kernel(result, last, place + 1, weights, differences, mixed)
   end subroutine mix

   subroutine thread_count(n)
      use omp_lib, only: omp_get_max_threads
      !f2py threadsafe
      integer, intent(out) :: n
      n = omp_get_max_threads()
   end subroutine thread_count

   subroutine use_threads(n)
      use omp_lib, only: omp_set_num_threads
      !f2py threadsafe
      integer, intent(in) :: n
      call omp_set_num_threads(n)
   end subroutine use_threads

   subroutine release_threads(status)
      use omp_lib, only: omp_pause_resource_all, omp_pause_soft
      !f2py threadsafe
      integer, intent(out) :: status
      status = omp_pause_resource_all(omp_pause_soft)
   end subroutine release_threads
end module common_calls
