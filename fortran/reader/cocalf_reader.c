/* The reader's file, and the C calls round the Fortran kernel. The file is read here and not in Fortran, whose run-time
 * library would not let two threads open it at once, and would have to be linked. */
#include "cocalf_reader.h"

#include <errno.h>
#include <fenv.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The file is a head, sections, and a checksum of both. docs/file-formats.md describes it. The head is the magic word
 * and 32-bit words at these offsets in bytes; up to version 2 it has the counts of one run of each kind of content. */
enum { AT_VERSION = 8, AT_SIZE = 12, AT_N_INTEGERS = 12, AT_N_REALS = 16, AT_N_SCALARS = 20, AT_N_TEXT = 24 };
enum { AT_NEEDED = 16, AT_COUNTS = 20 }; /* in the head of a section, after its name */
enum { MAGIC_SIZE = 8, HEAD = 32, INTEGER_SIZE = 4, REAL_SIZE = 8, CHECKSUM_SIZE = 4 }; /* in bytes */
enum { AT_MIRRORS = 3, MIRROR_Z = 2 };                                                  /* as in layout.f90 */
enum {
    VERSION = 3, /* the newest that this reader knows */
    FIRST_WITH_SECTIONS = 3,
    KERNEL_VALUES = COCALF_N_FIELDS + 1, /* n_values of layout.f90: the fields, and then psi */
    ALL_FIELDS = COCALF_DT_SHIFT_Z + 1,
    RATES = ALL_FIELDS - COCALF_DT_LAPSE,
    BATCH = 512                          /* most_points of layout.f90 */
};
#define LARGEST_FILE (1L << 30) /* so that every count fits an int, and a damaged head cannot ask for all memory */

/* In their order. All but the last make up the kernel's two arrays. */
static const char SECTIONS[][AT_NEEDED] = {"grid",    "orbit",   "eos1",   "legendre", "far",
                                           "patch1",  "fluid1",  "patch2", "fluid2",   "eos_table1",
                                           "shells1", "shells2", "eos2",   "degrees",  "scalars"};
enum { N_SECTIONS = sizeof SECTIONS / sizeof *SECTIONS, SCALARS = N_SECTIONS - 1 };

/* Its integers, reals and text follow each other. */
typedef struct {
    const unsigned char *content;
    size_t n_integers, n_reals, n_text;
} section;

int cocalf_kernel_accepts(int n_integers, const int *integers, int n_reals);
size_t cocalf_kernel_scratch_size(void);
typedef void evaluation(int n_integers, const int *integers, int n_reals, const double *reals, int n, const double *x,
                        const double *y, const double *z, double *values, double *scratch);
evaluation cocalf_kernel_evaluate, cocalf_avx2_kernel_evaluate, cocalf_avx512_kernel_evaluate;
evaluation cocalf_kernel_rates, cocalf_avx2_kernel_rates, cocalf_avx512_kernel_rates;
int cocalf_kernel_fractions(int n_integers, const int *integers, int n_reals, const double *reals, int n,
                            const double *density, double *fraction);
int cocalf_kernel_eos(int n_integers, const int *integers, int n_reals, const double *reals, int n,
                      const double *density, double *pressure, double *energy);

struct cocalf_data {
    size_t n_integers, n_reals, n_scalars, n_text;
    int *integers;
    double *reals; /* the kernel's, and after them the scalars */
    char *text;    /* the name of the equation of state, then those of the scalars, each ending in a zero */
};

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

static uint32_t word(const unsigned char *bytes) {
    return (uint32_t)bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16 | (uint32_t)bytes[3] << 24;
}

