/* Each body's centroid, and the boxes that follow it. A star's weight is sqrt(gamma) W rho, and a hole's the square of
 * the depth of its pit in the lapse. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "cctk.h"
#include "cctk_Arguments.h"
#include "cctk_Parameters.h"

#include "cocalf_track.h"
#include "thorn.h"

#define NEGLIGIBLE 1e-6 /* of a body's weight */
#define PIT_LAPSE 0.3   /* about that on a horizon, in the moving-puncture gauge */
#define PIT_REACH 1.5   /* in the hole's masses. A compact star's lapse can be as low */

static double hole_masses[2]; /* 0 for a star */
static char mark[COCALF_MARK_SIZE];

/* MISTIMED is the part of MASS on levels that subcycling has taken to another time. */
enum { MOMENT_X, MOMENT_Y, MOMENT_Z, MASS, MISTIMED, N_SUMS };

/* This process's share of one measurement. Carpet visits its blocks one after another. */
static struct {
    int is_due;
    double time, sums[2][N_SUMS], peaks[2];
} share;

static void move_boxes(CCTK_ARGUMENTS) {
    DECLARE_CCTK_ARGUMENTS;
    DECLARE_CCTK_PARAMETERS;
    const CCTK_REAL *const centroid[3] = {centroid_x, centroid_y, centroid_z};
    for (int star = 0; star < 2; star++)
        for (int axis = 0; refinement_centre[star] && axis < 3; axis++) {
            char name[64];
            const int centre = refinement_centre[star] - 1;
            snprintf(name, sizeof name, "CarpetRegrid2::position_%c[%d]", "xyz"[axis], centre);
            CCTK_REAL *position = CCTK_VarDataPtr(cctkGH, 0, name);
            if (!position) CCTK_VERROR("Cannot reach %s.", name);
            *position = centroid[axis][star];
        }
}

/* After a restart, the checkpoint overwrites the places that this sets. */
void CocalfID_PlaceStars(CCTK_ARGUMENTS) {
    DECLARE_CCTK_ARGUMENTS;
    cocalf_data *data = CocalfID_Open();
    double radius[2];
    for (int star = 0; star < 2; star++) {
        centroid_x[star] = CocalfID_StarScalar(data, "centre%d_x", star);
        centroid_y[star] = CocalfID_StarScalar(data, "centre%d_y", star);
        centroid_z[star] = CocalfID_IsMirrored() ? 0 : CocalfID_StarScalar(data, "centre%d_z", star);
        const int is_hole = CocalfID_IsHole(data, star);
        hole_masses[star] = is_hole ? CocalfID_StarScalar(data, "mass%d", star) : 0;
        radius[star] = CocalfID_StarScalar(data, is_hole ? "horizon_radius%d" : "radius_toward%d", star);
    }
    cocalf_mark(data, mark);
    cocalf_close(data);
    *divide = radius[0] / (radius[0] + radius[1]); /* the midpoint could lie inside the larger star */
    move_boxes(CCTK_PASS_CTOC);
}

void CocalfID_ClearSums(CCTK_ARGUMENTS) {
    DECLARE_CCTK_ARGUMENTS;
    DECLARE_CCTK_PARAMETERS;
    memset(&share, 0, sizeof share);
    share.is_due = centroids_every && cctk_iteration % centroids_every == 0;
    share.time = cctk_time;
}

static double determinant(double xx, double xy, double xz, double yy, double yz, double zz) {
    return xx * (yy * zz - yz * yz) - xy * (xy * zz - yz * xz) + xz * (xy * yz - yy * xz);
}

static int star_at(const double point[3], const double first[3], const double second[3], double fraction) {
    double beyond = 0;
    for (int axis = 0; axis < 3; axis++) {
        const double line = second[axis] - first[axis];
        beyond += (point[axis] - first[axis] - fraction * line) * line;
    }
    return beyond > 0;
}

static void add_point(int star, const double point[3], double mass, double density, int is_mistimed) {
    for (int axis = 0; axis < 3; axis++) share.sums[star][MOMENT_X + axis] += mass * point[axis];
    share.sums[star][MASS] += mass;
    if (is_mistimed) share.sums[star][MISTIMED] += mass;
    share.peaks[star] = fmax(share.peaks[star], density);
}

static void add_pit(int body, const double point[3], const double centre[3], double weight, int is_mistimed) {
    const double distance = hypot(hypot(point[0] - centre[0], point[1] - centre[1]), point[2] - centre[2]);
    if (distance < PIT_REACH * hole_masses[body]) add_point(body, point, weight, 0, is_mistimed);
}

