/* Drives the reader with floating-point traps on.
 *   evaluate FILE POINTS OUT   eight threads on a fresh handle, then one; writes the fields if both agree bit for bit
 *   import FILE POINTS OUT RHO writes every field that there is, with an atmosphere of that density
 *   open FILE...               prints "refused" and the message, or the status of using the file, for each */
#define _GNU_SOURCE
#include <cocalf_reader.h>
#include <fenv.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define REQUIRE(condition) if (!(condition)) { fprintf(stderr, "failed: %s\n", #condition); exit(1); }
enum { THREADS = 8, MOST = 20000 };

static double points[3 * MOST];
static size_t n;
static cocalf_data *data;

static int evaluate(double *out, size_t batch) {
    for (size_t first = 0; first < n; first += batch) {
        double *fields[COCALF_N_FIELDS];
        for (int k = 0; k < COCALF_N_FIELDS; k++) fields[k] = out + k * n + first;
        int status = cocalf_evaluate(data, n - first < batch ? n - first : batch, points + first, points + n + first,
                                     points + 2 * n + first, COCALF_N_FIELDS, fields);
        if (status) return status;
    }
    return 0;
}

static void *worker(void *out) { REQUIRE(evaluate(out, 37) == COCALF_OK); return NULL; }

static void check_arguments(void) {
    double one = 1, nan = NAN, negative = -1, value, pressure, *fields[COCALF_DT_SHIFT_Z + 2] = {NULL};
    REQUIRE(cocalf_evaluate(data, 1, &one, &one, &one, COCALF_N_FIELDS + 1, fields) == COCALF_OK);
    REQUIRE(cocalf_evaluate(data, 0, NULL, NULL, NULL, 0, NULL) == COCALF_OK);
    REQUIRE(cocalf_evaluate(data, 1, &one, &nan, &one, 1, fields) == COCALF_BAD_ARGUMENT);
    REQUIRE(cocalf_evaluate(NULL, 1, &one, &one, &one, 1, fields) == COCALF_BAD_ARGUMENT);
    int fractions = cocalf_scalar(data, "eos_electron_fraction", &value) == COCALF_OK;
    fields[COCALF_ELECTRON_FRACTION] = &value;
    REQUIRE(cocalf_evaluate(data, 1, &one, &one, &one, COCALF_N_FIELDS + 1, fields) == (fractions ? COCALF_OK : COCALF_BAD_ARGUMENT));
    fields[COCALF_ELECTRON_FRACTION] = NULL;
    REQUIRE(cocalf_add_atmosphere(data, 1e-13, 1, COCALF_N_FIELDS, fields) == COCALF_BAD_ARGUMENT);
    fields[COCALF_DENSITY] = &one;
    REQUIRE(cocalf_add_atmosphere(data, negative, 1, COCALF_N_FIELDS, fields) == COCALF_BAD_ARGUMENT);
    REQUIRE(cocalf_add_atmosphere(data, nan, 1, COCALF_N_FIELDS, fields) == COCALF_BAD_ARGUMENT);
    REQUIRE(cocalf_add_atmosphere(NULL, 1e-13, 1, COCALF_N_FIELDS, fields) == COCALF_BAD_ARGUMENT);
    fields[COCALF_DT_SHIFT_Z + 1] = &value;
    REQUIRE(cocalf_evaluate(data, 1, &one, &one, &one, COCALF_DT_SHIFT_Z + 2, fields) == COCALF_BAD_ARGUMENT);
    if (cocalf_scalar(data, "eos_largest_density", &value) == COCALF_OK) {
        REQUIRE(cocalf_eos(data, 1, &value, &pressure, NULL) == COCALF_OK);
        value *= 1.001;
        REQUIRE(cocalf_eos(data, 1, &value, &pressure, NULL) == COCALF_BAD_ARGUMENT);
    }
    REQUIRE(cocalf_scalar(data, "omeg", &value) == COCALF_UNKNOWN_NAME);
    REQUIRE(cocalf_eos(data, 1, &negative, &pressure, NULL) == COCALF_BAD_ARGUMENT);
    char error[8];
    REQUIRE(!cocalf_open(NULL, error, sizeof error) && strlen(error) == 7 && !cocalf_open("", NULL, 0));
    cocalf_close(NULL);
}

