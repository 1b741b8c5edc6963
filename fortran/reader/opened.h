/* An opened reader file. The build joins this header, opening.c and calls.c into the cocalf_reader.c that users get. */
#include "cocalf_reader.h"

#include <stdint.h>
#include <string.h>

struct cocalf_data {
    size_t n_integers, n_reals, n_scalars, n_text;
    int *integers;
    double *reals; /* the kernel's, and after them the scalars */
    char *text;    /* the name of the equation of state, then those of the scalars, each ending in a zero */
};

/* By its bits, since comparing a signalling NaN would spring a floating-point trap. */
static inline int is_finite(const double *number) {
    uint64_t bits;
    memcpy(&bits, number, sizeof bits);
    return (bits >> 52 & 0x7ff) != 0x7ff;
}

static inline int all_finite(size_t n, const double *numbers) {
    for (size_t i = 0; i < n; i++)
        if (!is_finite(numbers + i)) return 0;
    return 1;
}
