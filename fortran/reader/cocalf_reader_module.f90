!> The calls of cocalf_reader.h for Fortran. Fields are numbered from 1 here, and a status of 0 means success.
module cocalf_reader
   use, intrinsic :: iso_c_binding, only: c_ptr, c_null_ptr, c_associated, c_loc, c_f_pointer, c_char, c_null_char, &
                                          c_int, c_size_t, c_double
   implicit none(type, external)
   private
   public :: cocalf_data, cocalf_open, cocalf_is_open, cocalf_evaluate, cocalf_scalar, cocalf_eos, cocalf_eos_name
   public :: cocalf_add_atmosphere, cocalf_close, cocalf_is_mirrored_in_z, cocalf_eos_probes, cocalf_compare_eos

   !> The components of a vector follow as x, y, z, and those of a tensor as xx, xy, xz, yy, yz, zz.
   integer, parameter, public :: cocalf_lapse = 1, cocalf_shift_x = 2, cocalf_metric_xx = 5, cocalf_curvature_xx = 11
   integer, parameter, public :: cocalf_density = 17, cocalf_specific_internal_energy = 18, cocalf_pressure = 19
   integer, parameter, public :: cocalf_velocity_x = 20, cocalf_n_fields = 22
   !> One more column, of a file that has the scalar eos_electron_fraction.
   integer, parameter, public :: cocalf_electron_fraction = 23
   !> Further columns. If they are asked for, that of Y_e is zero where the file has none.
   integer, parameter, public :: cocalf_lorentz_factor = 24, cocalf_dt_lapse = 25, cocalf_dt_shift_x = 26
   integer, parameter, public :: cocalf_n_probes = 48
   integer, parameter :: bad_argument = 1

   type :: cocalf_data
      private
      type(c_ptr) :: handle = c_null_ptr
   end type cocalf_data

   interface
      type(c_ptr) function c_open(path, error, error_size) bind(c, name="cocalf_open")
         import :: c_ptr, c_char, c_size_t
         implicit none(type, external)
         integer(c_size_t), value :: error_size
         ! allow(assumed-size)
         character(kind=c_char), intent(in) :: path(*)
         character(kind=c_char), intent(out) :: error(error_size)
      end function c_open

      integer(c_int) function c_evaluate(handle, n, x, y, z, n_fields, fields) bind(c, name="cocalf_evaluate")
         import :: c_ptr, c_int, c_size_t, c_double
         implicit none(type, external)
         type(c_ptr), value :: handle
         integer(c_size_t), value :: n, n_fields
         real(c_double), intent(in) :: x(n), y(n), z(n)
         type(c_ptr), intent(in) :: fields(n_fields)
      end function c_evaluate

      integer(c_int) function c_atmosphere(handle, density, n, n_fields, fields) bind(c, name="cocalf_add_atmosphere")
         import :: c_ptr, c_int, c_size_t, c_double
         implicit none(type, external)
         type(c_ptr), value :: handle
         real(c_double), value :: density
         integer(c_size_t), value :: n, n_fields
         type(c_ptr), intent(in) :: fields(n_fields)
      end function c_atmosphere

      integer(c_int) function c_scalar(handle, name, value) bind(c, name="cocalf_scalar")
         import :: c_ptr, c_int, c_char, c_double
         implicit none(type, external)
         type(c_ptr), value :: handle
         ! allow(assumed-size)
         character(kind=c_char), intent(in) :: name(*)
         real(c_double), intent(inout) :: value
      end function c_scalar

      integer(c_int) function c_eos(handle, n, density, pressure, energy) bind(c, name="cocalf_eos")
         import :: c_ptr, c_int, c_size_t, c_double
         implicit none(type, external)
         type(c_ptr), value :: handle
         integer(c_size_t), value :: n
         real(c_double), intent(in) :: density(n)
         real(c_double), intent(out) :: pressure(n), energy(n)
      end function c_eos

      integer(c_int) function c_probes(handle, density, fraction) bind(c, name="cocalf_eos_probes")
         import :: c_ptr, c_int, c_double, cocalf_n_probes
         implicit none(type, external)
         type(c_ptr), value :: handle
         real(c_double), intent(out) :: density(cocalf_n_probes), fraction(cocalf_n_probes)
      end function c_probes

      integer(c_int) function c_compare(handle, pressure, energy, tolerance, error, error_size) &
         bind(c, name="cocalf_compare_eos")
         import :: c_ptr, c_int, c_double, c_char, c_size_t, cocalf_n_probes
         implicit none(type, external)
         type(c_ptr), value :: handle
         real(c_double), intent(in) :: pressure(cocalf_n_probes), energy(cocalf_n_probes)
         real(c_double), value :: tolerance
         integer(c_size_t), value :: error_size
         character(kind=c_char), intent(inout) :: error(error_size)
      end function c_compare

      integer(c_int) function c_is_mirrored(handle) bind(c, name="cocalf_is_mirrored_in_z")
         import :: c_ptr, c_int
         implicit none(type, external)
         type(c_ptr), value :: handle
      end function c_is_mirrored

      type(c_ptr) function c_eos_name(handle) bind(c, name="cocalf_eos_name")
         import :: c_ptr
         implicit none(type, external)
         type(c_ptr), value :: handle
      end function c_eos_name

      integer(c_size_t) function c_length(text) bind(c, name="strlen")
         import :: c_ptr, c_size_t
         implicit none(type, external)
         type(c_ptr), value :: text
      end function c_length

      subroutine c_close(handle) bind(c, name="cocalf_close")
         import :: c_ptr
         implicit none(type, external)
         type(c_ptr), value :: handle
      end subroutine c_close
   end interface