static void compare_threads(const char *path) {
    size_t size = COCALF_N_FIELDS * n;
    double *out = malloc((THREADS + 1) * size * sizeof(double)), *serial = out + THREADS * size;
    pthread_t threads[THREADS];
    pthread_attr_t small_stack; /* what the header asks for, in whole pages of any size */
    REQUIRE(pthread_attr_init(&small_stack) == 0 && pthread_attr_setstacksize(&small_stack, 192 * 1024) == 0);
    for (int t = 0; t < THREADS; t++) REQUIRE(pthread_create(threads + t, &small_stack, worker, out + t * size) == 0);
    for (int t = 0; t < THREADS; t++) pthread_join(threads[t], NULL);
    REQUIRE(evaluate(serial, n) == COCALF_OK);
    for (int t = 0; t < THREADS; t++) REQUIRE(memcmp(out + t * size, serial, size * sizeof(double)) == 0);
    REQUIRE(cocalf_eos(data, n, serial + COCALF_DENSITY * n, out, out + n) == COCALF_OK);
    FILE *file = fopen(path, "wb");
    fwrite(serial, sizeof(double), size, file);
    fwrite(out, sizeof(double), 2 * n, file);
    double *fields[COCALF_N_FIELDS + 1] = {[COCALF_ELECTRON_FRACTION] = out};
    if (cocalf_evaluate(data, n, points, points + n, points + 2 * n, COCALF_N_FIELDS + 1, fields) == COCALF_OK)
        fwrite(out, sizeof(double), n, file);
    fclose(file);
    free(out);
}

static void write_all_fields(const char *path, double atmosphere) {
    enum { ALL = COCALF_DT_SHIFT_Z + 1 };
    double *out = calloc(ALL * n, sizeof(double)), *fields[ALL], flag;
    for (int k = 0; k < ALL; k++) fields[k] = out + k * n;
    if (cocalf_scalar(data, "eos_electron_fraction", &flag) != COCALF_OK) fields[COCALF_ELECTRON_FRACTION] = NULL;
    REQUIRE(cocalf_evaluate(data, n, points, points + n, points + 2 * n, ALL, fields) == COCALF_OK);
    REQUIRE(cocalf_add_atmosphere(data, atmosphere, n, ALL, fields) == COCALF_OK);
    FILE *file = fopen(path, "wb");
    fwrite(out, sizeof(double), ALL * n, file);
    fclose(file);
    free(out);
}

static void print_scalars(void) {
    const char *name;
    double value;
    printf("%s\n", cocalf_eos_name(data));
    for (size_t i = 0; (name = cocalf_scalar_name(data, i)); i++) {
        REQUIRE(cocalf_scalar(data, name, &value) == COCALF_OK);
        printf("%s %.17g\n", name, value);
    }
}

static void try_file(const char *path) {
    static double out[COCALF_N_FIELDS * 60];
    char error[512];
    if (!(data = cocalf_open(path, error, sizeof error))) { printf("refused %s\n", error); return; }
    n = 60;
    for (size_t i = 0; i < n; i++) {
        points[i] = i < 50 ? i - 25.0 : pow(7, i - 48.0);
        points[n + i] = points[2 * n + i] = 0.02 * i;
    }
    int status = evaluate(out, n);
    for (size_t i = 0; i < COCALF_N_FIELDS * n; i++) REQUIRE(status || isfinite(out[i]));
    double *fields[COCALF_N_FIELDS + 1] = {[COCALF_ELECTRON_FRACTION] = out + n};
    cocalf_evaluate(data, n, points, points + n, points + 2 * n, COCALF_N_FIELDS + 1, fields);
    double *later[COCALF_DT_LAPSE + 1] = {[COCALF_LORENTZ_FACTOR] = out, [COCALF_DT_LAPSE] = out + n};
    cocalf_evaluate(data, n, points, points + n, points + 2 * n, COCALF_DT_LAPSE + 1, later);
    cocalf_eos(data, n, out + COCALF_DENSITY * n, out, out + n);
    cocalf_eos(data, n, points + n, out, out + n);
    cocalf_scalar(data, "no such name", out);
    printf("status %d\n", status);
    cocalf_close(data);
}

int main(int argc, char **argv) {
#ifdef __GLIBC__ /* other C libraries have no such call */
    feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
#endif
    if (strcmp(argv[1], "open") == 0) {
        for (int i = 2; i < argc; i++) try_file(argv[i]);
        return 0;
    }
    FILE *file = fopen(argv[3], "rb");
    n = fread(points, sizeof(double), 3 * MOST, file) / 3;
    fclose(file);
    REQUIRE(data = cocalf_open(argv[2], NULL, 0));
    if (strcmp(argv[1], "import") == 0) write_all_fields(argv[4], atof(argv[5]));
    else compare_threads(argv[4]);
    check_arguments();
    print_scalars();
    cocalf_close(data);
    return 0;
}
