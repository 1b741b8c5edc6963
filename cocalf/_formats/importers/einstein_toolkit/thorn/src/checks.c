/* A run with the wrong equation of state or symmetry can end normally, so these stop it at the start. */
#include <math.h>
#include <stdio.h>

#include "cctk.h"
#include "cctk_Arguments.h"
#include "cctk_Parameters.h"

#include "thorn.h"

cocalf_data *CocalfID_Open(void) {
    DECLARE_CCTK_PARAMETERS;
    char error[1024];
    cocalf_data *data = cocalf_open(data_file, error, sizeof error);
    if (!data) CCTK_VERROR("%s", error);
    return data;
}

/* The format has a %d for the star's number in the name, which is one more than its index. */
double CocalfID_StarScalar(const cocalf_data *data, const char *format, int star) {
    char name[64];
    double value = 0;
    snprintf(name, sizeof name, format, star + 1);
    if (cocalf_scalar(data, name, &value) != COCALF_OK) CCTK_VERROR("The data have no %s.", name);
    return value;
}

int CocalfID_IsHole(const cocalf_data *data, int body) {
    double radius;
    return cocalf_scalar(data, body ? "horizon_radius2" : "horizon_radius1", &radius) == COCALF_OK;
}

double CocalfID_Temperature(const cocalf_data *data) {
    DECLARE_CCTK_PARAMETERS;
    const double usual_lowest = 0.01;
    double of_table;
    if (cold_temperature >= 0) return cold_temperature;
    return cocalf_scalar(data, "eos_temperature_mev", &of_table) == COCALF_OK && of_table > 0 ? of_table : usual_lowest;
}

const void *CocalfID_Foreign(const char *thorn, const char *name) {
    return CCTK_IsThornActive(thorn) ? CCTK_ParameterGet(name, thorn, NULL) : NULL;
}

static int is_set(const char *thorn, const char *name) {
    const CCTK_INT *flag = CocalfID_Foreign(thorn, name);
    return flag && *flag;
}

static const char *word(const char *thorn, const char *name, const char *otherwise) {
    const char *const *value = CocalfID_Foreign(thorn, name);
    return value ? *value : otherwise;
}

int CocalfID_IsMirrored(void) {
    return is_set("ReflectionSymmetry", "reflection_z") || CCTK_EQUALS(word("CartGrid3D", "domain", "full"), "bitant");
}

static const char *table_in_use(void) {
    DECLARE_CCTK_PARAMETERS;
    return *eos_table ? eos_table : word("GRHydro", "GRHydro_eos_table", "");
}

void CocalfID_CompareEOS(const cocalf_data *data) {
    DECLARE_CCTK_PARAMETERS;
    const char *table = table_in_use();
    if (CCTK_EQUALS(table, "unchecked")) return;
    const CCTK_INT handle = CCTK_IsFunctionAliased("EOS_Omni_GetHandle") ? EOS_Omni_GetHandle(table) : 0;
    if (handle <= 0)
        CCTK_VERROR("EOS_Omni is not active, or has no equation of state \"%s\" to compare with the data's. Name the "
                    "run's in CocalfID::eos_table, or set that to \"unchecked\".", table);

    double density[COCALF_N_PROBES], fraction[COCALF_N_PROBES], heat[COCALF_N_PROBES];
    double pressure[COCALF_N_PROBES], energy[COCALF_N_PROBES];
    if (cocalf_eos_probes(data, density, fraction) != COCALF_OK ||
        cocalf_eos(data, COCALF_N_PROBES, density, NULL, energy) != COCALF_OK)
        CCTK_VERROR("The equation of state in %s is damaged.", data_file);
    for (int i = 0; i < COCALF_N_PROBES; i++) heat[i] = CocalfID_Temperature(data);

    /* An ideal fluid has no cold curve of its own: it evolves with whatever energy it is given. */
    const CCTK_INT from_temperature = !CCTK_EQUALS(table, "Ideal_Fluid");
    CCTK_INT errors[COCALF_N_PROBES], any_error = 0;
    EOS_Omni_press(handle, from_temperature, 1e-10, COCALF_N_PROBES, density, energy, heat, fraction, pressure, errors,
                   &any_error);
    if (any_error)
        CCTK_VERROR("EOS_Omni's \"%s\" does not cover the stars' densities, their Y_e or CocalfID::cold_temperature.",
                    table);
    char error[1024];
    if (cocalf_compare_eos(data, pressure, energy, eos_tolerance, error, sizeof error) != COCALF_OK)
        CCTK_VERROR("%s The run uses EOS_Omni's \"%s\"; the limit is CocalfID::eos_tolerance.", error, table);
}

static void check_against_file(void) {
    DECLARE_CCTK_PARAMETERS;
    cocalf_data *data = CocalfID_Open();
    double present;
    if (cocalf_scalar(data, "eos_count", &present) == COCALF_OK)
        CCTK_PARAMWARN("These stars have two equations of state, and HydroBase has one.");
    if (CCTK_EQUALS(initial_Y_e, "CocalfID") && cocalf_scalar(data, "eos_electron_fraction", &present) != COCALF_OK)
        CCTK_PARAMWARN("HydroBase::initial_Y_e is \"CocalfID\", but the data's equation of state has no Y_e.");
    if (CocalfID_IsMirrored() && !cocalf_is_mirrored_in_z(data))
        CCTK_PARAMWARN("The grid is mirrored in z, but a spin is tilted.");
    cocalf_close(data);
}

static void check_centroids(void) {
    if (!CCTK_IsThornActive("CarpetReduce")) CCTK_PARAMWARN("CocalfID::centroids_every needs the thorn CarpetReduce.");
    if (CCTK_IsThornActive("RotatingSymmetry180") || CCTK_IsThornActive("RotatingSymmetry90") ||
        is_set("ReflectionSymmetry", "reflection_x") || is_set("ReflectionSymmetry", "reflection_y"))
        CCTK_PARAMWARN("CocalfID::centroids_every needs both stars on the grid: the only symmetry may be that in z.");
}

void CocalfID_CheckParameters(CCTK_ARGUMENTS) {
    DECLARE_CCTK_ARGUMENTS;
    DECLARE_CCTK_PARAMETERS;
    const char *const keywords[] = {initial_data,    initial_hydro,   initial_lapse, initial_shift,
                                    initial_dtlapse, initial_dtshift, initial_Y_e,   initial_temperature};
    int used = 0;
    for (size_t i = 0; i < sizeof keywords / sizeof *keywords; i++) used |= CCTK_EQUALS(keywords[i], "CocalfID");
    if (!used) return;

    /* HydroBase's default would erase the stars after they were filled in. */
    if (!CCTK_EQUALS(initial_data, "CocalfID") || !CCTK_EQUALS(initial_hydro, "CocalfID"))
        CCTK_PARAMWARN("ADMBase::initial_data and HydroBase::initial_hydro must both be \"CocalfID\".");
    if (!CCTK_EQUALS(metric_type, "physical")) CCTK_PARAMWARN("ADMBase::metric_type must be \"physical\".");
    if ((refinement_centre[0] || refinement_centre[1]) && !CCTK_IsThornActive("CarpetRegrid2"))
        CCTK_PARAMWARN("CocalfID::refinement_centre needs the thorn CarpetRegrid2.");
    if (centroids_every) check_centroids();
    check_against_file();
}
