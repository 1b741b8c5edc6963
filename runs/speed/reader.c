/* For benchmark.py: the seconds to open a reader file, and the points a second on one core, in nested boxes as an
 * evolution code has them. Arguments: the file, x of the boxes' centre, the half width of the smallest, and perhaps the
 * number of points in one call. */
#define _POSIX_C_SOURCE 199309L
#include <cocalf_reader.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { LEVELS = 6, ACROSS = 32, N = LEVELS * ACROSS * ACROSS * ACROSS };
static double x[N], y[N], z[N], values[COCALF_N_FIELDS][N];

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

static double cell_centre(int index, double half_width) { return half_width * ((2 * (index % ACROSS) + 1.0) / ACROSS - 1); }

static int evaluate_all(const cocalf_data *data, int at_once) {
    for (int first = 0; first < N; first += at_once) {
        double *fields[COCALF_N_FIELDS];
        for (int k = 0; k < COCALF_N_FIELDS; k++) fields[k] = values[k] + first;
        const int count = N - first < at_once ? N - first : at_once;
        if (cocalf_evaluate(data, count, x + first, y + first, z + first, COCALF_N_FIELDS, fields) != COCALF_OK) return 0;
    }
    return 1;
}

int main(int argc, char **argv) {
    if (argc < 4) return 2;
    for (int i = 0; i < N; i++) {
        const double half_width = atof(argv[3]) * (1 << i / (N / LEVELS));
        x[i] = atof(argv[2]) + cell_centre(i, half_width);
        y[i] = cell_centre(i / ACROSS, half_width);
        z[i] = cell_centre(i / ACROSS / ACROSS, half_width);
    }
    double start = now(), best = 1e9;
    cocalf_data *data = cocalf_open(argv[1], NULL, 0);
    const double opening = now() - start;
    for (int repeat = 0; repeat < 2; repeat++) {
        start = now();
        if (!evaluate_all(data, argc > 4 ? atoi(argv[4]) : N)) return 1;
        if (now() - start < best) best = now() - start;
    }
    printf("%g %g\n", opening, N / best);
    cocalf_close(data);
    return 0;
}
