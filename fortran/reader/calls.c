/* The C calls round the Fortran kernel, on an opened file. */
#include "opened.h"

#include <fenv.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { AT_MIRRORS = 3, MIRROR_Z = 2 }; /* as in layout.f90 */
enum {
    KERNEL_VALUES = COCALF_N_FIELDS + 1, /* n_values of layout.f90: the fields, and then psi */
    ALL_FIELDS = COCALF_DT_SHIFT_Z + 1,
    RATES = ALL_FIELDS - COCALF_DT_LAPSE,
    BATCH = 512                          /* most_points of layout.f90 */
};

size_t cocalf_kernel_scratch_size(void);
typedef void evaluation(int n_integers, const int *integers, int n_reals, const double *reals, int n, const double *x,
                        const double *y, const double *z, double *values, double *scratch);
evaluation cocalf_kernel_evaluate, cocalf_avx2_kernel_evaluate, cocalf_avx512_kernel_evaluate;
evaluation cocalf_kernel_rates, cocalf_avx2_kernel_rates, cocalf_avx512_kernel_rates;
int cocalf_kernel_fractions(int n_integers, const int *integers, int n_reals, const double *reals, int n,
                            const double *density, double *fraction);
int cocalf_kernel_eos(int n_integers, const int *integers, int n_reals, const double *reals, int n,
                      const double *density, double *pressure, double *energy);

/* The installed library holds the kernel three times. A build from the sources has it once, with its own flags. */
typedef struct {
    evaluation *values, *rates;
} kernel;

static kernel fastest_kernel(void) {
#if defined COCALF_WITH_AVX2 && COCALF_WITH_AVX2
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq"))
        return (kernel){cocalf_avx512_kernel_evaluate, cocalf_avx512_kernel_rates};
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return (kernel){cocalf_avx2_kernel_evaluate, cocalf_avx2_kernel_rates};
#endif
    return (kernel){cocalf_kernel_evaluate, cocalf_kernel_rates};
}

/* The kernel must not spring the caller's traps. Its flags say nothing of the file, since flang may divide ahead of the
 * test that guards the division. So a forged file is known by its results. */
static int release_traps(const fenv_t *callers, int status) {
    fesetenv(callers);
    return status;
}

/* Returns 0 if the file has no electron fraction. */
static int electron_fractions(const cocalf_data *data, size_t n, const double *density, double *fraction) {
    return cocalf_kernel_fractions((int)data->n_integers, data->integers, (int)data->n_reals, data->reals, (int)n,
                                   density, fraction);
}

/* Spread the caller's list over all the fields that there are. Returns 0 if it asks for one that this file lacks. */
static int choose_fields(const cocalf_data *data, size_t n_fields, double *const fields[], double *wanted[ALL_FIELDS]) {
    double none = 0;
    for (size_t k = 0; k < ALL_FIELDS; k++) wanted[k] = k < n_fields ? fields[k] : NULL;
    for (size_t k = ALL_FIELDS; k < n_fields; k++)
        if (fields[k]) return 0;
    return !wanted[COCALF_ELECTRON_FRACTION] || electron_fractions(data, 0, &none, &none);
}

/* The metric is conformally flat, so gamma_xx is all of it. */
static double lorentz_factor(const double *values) {
    const double *v = values + COCALF_VELOCITY_X;
    return 1 / sqrt(1 - values[COCALF_METRIC_XX] * (v[0] * v[0] + v[1] * v[1] + v[2] * v[2]));
}

/* What one call works in. It lies on the heap, since a caller's threads may have small stacks. */
typedef struct {
    double values[BATCH][KERNEL_VALUES], rates[BATCH][RATES], scratch[];
} workspace;

/* Each of these two fills at most a batch of points, from number `first` on. */
static void fill_values(const cocalf_data *data, size_t first, size_t count, const double *x, const double *y,
                        const double *z, double *const fields[ALL_FIELDS], workspace *work) {
    double (*values)[KERNEL_VALUES] = work->values, density[BATCH];
    fastest_kernel().values((int)data->n_integers, data->integers, (int)data->n_reals, data->reals, (int)count,
                            x + first, y + first, z + first, &values[0][0], work->scratch);
    for (size_t k = 0; k < COCALF_N_FIELDS; k++)
        for (size_t i = 0; fields[k] && i < count; i++) fields[k][first + i] = values[i][k];
    for (size_t i = 0; fields[COCALF_LORENTZ_FACTOR] && i < count; i++)
        fields[COCALF_LORENTZ_FACTOR][first + i] = lorentz_factor(values[i]);
    if (!fields[COCALF_ELECTRON_FRACTION]) return;
    for (size_t i = 0; i < count; i++) density[i] = values[i][COCALF_DENSITY];
    electron_fractions(data, count, density, fields[COCALF_ELECTRON_FRACTION] + first);
}

