/* As much of Cactus as the thorn uses. host.c implements it. */
#ifndef CCTK_H
#define CCTK_H

#include <stddef.h>
#include <strings.h>

typedef int CCTK_INT;
typedef double CCTK_REAL;

enum { N_ARRAYS = 33 };

typedef struct {
    int lsh[3], ash[3], bbox[6], ghosts[3], iteration;
    double spacing, time;
    double *arrays; /* N_ARRAYS of the size that ash gives, in the order of cctk_Arguments.h */
} cGH;

enum { CCTK_VARIABLE_REAL = 7, CCTK_WARN_ALERT = 1 };

#define CCTK_EQUALS(a, b) (strcasecmp(a, b) == 0)
#define CCTK_GFINDEX3D(grid, i, j, k) ((i) + (grid)->ash[0] * ((j) + (grid)->ash[1] * (k)))
#define CCTK_DELTA_SPACE(axis) (cctkGH->spacing)

void CCTK_VERROR(const char *format, ...) __attribute__((noreturn, format(printf, 1, 2)));
void CCTK_VWARN(int level, const char *format, ...) __attribute__((format(printf, 2, 3)));
void CCTK_PARAMWARN(const char *message);
int CCTK_IsThornActive(const char *thorn);
int CCTK_IsFunctionAliased(const char *function);
const void *CCTK_ParameterGet(const char *name, const char *thorn, int *type);
void *CCTK_VarDataPtr(const cGH *grid, int time_level, const char *name);
int CCTK_MyProc(const cGH *grid);
int CCTK_ReductionArrayHandle(const char *operation);
int CCTK_ReduceLocArrayToArray1D(const cGH *grid, int rank, int handle, const void *own, void *total, int n, int type);

CCTK_INT IO_TruncateOutputFiles(const void *grid);
CCTK_INT EOS_Omni_GetHandle(const char *table);
void EOS_Omni_press(CCTK_INT handle, CCTK_INT from_temperature, CCTK_REAL precision, CCTK_INT n,
                    const CCTK_REAL *density, CCTK_REAL *energy, CCTK_REAL *temperature, const CCTK_REAL *fraction,
                    CCTK_REAL *pressure, CCTK_INT *errors, CCTK_INT *any_error);

#endif
