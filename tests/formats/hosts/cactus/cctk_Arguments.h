/* The variables that a scheduled routine sees. */
#include "cctk.h"

extern double centroid_x[2], centroid_y[2], centroid_z[2], divide[1];

static inline double *array_of(const cGH *grid, int place) {
    return grid->arrays ? grid->arrays + (size_t)place * grid->ash[0] * grid->ash[1] * grid->ash[2] : NULL;
}

#define UNUSED __attribute__((unused))
#define ARRAY(name, place) *const name UNUSED = array_of(cctkGH, place)
#define CCTK_ARGUMENTS cGH *cctkGH
#define CCTK_PASS_CTOC cctkGH

/* The reader's fields in its order, then the temperature, the coordinates and CarpetReduce's weight. */
#define DECLARE_CCTK_ARGUMENTS                                                                                        \
    const int *cctk_lsh UNUSED = cctkGH->lsh, *cctk_ash UNUSED = cctkGH->ash, *cctk_bbox UNUSED = cctkGH->bbox,       \
              *cctk_nghostzones UNUSED = cctkGH->ghosts, cctk_iteration UNUSED = cctkGH->iteration;                   \
    const double cctk_time UNUSED = cctkGH->time;                                                                     \
    double ARRAY(alp, 0), ARRAY(betax, 1), ARRAY(betay, 2), ARRAY(betaz, 3), ARRAY(gxx, 4), ARRAY(gxy, 5),            \
        ARRAY(gxz, 6), ARRAY(gyy, 7), ARRAY(gyz, 8), ARRAY(gzz, 9), ARRAY(kxx, 10), ARRAY(kxy, 11), ARRAY(kxz, 12),   \
        ARRAY(kyy, 13), ARRAY(kyz, 14), ARRAY(kzz, 15), ARRAY(rho, 16), ARRAY(eps, 17), ARRAY(press, 18),             \
        ARRAY(vel, 19), ARRAY(Y_e, 22), ARRAY(w_lorentz, 23), ARRAY(dtalp, 24), ARRAY(dtbetax, 25),                   \
        ARRAY(dtbetay, 26), ARRAY(dtbetaz, 27), ARRAY(temperature, 28), ARRAY(x, 29), ARRAY(y, 30), ARRAY(z, 31)
