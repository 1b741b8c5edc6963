/* Runs the thorn's routines in the order of its schedule, with parameters from the environment.
 *
 * Each argument is a block: a file of doubles with lsh, ash, bbox, the spacing, the lead in time, and the arrays. It is
 * rewritten once it is filled. Then the blocks turn about z by "turn" in each of "steps" iterations, and the centres of
 * refinement are printed before the first and after the last.
 */
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cctk_Arguments.h"
#include "cctk_Parameters.h"

enum { HEADER = 14, GHOSTS = 2, WEIGHT = 32, MOST_BLOCKS = 8 };
enum { IDEAL_FLUID = 2, HYBRID };

void CocalfID_CheckParameters(cGH *), CocalfID_PlaceStars(cGH *), CocalfID_Fill(cGH *);
void CocalfID_ClearSums(cGH *), CocalfID_AddBlock(cGH *), CocalfID_FollowStars(cGH *);

double centroid_x[2], centroid_y[2], centroid_z[2], divide[1];
static double positions[10][3];

const char *text_of(const char *name) { return getenv(name) ? getenv(name) : ""; }
double number_of(const char *name) { return CCTK_EQUALS(text_of(name), "yes") ? 1 : atof(text_of(name)); }

void CCTK_VERROR(const char *format, ...) {
    va_list values;
    va_start(values, format);
    vfprintf(stderr, format, values);
    exit(1);
}

void CCTK_VWARN(int level, const char *format, ...) {
    va_list values;
    va_start(values, format);
    vfprintf(stderr, format, values);
    va_end(values);
}

void CCTK_PARAMWARN(const char *message) { CCTK_VERROR("%s", message); }
int CCTK_IsThornActive(const char *thorn) { return strstr(text_of("ActiveThorns"), thorn) != NULL; }
int CCTK_IsFunctionAliased(const char *function) { return CCTK_IsThornActive("EOS_Omni"); }
int CCTK_MyProc(const cGH *grid) { return number_of("rank"); }
CCTK_INT IO_TruncateOutputFiles(const void *grid) { return !number_of("recovered"); }
int CCTK_ReductionArrayHandle(const char *operation) { return !strcmp(operation, "sum") ? 0 : 1; }

/* As if each of "ranks" processes held the same blocks. */
int CCTK_ReduceLocArrayToArray1D(const cGH *grid, int rank, int handle, const void *own, void *total, int n, int type) {
    for (int i = 0; i < n; i++) ((double *)total)[i] = ((const double *)own)[i] * (handle ? 1 : number_of("ranks"));
    return 0;
}

const void *CCTK_ParameterGet(const char *name, const char *thorn, int *type) {
    static const char *text;
    static double real;
    static int flag;
    if (!getenv(name)) return NULL;
    text = text_of(name), real = number_of(name), flag = real;
    if (!strcmp(name, "rho_abs_min")) return &real;
    return strstr(name, "reflection") ? (const void *)&flag : &text;
}

void *CCTK_VarDataPtr(const cGH *grid, int time_level, const char *name) {
    char axis;
    int centre;
    if (sscanf(name, "CarpetRegrid2::position_%c[%d]", &axis, &centre) == 2) return &positions[centre][axis - 'x'];
    return strcmp(name, "CarpetReduce::weight") ? NULL : array_of(grid, WEIGHT);
}

CCTK_INT EOS_Omni_GetHandle(const char *table) {
    return CCTK_EQUALS(table, "Ideal_Fluid") ? IDEAL_FLUID : CCTK_EQUALS(table, "Hybrid") ? HYBRID : 0;
}

static double element(const char *array, int index) {
    char name[64];
    snprintf(name, sizeof name, "%s[%d]", array, index);
    return number_of(name);
}

/* Up through the pieces, keeping p and eps continuous. */
static void cold_pieces(double density, double *pressure, double *energy) {
    double kappa = number_of("hybrid_k0"), gamma = element("hybrid_gamma", 0), offset = 0;
    for (int i = 1; i < number_of("n_pieces") && density > element("hybrid_rho", i - 1); i++) {
        const double joint = element("hybrid_rho", i - 1), next = element("hybrid_gamma", i);
        offset += kappa * pow(joint, gamma - 1) * (1 / (gamma - 1) - 1 / (next - 1));
        kappa *= pow(joint, gamma - next), gamma = next;
    }
    *pressure = kappa * pow(density, gamma);
    *energy = offset + *pressure / density / (gamma - 1);
}

void EOS_Omni_press(CCTK_INT handle, CCTK_INT from_temperature, CCTK_REAL precision, CCTK_INT n,
                    const CCTK_REAL *density, CCTK_REAL *energy, CCTK_REAL *temperature, const CCTK_REAL *fraction,
                    CCTK_REAL *pressure, CCTK_INT *errors, CCTK_INT *any_error) {
    if (from_temperature != (handle == HYBRID)) CCTK_VERROR("The host has only cold pieces and a plain ideal fluid.");
    for (int i = 0; i < n; i++) {
        if (handle == HYBRID) cold_pieces(density[i], &pressure[i], &energy[i]);
        else pressure[i] = (number_of("gl_gamma") - 1) * density[i] * energy[i];
        errors[i] = *any_error = number_of("eos_error");
    }
}

static size_t size_of(const cGH *block) { return (size_t)block->ash[0] * block->ash[1] * block->ash[2]; }

static cGH filled(const char *path) {
    double header[HEADER];
    FILE *file = fopen(path, "r+b");
    if (!file || fread(header, sizeof header, 1, file) != 1) CCTK_VERROR("Cannot read %s", path);
    cGH block = {.ghosts = {GHOSTS, GHOSTS, GHOSTS}, .spacing = header[12], .time = header[13]};
    for (int i = 0; i < 3; i++) block.lsh[i] = header[i], block.ash[i] = header[3 + i];
    for (int i = 0; i < 6; i++) block.bbox[i] = header[6 + i];
    const size_t bytes = N_ARRAYS * size_of(&block) * sizeof(double);
    if (fread(block.arrays = malloc(bytes), bytes, 1, file) != 1) CCTK_VERROR("Cannot read %s", path);
    CocalfID_Fill(&block);
    fseek(file, sizeof header, SEEK_SET);
    fwrite(block.arrays, bytes, 1, file);
    fclose(file);
    return block;
}

static void advance(cGH *cctkGH, double angle) {
    DECLARE_CCTK_ARGUMENTS;
    for (size_t i = 0; i < size_of(cctkGH); i++) {
        const double turned = cos(angle) * x[i] - sin(angle) * y[i];
        y[i] = sin(angle) * x[i] + cos(angle) * y[i], x[i] = turned;
    }
    cctkGH->iteration++, cctkGH->time++;
}

static void print_positions(void) {
    for (int i = 0; i < 6; i++) printf("%.17g ", positions[i / 3][i % 3]);
}

int main(int count, char **paths) {
    cGH whole = {0}, blocks[MOST_BLOCKS];
    CocalfID_CheckParameters(&whole);
    CocalfID_PlaceStars(&whole);
    print_positions();
    for (int i = 1; i < count; i++) blocks[i] = filled(paths[i]);
    for (; whole.iteration <= number_of("steps"); advance(&whole, 0)) {
        CocalfID_ClearSums(&whole);
        for (int i = 1; i < count; i++) CocalfID_AddBlock(&blocks[i]);
        CocalfID_FollowStars(&whole);
        for (int i = 1; i < count; i++) advance(&blocks[i], number_of("turn"));
    }
    print_positions();
    return 0;
}
