/* Read the initial data that `cocalf export --format reader` wrote.
 *
 * Units are G = c = Msun = 1. The origin is on the orbit's axis, the orbit turns about +z, and body 1 is at x < 0.
 * A black hole is a body with the scalar "horizon_radius1" or "horizon_radius2". Its inside is filled smoothly. Two
 * holes have no equation of state, and a file with the scalar "eos_count" has one for each star. Both are a bad
 * argument to the calls that need one.
 * No call prints, writes a file or ends the process. A handle is only read once it is open, so any number of threads
 * may share it; each needs about 150 kB of stack.
 */
#ifndef COCALF_READER_H
#define COCALF_READER_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct cocalf_data cocalf_data;

/* Later releases add fields only at the end. */
enum cocalf_field {
    COCALF_LAPSE,
    /* beta^i, in the inertial frame */
    COCALF_SHIFT_X, COCALF_SHIFT_Y, COCALF_SHIFT_Z,
    /* gamma_ij */
    COCALF_METRIC_XX, COCALF_METRIC_XY, COCALF_METRIC_XZ, COCALF_METRIC_YY, COCALF_METRIC_YZ, COCALF_METRIC_ZZ,
    /* K_ij, with d_t gamma_ij = -2 alpha K_ij + D_i beta_j + D_j beta_i */
    COCALF_CURVATURE_XX, COCALF_CURVATURE_XY, COCALF_CURVATURE_XZ,
    COCALF_CURVATURE_YY, COCALF_CURVATURE_YZ, COCALF_CURVATURE_ZZ,
    /* These and the velocity are exactly zero outside the stars. */
    COCALF_DENSITY, COCALF_SPECIFIC_INTERNAL_ENERGY, COCALF_PRESSURE,
    /* v^i, as the normal observer sees it */
    COCALF_VELOCITY_X, COCALF_VELOCITY_Y, COCALF_VELOCITY_Z,
    /* Every file has so many fields. */
    COCALF_N_FIELDS,
    /* Y_e, zero outside the stars. A file has it if it has the scalar "eos_electron_fraction". */
    COCALF_ELECTRON_FRACTION = COCALF_N_FIELDS,
    /* W = (1 - gamma_ij v^i v^j)^(-1/2), which is 1 outside the stars */
    COCALF_LORENTZ_FACTOR,
    /* d_t alpha and d_t beta^i, from the helical symmetry. Asking for any of them triples the time. */
    COCALF_DT_LAPSE, COCALF_DT_SHIFT_X, COCALF_DT_SHIFT_Y, COCALF_DT_SHIFT_Z
};

enum cocalf_status {
    COCALF_OK,
    COCALF_BAD_ARGUMENT, /* a null pointer, a number that is not finite, a negative density, a field that is not there */
    COCALF_UNKNOWN_NAME,
    COCALF_BAD_DATA,     /* the file's numbers led to one that is not finite */
    COCALF_OTHER_EOS,
    COCALF_NO_MEMORY     /* an evaluation borrows a quarter of a megabyte */
};

/* Returns NULL on failure, and puts the cause into error, unless that is NULL. */
cocalf_data *cocalf_open(const char *path, char *error, size_t error_size);

/* fields[k] is an array of n values to fill with field k, or NULL to skip it. Returns a cocalf_status. */
int cocalf_evaluate(const cocalf_data *data, size_t n, const double *x, const double *y, const double *z,
                    size_t n_fields, double *const fields[]);

/* After cocalf_evaluate, with the same fields, which must include the density: wherever that is below the given one,
 * put cold matter of the given density at rest. Its pressure, energy and Y_e are those of the equation of state. */
int cocalf_add_atmosphere(const cocalf_data *data, double density, size_t n, size_t n_fields, double *const fields[]);

/* A number by its column name in cocalf's tables: "omega", "adm_mass", "rest_mass1", "centre2_x", ... */
int cocalf_scalar(const cocalf_data *data, const char *name, double *value);

/* The name of scalar number index, from 0, or NULL after the last. Like the next, it lives as long as the handle. */
const char *cocalf_scalar_name(const cocalf_data *data, size_t index);

const char *cocalf_eos_name(const cocalf_data *data);

/* 1 if z -> -z is a symmetry of the binary, so that a grid may end at z = 0; 0 if a spin is tilted. */
int cocalf_is_mirrored_in_z(const cocalf_data *data);

/* The equation of state at n rest-mass densities. Either result may be NULL. A density beyond the end of a table, the
 * scalar "eos_largest_density", is a bad argument. */
int cocalf_eos(const cocalf_data *data, size_t n, const double *density, double *pressure,
               double *specific_internal_energy);

/* An evolution with other matter than the file's ends normally, and is wrong. So an importer gets densities that span
 * the stars, with their Y_e or 0, finds its code's cold matter at them, and hands that to cocalf_compare_eos. This gives
 * COCALF_OTHER_EOS and a message if p or 1 + epsilon differs anywhere by more than the relative tolerance. */
enum { COCALF_N_PROBES = 48 };
int cocalf_eos_probes(const cocalf_data *data, double density[COCALF_N_PROBES],
                      double electron_fraction[COCALF_N_PROBES]);
int cocalf_compare_eos(const cocalf_data *data, const double pressure[COCALF_N_PROBES],
                       const double specific_internal_energy[COCALF_N_PROBES], double tolerance, char *error,
                       size_t error_size);

void cocalf_close(cocalf_data *data);

#ifdef __cplusplus
}
#endif

#endif
