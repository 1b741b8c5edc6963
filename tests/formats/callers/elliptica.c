/* Calls the stand-in as evolution codes call Elliptica's reader: FILE POINTS OUT FIELDS [SCALAR...]
 * Writes the fields that it asked for in one call, and fails unless threads that ask point by point get the same. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "elliptica_id_reader_lib.h"

enum { MOST = 20000 };
static double points[3 * MOST];

int main(int argc, char **argv) {
    FILE *in = fopen(argv[2], "rb"), *out = fopen(argv[3], "wb");
    int n = (int)fread(points, sizeof(double), 3 * MOST, in) / 3, differing = 0;
    Elliptica_ID_Reader_T *idr = elliptica_id_reader_init(argv[1], "generic_MT_safe");
    idr->set_param("ADM_B1I_form", "zero", idr);
    idr->ifields = argv[4];
    elliptica_id_reader_interpolate(idr);

    idr->npoints = n;
    idr->x_coords = points, idr->y_coords = points + n, idr->z_coords = points + 2 * n;
    elliptica_id_reader_interpolate(idr);
    for (char *name = strtok(argv[4], ","); name; name = strtok(NULL, ",")) {
        const double *values = idr->field[idr->indx(name)];
        fwrite(values, sizeof(double), n, out);
#pragma omp parallel for num_threads(4) reduction(+ : differing)
        for (int i = 0; i < n; i += 7)
            differing += idr->fieldx(idr, name, points[i], points[n + i], points[2 * n + i]) != values[i];
    }
    for (int i = 5; i < argc; i++) printf("%.17g\n", idr->get_param_dbl(argv[i], idr));
    elliptica_id_reader_free(idr);
    fclose(in), fclose(out);
    return differing > 0;
}