/* CRC-32 as zlib has it, four bytes at a step. */
static uint32_t checksum(const unsigned char *bytes, size_t size) {
    uint32_t table[4][256], crc = 0xffffffff;
    for (int shift = 0; shift < 4; shift++)
        for (uint32_t i = 0; i < 256; i++) {
            uint32_t entry = shift ? table[shift - 1][i] : i;
            for (int bit = 0; bit < 8; bit++) entry = entry >> 1 ^ (entry & 1 ? 0xedb88320 : 0);
            table[shift][i] = entry;
        }
    for (; size >= 4; size -= 4, bytes += 4) {
        crc ^= word(bytes);
        crc = table[3][crc & 255] ^ table[2][crc >> 8 & 255] ^ table[1][crc >> 16 & 255] ^ table[0][crc >> 24];
    }
    for (; size > 0; size--, bytes++) crc = crc >> 8 ^ table[0][(crc ^ *bytes) & 255];
    return ~crc;
}

/* By its bits, since comparing a signalling NaN would spring a floating-point trap. */
static int is_finite(const double *number) {
    uint64_t bits;
    memcpy(&bits, number, sizeof bits);
    return (bits >> 52 & 0x7ff) != 0x7ff;
}

static int all_finite(size_t n, const double *numbers) {
    for (size_t i = 0; i < n; i++)
        if (!is_finite(numbers + i)) return 0;
    return 1;
}

/* Each step of opening returns NULL, or what is wrong. */
static const char *read_file(FILE *file, unsigned char **bytes, size_t *size) {
    unsigned char head[HEAD];
    size_t found = fread(head, 1, HEAD, file);
    if (ferror(file)) return "it cannot be read";
    if (found >= 4 && memcmp(head, "\211HDF", 4) == 0)
        return "it is an HDF5 file; convert a solution with `cocalf export --format reader`";
    if (memcmp(head, "COCALFRD", found < MAGIC_SIZE ? found : MAGIC_SIZE) != 0) return "it is not a cocalf reader file";
    if (found < HEAD) return "it is cut short";
    if (word(head + AT_VERSION) > VERSION)
        return "its format is newer than this reader; take the reader from a newer cocalf";
    uint64_t n_integers = word(head + AT_N_INTEGERS), n_text = word(head + AT_N_TEXT);
    uint64_t n_numbers = (uint64_t)word(head + AT_N_REALS) + word(head + AT_N_SCALARS);
    uint64_t total = HEAD + INTEGER_SIZE * n_integers + REAL_SIZE * n_numbers + n_text + CHECKSUM_SIZE;
    if (word(head + AT_VERSION) >= FIRST_WITH_SECTIONS) total = word(head + AT_SIZE);
    if (total < HEAD + CHECKSUM_SIZE || total > LARGEST_FILE || word(head + AT_VERSION) == 0)
        return "its header is damaged";
    *size = (size_t)total;
    if (!(*bytes = malloc(*size))) return "there is not enough memory";
    memcpy(*bytes, head, HEAD);
    if (fread(*bytes + HEAD, 1, *size - HEAD, file) < *size - HEAD) return "it is cut short";
    if (fgetc(file) != EOF || checksum(*bytes, *size - CHECKSUM_SIZE) != word(*bytes + *size - CHECKSUM_SIZE))
        return "it was altered: its content does not match its checksum";
    return NULL;
}

static uint64_t size_of(section part) {
    return INTEGER_SIZE * (uint64_t)part.n_integers + REAL_SIZE * (uint64_t)part.n_reals + part.n_text;
}