static void fill_rates(const cocalf_data *data, size_t first, size_t count, const double *x, const double *y,
                       const double *z, double *const fields[RATES], workspace *work) {
    if (!(fields[0] || fields[1] || fields[2] || fields[3])) return;
    fastest_kernel().rates((int)data->n_integers, data->integers, (int)data->n_reals, data->reals, (int)count,
                           x + first, y + first, z + first, &work->rates[0][0], work->scratch);
    for (size_t k = 0; k < RATES; k++)
        for (size_t i = 0; fields[k] && i < count; i++) fields[k][first + i] = work->rates[i][k];
}

int cocalf_evaluate(const cocalf_data *data, size_t n, const double *x, const double *y, const double *z,
                    size_t n_fields, double *const fields[]) {
    double *wanted[ALL_FIELDS];
    if (!data || (n && !(x && y && z)) || (n_fields && !fields)) return COCALF_BAD_ARGUMENT;
    if (!all_finite(n, x) || !all_finite(n, y) || !all_finite(n, z)) return COCALF_BAD_ARGUMENT;
    if (!choose_fields(data, n_fields, fields, wanted)) return COCALF_BAD_ARGUMENT;
    workspace *work = malloc(sizeof *work + cocalf_kernel_scratch_size());
    if (!work) return COCALF_NO_MEMORY;
    fenv_t callers;
    feholdexcept(&callers);
    for (size_t first = 0; first < n; first += BATCH) {
        size_t count = n - first < BATCH ? n - first : BATCH;
        fill_values(data, first, count, x, y, z, wanted, work);
        fill_rates(data, first, count, x, y, z, wanted + COCALF_DT_LAPSE, work);
    }
    free(work);
    for (size_t k = 0; k < ALL_FIELDS; k++)
        if (wanted[k] && !all_finite(n, wanted[k])) return release_traps(&callers, COCALF_BAD_DATA);
    return release_traps(&callers, COCALF_OK);
}

int cocalf_add_atmosphere(const cocalf_data *data, double density, size_t n, size_t n_fields, double *const fields[]) {
    static const int of_matter[] = {
        COCALF_DENSITY,    COCALF_SPECIFIC_INTERNAL_ENERGY, COCALF_PRESSURE,          COCALF_VELOCITY_X,
        COCALF_VELOCITY_Y, COCALF_VELOCITY_Z,               COCALF_ELECTRON_FRACTION, COCALF_LORENTZ_FACTOR};
    double *wanted[ALL_FIELDS], gas[ALL_FIELDS] = {[COCALF_DENSITY] = density, [COCALF_LORENTZ_FACTOR] = 1};
    if (!data || !fields || !choose_fields(data, n_fields, fields, wanted) || !wanted[COCALF_DENSITY])
        return COCALF_BAD_ARGUMENT;
    int status = cocalf_eos(data, 1, &density, gas + COCALF_PRESSURE, gas + COCALF_SPECIFIC_INTERNAL_ENERGY);
    if (status != COCALF_OK) return status;
    if (!all_finite(n, wanted[COCALF_DENSITY])) return COCALF_BAD_ARGUMENT;
    fenv_t callers;
    feholdexcept(&callers);
    if (wanted[COCALF_ELECTRON_FRACTION]) electron_fractions(data, 1, &density, gas + COCALF_ELECTRON_FRACTION);
    if (!all_finite(ALL_FIELDS, gas)) return release_traps(&callers, COCALF_BAD_DATA);
    for (size_t i = 0; i < n; i++) {
        if (wanted[COCALF_DENSITY][i] >= density) continue;
        for (size_t k = 0; k < sizeof of_matter / sizeof *of_matter; k++)
            if (wanted[of_matter[k]]) wanted[of_matter[k]][i] = gas[of_matter[k]];
    }
    return release_traps(&callers, COCALF_OK);
}

const char *cocalf_eos_name(const cocalf_data *data) { return data ? data->text : NULL; }

int cocalf_is_mirrored_in_z(const cocalf_data *data) { return data && (data->integers[AT_MIRRORS] & MIRROR_Z); }

const char *cocalf_scalar_name(const cocalf_data *data, size_t index) {
    if (!data || index >= data->n_scalars) return NULL;
    const char *name = data->text;
    for (size_t i = 0; i <= index; i++) name += strlen(name) + 1;
    return name;
}

