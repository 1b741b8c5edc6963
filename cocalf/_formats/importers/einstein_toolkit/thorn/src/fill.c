/* The fields on one block, ghost zones included, at the current time level. */
#include "cctk.h"
#include "cctk_Arguments.h"
#include "cctk_Parameters.h"

#include "thorn.h"

enum { N_FIELDS = COCALF_DT_SHIFT_Z + 1 };

static double floor_density(void) {
    DECLARE_CCTK_PARAMETERS;
    const CCTK_REAL *of_hydro = CocalfID_Foreign("GRHydro", "rho_abs_min");
    return atmosphere_density < 0 && of_hydro ? *of_hydro : atmosphere_density;
}

static void set_vector(double *fields[], double *along_x, double *along_y, double *along_z) {
    fields[0] = along_x, fields[1] = along_y, fields[2] = along_z;
}

/* The arrays that are ours to fill. The others stay NULL, which the reader skips. */
static void choose_fields(CCTK_ARGUMENTS, double *fields[N_FIELDS]) {
    DECLARE_CCTK_ARGUMENTS;
    DECLARE_CCTK_PARAMETERS;
    const size_t stride = (size_t)cctk_ash[0] * cctk_ash[1] * cctk_ash[2];
    set_vector(fields + COCALF_METRIC_XX, gxx, gxy, gxz);
    set_vector(fields + COCALF_METRIC_YY, gyy, gyz, gzz);
    set_vector(fields + COCALF_CURVATURE_XX, kxx, kxy, kxz);
    set_vector(fields + COCALF_CURVATURE_YY, kyy, kyz, kzz);
    set_vector(fields + COCALF_VELOCITY_X, vel, vel + stride, vel + 2 * stride);
    fields[COCALF_DENSITY] = rho;
    fields[COCALF_SPECIFIC_INTERNAL_ENERGY] = eps;
    fields[COCALF_PRESSURE] = press;
    fields[COCALF_LORENTZ_FACTOR] = w_lorentz;
    if (CCTK_EQUALS(initial_Y_e, "CocalfID")) fields[COCALF_ELECTRON_FRACTION] = Y_e;
    if (CCTK_EQUALS(initial_lapse, "CocalfID")) fields[COCALF_LAPSE] = alp;
    if (CCTK_EQUALS(initial_shift, "CocalfID")) set_vector(fields + COCALF_SHIFT_X, betax, betay, betaz);
    if (CCTK_EQUALS(initial_dtlapse, "CocalfID")) fields[COCALF_DT_LAPSE] = dtalp;
    if (CCTK_EQUALS(initial_dtshift, "CocalfID")) set_vector(fields + COCALF_DT_SHIFT_X, dtbetax, dtbetay, dtbetaz);
}

static int fill_row(const cocalf_data *data, size_t start, size_t n, const double *const points[3],
                    double *const fields[N_FIELDS], double atmosphere) {
    double *row[N_FIELDS];
    for (int field = 0; field < N_FIELDS; field++) row[field] = fields[field] ? fields[field] + start : NULL;
    const int status = cocalf_evaluate(data, n, points[0] + start, points[1] + start, points[2] + start, N_FIELDS, row);
    return status == COCALF_OK && atmosphere > 0 ? cocalf_add_atmosphere(data, atmosphere, n, N_FIELDS, row) : status;
}

void CocalfID_Fill(CCTK_ARGUMENTS) {
    DECLARE_CCTK_ARGUMENTS;
    DECLARE_CCTK_PARAMETERS;
    cocalf_data *data = CocalfID_Open();
    const int is_vacuum = CocalfID_IsHole(data, 0) && CocalfID_IsHole(data, 1);
    if (!is_vacuum) CocalfID_CompareEOS(data);

    double *fields[N_FIELDS] = {NULL};
    choose_fields(CCTK_PASS_CTOC, fields);
    const double *const points[3] = {x, y, z};
    const double atmosphere = is_vacuum ? 0 : floor_density();
    const int has_temperature = CCTK_EQUALS(initial_temperature, "CocalfID");
    const double heat = CocalfID_Temperature(data);
    int failures = 0, out_of_memory = 0;
    /* Row by row, since the padding between rows has no coordinates. */
#pragma omp parallel for collapse(2) schedule(dynamic) reduction(+ : failures, out_of_memory)
    for (int k = 0; k < cctk_lsh[2]; k++)
        for (int j = 0; j < cctk_lsh[1]; j++) {
            const size_t start = CCTK_GFINDEX3D(cctkGH, 0, j, k);
            const int status = fill_row(data, start, cctk_lsh[0], points, fields, atmosphere);
            failures += status != COCALF_OK;
            out_of_memory += status == COCALF_NO_MEMORY;
            for (int i = 0; has_temperature && i < cctk_lsh[0]; i++) temperature[start + i] = heat;
        }
    cocalf_close(data);
    if (out_of_memory) CCTK_VERROR("There is not enough memory to evaluate %s.", data_file);
    if (failures)
        CCTK_VERROR("%s gave no finite fields on this grid, or the atmosphere lies beyond its table.", data_file);
}