/* A section that this reader does not know is passed over, unless the file says that it is needed. */
static const char *find_sections(const unsigned char *bytes, size_t size, section found[N_SECTIONS]) {
    if (word(bytes + AT_VERSION) < FIRST_WITH_SECTIONS) {
        found[0] = (section){bytes + HEAD, word(bytes + AT_N_INTEGERS), word(bytes + AT_N_REALS), 0};
        found[SCALARS] = (section){bytes + HEAD + size_of(found[0]), 0, word(bytes + AT_N_SCALARS), word(bytes + AT_N_TEXT)};
        return NULL;
    }
    const unsigned char *head = bytes + HEAD, *end = bytes + size - CHECKSUM_SIZE;
    while (end - head >= HEAD) {
        section part = {head + HEAD, word(head + AT_COUNTS), word(head + AT_COUNTS + 4), word(head + AT_COUNTS + 8)};
        if (size_of(part) > (uint64_t)(end - part.content)) break;
        int known = 0;
        while (known < N_SECTIONS && memcmp(head, SECTIONS[known], AT_NEEDED) != 0) known++;
        if (known == N_SECTIONS && word(head + AT_NEEDED))
            return "it has a section that this reader does not know; take the reader from a newer cocalf";
        if (known < N_SECTIONS && found[known].content) break;
        if (known < N_SECTIONS) found[known] = part;
        head = part.content + size_of(part);
    }
    return head == end ? NULL : "its sections are damaged";
}

/* The numbers of a section go to the given places. */
static void decode_numbers(section part, int *integers, double *reals) {
    const unsigned char *bytes = part.content;
    for (size_t i = 0; i < part.n_integers; i++, bytes += INTEGER_SIZE) integers[i] = (int32_t)word(bytes);
    for (size_t i = 0; i < part.n_reals; i++, bytes += REAL_SIZE) {
        uint64_t bits = (uint64_t)word(bytes + 4) << 32 | word(bytes);
        memcpy(reals + i, &bits, sizeof bits);
    }
}

static const char *decode(const unsigned char *bytes, size_t size, cocalf_data *data) {
    section parts[N_SECTIONS] = {{0}};
    const char *fault = find_sections(bytes, size, parts);
    if (fault) return fault;
    size_t n_integers = 0, n_numbers = 0, n_names = 0;
    for (int i = 0; i < N_SECTIONS; i++) n_integers += parts[i].n_integers, n_numbers += parts[i].n_reals;
    data->n_scalars = parts[SCALARS].n_reals;
    data->n_text = parts[SCALARS].n_text;
    data->integers = calloc(n_integers + 1, sizeof(int));
    data->reals = calloc(n_numbers + 1, sizeof(double));
    data->text = calloc(data->n_text + 1, 1);
    if (!data->integers || !data->reals || !data->text) return "there is not enough memory";
    for (int i = 0; i < N_SECTIONS; i++) {
        decode_numbers(parts[i], data->integers + data->n_integers, data->reals + data->n_reals);
        if (i != SCALARS) data->n_integers += parts[i].n_integers, data->n_reals += parts[i].n_reals;
    }
    if (data->n_text) memcpy(data->text, parts[SCALARS].content + size_of(parts[SCALARS]) - data->n_text, data->n_text);
    for (size_t i = 0; i < data->n_text; i++) n_names += data->text[i] == '\0';
    if (n_names != data->n_scalars + 1 || !all_finite(n_numbers, data->reals) ||
        !cocalf_kernel_accepts((int)data->n_integers, data->integers, (int)data->n_reals))
        return "its content is not that of a binary";
    return NULL;
}

cocalf_data *cocalf_open(const char *path, char *error, size_t error_size) {
    unsigned char *bytes = NULL;
    size_t size = 0;
    const char *fault = NULL;
    cocalf_data *data = calloc(1, sizeof *data);
    FILE *file = path && data ? fopen(path, "rb") : NULL;
    if (!file) fault = !data ? "there is not enough memory" : path && errno != ENOENT ? "it cannot be read" : "there is no such file";
    if (!fault) fault = read_file(file, &bytes, &size);
    if (!fault) fault = decode(bytes, size, data);
    if (file) fclose(file);
    free(bytes);
    if (error && error_size) error[0] = '\0';
    if (!fault) return data;
    if (error && error_size) snprintf(error, error_size, "Cannot open %s: %s.", path ? path : "(null)", fault);
    cocalf_close(data);
    return NULL;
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

void cocalf_close(cocalf_data *data) {
    if (!data) return;
    free(data->integers);
    free(data->reals);
    free(data->text);
    free(data);
}
