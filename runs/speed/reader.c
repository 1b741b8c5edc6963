/* For benchmark.py: the seconds to open a reader file, and the points a second in a box, on one core.
 * Arguments: the file, then xmin, xmax and the half width of the box in y and z. */
#define _POSIX_C_SOURCE 199309L
#include <cocalf_reader.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { N = 100000 };
static double x[N], y[N], z[N], values[COCALF_N_FIELDS][N];

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

static double between(double low, double high) { return low + (high - low) * rand() / RAND_MAX; }

int main(int argc, char **argv) {
    if (argc != 5) return 2;
    double *fields[COCALF_N_FIELDS], half = atof(argv[4]), best = 1e9;
    for (int k = 0; k < COCALF_N_FIELDS; k++) fields[k] = values[k];
    for (int i = 0; i < N; i++) { /* in random order, which is the worst for the cache */
        x[i] = between(atof(argv[2]), atof(argv[3]));
        y[i] = between(-half, half);
        z[i] = between(-half, half);
    }
    double start = now();
    cocalf_data *data = cocalf_open(argv[1], NULL, 0);
    double opening = now() - start;
    for (int repeat = 0; repeat < 3; repeat++) {
        start = now();
        if (cocalf_evaluate(data, N, x, y, z, COCALF_N_FIELDS, fields) != COCALF_OK) return 1;
        if (now() - start < best) best = now() - start;
    }
    printf("%g %g\n", opening, N / best);
    cocalf_close(data);
    return 0;
}
