/* cocalf's data through the calls that evolution codes make of Elliptica's reader. This is not Elliptica's header: it
 * has the names that its callers use, so compile them against this one.
 *
 * The path is that of a file from `cocalf export --format reader`. The frame is Elliptica's: the origin is on the
 * orbit's axis, and body 1 is at y < 0. A body lies at NS1_center_y - NSNS_y_CM and its like. The shift is always that
 * of the inertial frame. These calls have no way to report a failure, so one prints its cause and ends the process.
 */
#ifndef COCALF_ELLIPTICA_ID_READER_LIB_H
#define COCALF_ELLIPTICA_ID_READER_LIB_H

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ELLIPTICA_ID_READER_T Elliptica_ID_Reader_T;

struct ELLIPTICA_ID_READER_T {
    /* Set these before elliptica_id_reader_interpolate. */
    const char *ifields; /* names with commas between them: alpha, betax, adm_gxx, adm_Kxx, grhd_rho, grhd_p,
                            grhd_epsl, grhd_vx, and their other components */
    int npoints;
    double *x_coords, *y_coords, *z_coords;

    /* It then fills field[indx(name)][point]. */
    double **field;
    unsigned (*indx)(const char *name);

    /* One field at one point, from any thread. Further fields at the same point cost next to nothing. */
    double (*fieldx)(Elliptica_ID_Reader_T *idr, const char *name, double x, double y, double z);

    /* A number by Elliptica's name, such as NSNS_angular_velocity or NS1_center_y, or by cocalf's. Vectors are on
     * Elliptica's axes by either name. */
    double (*get_param_dbl)(const char *name, Elliptica_ID_Reader_T *idr);

    /* The file is complete, so settings such as the path of a table are passed over. */
    void (*set_param)(const char *name, const char *value, Elliptica_ID_Reader_T *idr);

    char *system; /* "NS_NS_binary_initial_data", or the same with BH_NS or BH_BH */
    char *checkpoint_path, *option;
};

/* The option is "generic", or "generic_MT_safe" for callers of fieldx. Here both allow every call. */
Elliptica_ID_Reader_T *elliptica_id_reader_init(const char *path, const char *option);

/* These two return 0. */
int elliptica_id_reader_interpolate(Elliptica_ID_Reader_T *idr);
int elliptica_id_reader_free(Elliptica_ID_Reader_T *idr);

#ifdef __cplusplus
}
#endif

#endif
