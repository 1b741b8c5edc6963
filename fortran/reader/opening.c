/* Reading and checking the reader's file. That is done here and not in Fortran, whose run-time library would not let two
 * threads open it at once, and would have to be linked. */
#include "opened.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

/* The file is a head, sections, and a checksum of both. docs/file-formats.md describes it. The head is the magic word
 * and 32-bit words at these offsets in bytes; up to version 2 it has the counts of one run of each kind of content. */
enum { AT_VERSION = 8, AT_SIZE = 12, AT_N_INTEGERS = 12, AT_N_REALS = 16, AT_N_SCALARS = 20, AT_N_TEXT = 24 };
enum { AT_NEEDED = 16, AT_COUNTS = 20 }; /* in the head of a section, after its name */
enum { MAGIC_SIZE = 8, HEAD = 32, INTEGER_SIZE = 4, REAL_SIZE = 8, CHECKSUM_SIZE = 4 }; /* in bytes */
enum {
    VERSION = 4, /* the newest that this reader knows */
    FIRST_WITH_SECTIONS = 3
};
#define LARGEST_FILE (1L << 30) /* so that every count fits an int, and a damaged head cannot ask for all memory */

/* In their order. All but the last make up the kernel's two arrays. */
static const char SECTIONS[][AT_NEEDED] = {
    "grid",   "orbit",      "eos1",    "legendre", "far",  "patch1",     "fluid1",  "patch2",
    "fluid2", "eos_table1", "shells1", "shells2",  "eos2", "velocities", "degrees", "scalars"};
enum { N_SECTIONS = sizeof SECTIONS / sizeof *SECTIONS, SCALARS = N_SECTIONS - 1 };

/* Its integers, reals and text follow each other. */
typedef struct {
    const unsigned char *content;
    size_t n_integers, n_reals, n_text;
} section;

int cocalf_kernel_accepts(int n_integers, const int *integers, int n_reals);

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

void cocalf_close(cocalf_data *data) {
    if (!data) return;
    free(data->integers);
    free(data->reals);
    free(data->text);
    free(data);
}