contains
   !> Check the result with cocalf_is_open; if that is false, error holds the cause.
   recursive function cocalf_open(path, error) result(data)
      character(len=*), intent(in) :: path
      ! allow(assumed-size-character-intent)
      character(len=*), intent(out) :: error
      type(cocalf_data) :: data
      character(len=len(error) + 1, kind=c_char) :: message
      data%handle = c_open(trim(path)//c_null_char, message, len(message, c_size_t))
      error = message(:index(message, c_null_char) - 1)
   end function cocalf_open

   pure logical function cocalf_is_open(data)
      type(cocalf_data), intent(in) :: data
      cocalf_is_open = c_associated(data%handle)
   end function cocalf_is_open

   !> Fill fields(point, field). With fewer than cocalf_n_fields columns, the later fields are skipped.
   recursive integer function cocalf_evaluate(data, x, y, z, fields) result(status)
      type(cocalf_data), intent(in) :: data
      real(c_double), intent(in) :: x(:), y(:), z(:)
      real(c_double), contiguous, target, intent(out) :: fields(:, :)
      type(c_ptr) :: columns(size(fields, 2))

      status = bad_argument
      if (any([size(y), size(z), size(fields, 1)] /= size(x))) return
      call point_to_columns(data, fields, columns)
      status = c_evaluate(data%handle, size(x, kind=c_size_t), x, y, z, size(columns, kind=c_size_t), columns)
   end function cocalf_evaluate

   !> After cocalf_evaluate: wherever the density is below this one, put cold matter of this density at rest.
   recursive integer function cocalf_add_atmosphere(data, density, fields) result(status)
      type(cocalf_data), intent(in) :: data
      real(c_double), intent(in) :: density
      real(c_double), contiguous, target, intent(inout) :: fields(:, :)
      type(c_ptr) :: columns(size(fields, 2))

      status = 0
      if (size(fields, 1) == 0) return
      call point_to_columns(data, fields, columns)
      status = c_atmosphere(data%handle, density, size(fields, 1, c_size_t), size(columns, kind=c_size_t), columns)
   end function cocalf_add_atmosphere

   !> A column cannot be skipped in Fortran, so a missing Y_e must not bar the way to those after it.
   recursive subroutine point_to_columns(data, fields, columns)
      type(cocalf_data), intent(in) :: data
      real(c_double), contiguous, target, intent(inout) :: fields(:, :)
      type(c_ptr), intent(out) :: columns(:)
      real(c_double) :: flag
      integer :: k

      columns = c_null_ptr
      do k = 1, merge(size(columns), 0, size(fields, 1) > 0)
         columns(k) = c_loc(fields(1, k))
      end do
      if (size(columns) <= cocalf_electron_fraction) return
      if (cocalf_scalar(data, "eos_electron_fraction", flag) == 0) return
      fields(:, cocalf_electron_fraction) = 0
      columns(cocalf_electron_fraction) = c_null_ptr
   end subroutine point_to_columns

   recursive integer function cocalf_scalar(data, name, value) result(status)
      type(cocalf_data), intent(in) :: data
      character(len=*), intent(in) :: name
      real(c_double), intent(out) :: value
      value = 0
      status = c_scalar(data%handle, trim(name)//c_null_char, value)
   end function cocalf_scalar

   recursive integer function cocalf_eos(data, density, pressure, specific_internal_energy) result(status)
      type(cocalf_data), intent(in) :: data
      real(c_double), intent(in) :: density(:)
      real(c_double), intent(out) :: pressure(:), specific_internal_energy(:)
      status = bad_argument
      if (size(pressure) /= size(density) .or. size(specific_internal_energy) /= size(density)) return
      status = c_eos(data%handle, size(density, kind=c_size_t), density, pressure, specific_internal_energy)
   end function cocalf_eos

   recursive integer function cocalf_eos_probes(data, density, electron_fraction) result(status)
      type(cocalf_data), intent(in) :: data
      real(c_double), intent(out) :: density(cocalf_n_probes), electron_fraction(cocalf_n_probes)
      status = c_probes(data%handle, density, electron_fraction)
   end function cocalf_eos_probes

   !> Of the code's cold matter at the probes. If the status is not 0, error holds the cause.
   recursive integer function cocalf_compare_eos(data, pressure, specific_internal_energy, tolerance, error) &
      result(status)
      type(cocalf_data), intent(in) :: data
      real(c_double), intent(in) :: pressure(cocalf_n_probes), specific_internal_energy(cocalf_n_probes), tolerance
      ! allow(assumed-size-character-intent)
      character(len=*), intent(out) :: error
      character(len=len(error) + 1, kind=c_char) :: message

      message = c_null_char
      status = c_compare(data%handle, pressure, specific_internal_energy, tolerance, message, len(message, c_size_t))
      error = message(:index(message, c_null_char) - 1)
   end function cocalf_compare_eos

   recursive logical function cocalf_is_mirrored_in_z(data)
      type(cocalf_data), intent(in) :: data
      cocalf_is_mirrored_in_z = c_is_mirrored(data%handle) /= 0
   end function cocalf_is_mirrored_in_z

   recursive function cocalf_eos_name(data) result(name)
      type(cocalf_data), intent(in) :: data
      character(len=256) :: name
      character(kind=c_char), pointer :: letters(:)
      integer :: i

      name = ""
      if (.not. cocalf_is_open(data)) return
      call c_f_pointer(c_eos_name(data%handle), letters, [c_length(c_eos_name(data%handle))])
      do i = 1, min(size(letters), len(name))
         name(i:i) = letters(i)
      end do
   end function cocalf_eos_name

   recursive subroutine cocalf_close(data)
      type(cocalf_data), intent(inout) :: data
      call c_close(data%handle)
      data%handle = c_null_ptr
   end subroutine cocalf_close
end module cocalf_reader