int cocalf_scalar(const cocalf_data *data, const char *name, double *value) {
    if (!data || !name || !value) return COCALF_BAD_ARGUMENT;
    const char *known = data->text;
    for (size_t i = 0; i < data->n_scalars; i++) {
        known += strlen(known) + 1;
        if (strcmp(known, name) == 0) {
            *value = data->reals[data->n_reals + i];
            return COCALF_OK;
        }
    }
    return COCALF_UNKNOWN_NAME;
}

int cocalf_eos(const cocalf_data *data, size_t n, const double *density, double *pressure,
               double *specific_internal_energy) {
    if (!data || (n && !density) || !all_finite(n, density)) return COCALF_BAD_ARGUMENT;
    for (size_t i = 0; i < n; i++)
        if (density[i] < 0) return COCALF_BAD_ARGUMENT;
    fenv_t callers;
    feholdexcept(&callers);
    for (size_t first = 0; first < n; first += BATCH) {
        double p[BATCH], energy[BATCH];
        size_t count = n - first < BATCH ? n - first : BATCH;
        if (!cocalf_kernel_eos((int)data->n_integers, data->integers, (int)data->n_reals, data->reals, (int)count,
                               density + first, p, energy))
            return release_traps(&callers, COCALF_BAD_ARGUMENT);
        if (!all_finite(count, p) || !all_finite(count, energy)) return release_traps(&callers, COCALF_BAD_DATA);
        if (pressure) memcpy(pressure + first, p, count * sizeof(double));
        if (specific_internal_energy) memcpy(specific_internal_energy + first, energy, count * sizeof(double));
    }
    return release_traps(&callers, COCALF_OK);
}

int cocalf_eos_probes(const cocalf_data *data, double density[COCALF_N_PROBES],
                      double electron_fraction[COCALF_N_PROBES]) {
    double first = 0, second = 0, surface = 0; /* a hole has no density */
    if (!data || !density || !electron_fraction) return COCALF_BAD_ARGUMENT;
    cocalf_scalar(data, "central_density1", &first);
    cocalf_scalar(data, "central_density2", &second);
    if (first == 0 && second == 0) return COCALF_BAD_ARGUMENT;
    cocalf_scalar(data, "eos_surface_density", &surface);
    fenv_t callers;
    feholdexcept(&callers);
    /* Thinner matter has next to no mass, and codes treat it as they like. */
    double highest = fmax(first, second), lowest = surface + 1e-3 * (highest - surface);
    for (int i = 0; i < COCALF_N_PROBES; i++) {
        density[i] = highest * pow(lowest / highest, 1 - i / (COCALF_N_PROBES - 1.0));
        electron_fraction[i] = 0;
    }
    if (!all_finite(COCALF_N_PROBES, density)) return release_traps(&callers, COCALF_BAD_DATA);
    electron_fractions(data, COCALF_N_PROBES, density, electron_fraction);
    return release_traps(&callers, all_finite(COCALF_N_PROBES, electron_fraction) ? COCALF_OK : COCALF_BAD_DATA);
}

int cocalf_compare_eos(const cocalf_data *data, const double pressure[COCALF_N_PROBES],
                       const double specific_internal_energy[COCALF_N_PROBES], double tolerance, char *error,
                       size_t error_size) {
    double density[COCALF_N_PROBES], fraction[COCALF_N_PROBES], p[COCALF_N_PROBES], energy[COCALF_N_PROBES];
    if (!error) error_size = 0;
    int status = pressure && specific_internal_energy ? cocalf_eos_probes(data, density, fraction) : COCALF_BAD_ARGUMENT;
    if (status == COCALF_OK) status = cocalf_eos(data, COCALF_N_PROBES, density, p, energy);
    if (status != COCALF_OK) {
        snprintf(error, error_size, "The equations of state cannot be compared: the file or an argument is faulty.");
        return status;
    }
    fenv_t callers;
    feholdexcept(&callers);
    double negligible = 1e-4 * p[COCALF_N_PROBES - 1]; /* near a surface p vanishes, and with it a relative scale */
    for (int i = COCALF_N_PROBES - 1; i >= 0; i--) {
        if (fabs(pressure[i] - p[i]) <= tolerance * (p[i] + negligible) &&
            fabs(specific_internal_energy[i] - energy[i]) <= tolerance * (1 + energy[i]))
            continue;
        snprintf(error, error_size,
                 "The code's equation of state is not that of the initial data. At rho = %.6g it has p = %.6g and "
                 "epsilon = %.6g, where the data have %.6g and %.6g; the tolerance is %g. Take the parameters that "
                 "`cocalf export` writes for %s.",
                 density[i], pressure[i], specific_internal_energy[i], p[i], energy[i], tolerance, data->text);
        return release_traps(&callers, COCALF_OTHER_EOS);
    }
    return release_traps(&callers, COCALF_OK);
}