void CocalfID_AddBlock(CCTK_ARGUMENTS) {
    DECLARE_CCTK_ARGUMENTS;
    DECLARE_CCTK_PARAMETERS;
    if (!share.is_due) return;
    /* The part of each cell that is neither under a finer level nor beyond a boundary. */
    const CCTK_REAL *weight = CCTK_VarDataPtr(cctkGH, 0, "CarpetReduce::weight");
    if (!weight) CCTK_VERROR("Cannot reach %s.", "CarpetReduce::weight");
    const double cell = CCTK_DELTA_SPACE(0) * CCTK_DELTA_SPACE(1) * CCTK_DELTA_SPACE(2);
    const int is_mistimed = fabs(cctk_time - share.time) > 1e-6 * CCTK_DELTA_SPACE(0);
    const double first[3] = {centroid_x[0], centroid_y[0], centroid_z[0]};
    const double second[3] = {centroid_x[1], centroid_y[1], centroid_z[1]};
    int begin[3], end[3]; /* without the ghost zones, which another block counts */
    for (int axis = 0; axis < 3; axis++) {
        begin[axis] = cctk_bbox[2 * axis] ? 0 : cctk_nghostzones[axis];
        end[axis] = cctk_lsh[axis] - (cctk_bbox[2 * axis + 1] ? 0 : cctk_nghostzones[axis]);
    }
    for (int k = begin[2]; k < end[2]; k++)
        for (int j = begin[1]; j < end[1]; j++)
            for (int i = begin[0]; i < end[0]; i++) {
                const size_t at = CCTK_GFINDEX3D(cctkGH, i, j, k);
                if (weight[at] == 0) continue;
                const double point[3] = {x[at], y[at], z[at]}, depth = PIT_LAPSE - alp[at];
                for (int body = 0; body < 2 && depth > 0; body++)
                    add_pit(body, point, body ? second : first, weight[at] * cell * depth * depth, is_mistimed);
                const int star = star_at(point, first, second, *divide);
                if (hole_masses[star] > 0 || rho[at] < centroid_density) continue;
                const double volume = cell * sqrt(determinant(gxx[at], gxy[at], gxz[at], gyy[at], gyz[at], gzz[at]));
                const double mass = weight[at] * volume * w_lorentz[at] * rho[at];
                add_point(star, point, mass, rho[at], is_mistimed);
            }
}

static void reduce(const cGH *grid, const char *operation, const void *own, void *total, int n) {
    const int handle = CCTK_ReductionArrayHandle(operation), everyone = -1;
    if (handle < 0 || CCTK_ReduceLocArrayToArray1D(grid, everyone, handle, own, total, n, CCTK_VARIABLE_REAL) != 0)
        CCTK_VERROR("The reduction \"%s\" failed.", operation);
}

/* A new run replaces the history, and a restart goes on with it. */
static void record(const cGH *grid, const double *row, int n) {
    DECLARE_CCTK_PARAMETERS;
    static int has_begun = 0;
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", out_dir, centroids_file);
    const char *columns = "t x1 y1 z1 x2 y2 z2 rest_mass1 rest_mass2 max_density1 max_density2";
    const int afresh = !has_begun && IO_TruncateOutputFiles(grid);
    const enum cocalf_track_status status = cocalf_add_row(path, afresh, columns, mark, row, n);
    if (status != COCALF_TRACK_OK) CCTK_VERROR("%s %s.", cocalf_track_failure(status), path);
    has_begun = 1;
}

void CocalfID_FollowStars(CCTK_ARGUMENTS) {
    DECLARE_CCTK_ARGUMENTS;
    if (!share.is_due) return;
    double sums[2][N_SUMS], peaks[2];
    reduce(cctkGH, "sum", share.sums, sums, 2 * N_SUMS);
    reduce(cctkGH, "maximum", share.peaks, peaks, 2);
    double rest_masses[2];
    for (int star = 0; star < 2; star++) rest_masses[star] = hole_masses[star] > 0 ? 0 : sums[star][MASS];
    for (int star = 0; star < 2; star++) {
        const int is_swallowed = sums[star][MASS] == 0 && hole_masses[star] == 0 && hole_masses[1 - star] > 0;
        if (is_swallowed) memcpy(sums[star], sums[1 - star], sizeof sums[star]);
        if (!(sums[star][MASS] > 0)) {
            CCTK_VWARN(CCTK_WARN_ALERT, "Body %d is not found on the grid, so the centroids stay.", star + 1);
            return;
        }
        if (sums[star][MISTIMED] > NEGLIGIBLE * sums[star][MASS]) return;
    }
    const int halves = CocalfID_IsMirrored() ? 2 : 1;
    for (int star = 0; star < 2; star++) {
        centroid_x[star] = sums[star][MOMENT_X] / sums[star][MASS];
        centroid_y[star] = sums[star][MOMENT_Y] / sums[star][MASS];
        centroid_z[star] = halves == 2 ? 0 : sums[star][MOMENT_Z] / sums[star][MASS];
    }
    move_boxes(CCTK_PASS_CTOC);
    const double row[] = {cctk_time, centroid_x[0], centroid_y[0], centroid_z[0], centroid_x[1], centroid_y[1],
                          centroid_z[1], halves * rest_masses[0], halves * rest_masses[1], peaks[0], peaks[1]};
    if (CCTK_MyProc(cctkGH) == 0) record(cctkGH, row, sizeof row / sizeof *row);
}
