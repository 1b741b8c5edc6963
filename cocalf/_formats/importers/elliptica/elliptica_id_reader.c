/* The calls of elliptica_id_reader_lib.h, on cocalf's reader. This is C11.
 *
 * Elliptica's bodies lie on the y axis, so ours are turned by a quarter about z: its (x, y) is our (-y, x).
 */
#include <math.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cocalf_reader.h"
#include "elliptica_id_reader_lib.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))
enum { NAME_SIZE = 64, MESSAGE_SIZE = 4096, CHUNK = 4096 /* points that a thread takes at a time */ };

/* In the order of enum cocalf_field: which of Elliptica's fields each of ours becomes, and with which sign. */
static const struct {
    const char *name;
    int sign;
} FIELDS[COCALF_N_FIELDS] = {
    {"alpha", 1},
    {"betay", 1},    {"betax", -1},    {"betaz", 1},
    {"adm_gyy", 1},  {"adm_gxy", -1},  {"adm_gyz", 1}, {"adm_gxx", 1}, {"adm_gxz", -1}, {"adm_gzz", 1},
    {"adm_Kyy", 1},  {"adm_Kxy", -1},  {"adm_Kyz", 1}, {"adm_Kxx", 1}, {"adm_Kxz", -1}, {"adm_Kzz", 1},
    {"grhd_rho", 1}, {"grhd_epsl", 1}, {"grhd_p", 1},
    {"grhd_vy", 1},  {"grhd_vx", -1},  {"grhd_vz", 1}};

typedef struct {
    const char *theirs, *ours; /* ours has %c for the number of a body */
} synonym;

static const synonym OF_BINARY[] = {
    {"separation", "separation"},      {"angular_velocity", "omega"},     {"infall_velocity", "radial_velocity"},
    {"ADM_mass", "adm_mass"},          {"Komar_mass", "komar_mass"},      {"binding_energy", "binding_energy"},
    {"Jz_ADM", "angular_momentum"},    {"Px_ADM", "linear_momentum_x"},   {"Py_ADM", "linear_momentum_y"},
    {"Pz_ADM", "linear_momentum_z"},   {"Jx_ADM", "angular_momentum_vector_x"},
    {"Jy_ADM", "angular_momentum_vector_y"}};
static const synonym OF_BODY[] = {
    {"baryonic_mass", "rest_mass%c"},
    {"baryonic_mass_current", "rest_mass%c"},
    {"TOV_ADM_mass", "mass%c"},
    {"rho0_center", "central_density%c"},
    {"pressure_center", "central_pressure%c"},
    {"energy_density_center", "central_energy_density%c"},
    {"irreducible_mass", "irreducible_mass%c"},
    {"irreducible_mass_current", "irreducible_mass%c"},
    {"Christodoulou_mass", "mass%c"},
    {"Christodoulou_mass_current", "mass%c"},
    {"mass_shedding_indicator", "shedding%c"},
    {"chi_x", "chi%c_x"},
    {"chi_y", "chi%c_y"},
    {"chi_z", "chi%c_z"},
    {"chi_x_current", "chi%c_x"},
    {"chi_y_current", "chi%c_y"},
    {"chi_z_current", "chi%c_z"},
    {"spin_x", "spin_angular_momentum%c_x"},
    {"spin_y", "spin_angular_momentum%c_y"},
    {"spin_z", "spin_angular_momentum%c_z"}};

/* What Elliptica calls a kind of binary, and how its parameters and those of each body begin. */
typedef struct {
    const char *name, *binary, *bodies[2];
} system_names;

static const system_names SYSTEMS[2][2] = { /* by whether each body is a hole */
    {{"NS_NS_binary_initial_data", "NSNS_", {"NS1_", "NS2_"}}, {"BH_NS_binary_initial_data", "BHNS_", {"NS_", "BH_"}}},
    {{"BH_NS_binary_initial_data", "BHNS_", {"BH_", "NS_"}}, {"BH_BH_binary_initial_data", "BHBH_", {"BH1_", "BH2_"}}}};

typedef struct {
    Elliptica_ID_Reader_T shown; /* first, so that a pointer to it is one to the whole */
    cocalf_data *data;
    unsigned long serial; /* tells readers apart, even one that reuses the memory of another */
    double *fields[COCALF_N_FIELDS];
} reader;

static _Noreturn void fail(const char *cause, const char *subject) {
    fprintf(stderr, "cocalf, standing in for Elliptica's reader: %s%s\n", cause, subject);
    exit(EXIT_FAILURE);
}

static void *allocated(size_t count, size_t size) {
    void *memory = calloc(count + 1, size);
    if (!memory) fail("There is not enough memory.", "");
    return memory;
}

static char *copy_of(const char *text) { return strcpy(allocated(strlen(text), 1), text); }

static unsigned index_of(const char *name) {
    for (unsigned k = 0; k < COCALF_N_FIELDS; k++)
        if (strcmp(name, FIELDS[k].name) == 0) return k;
    fail("There is no field named ", name);
}

/* At no more than CHUNK points. */
static void evaluate(const reader *own, size_t n, const double *x, const double *y, const double *z,
                     double *const fields[]) {
    double our_y[CHUNK];
    for (size_t i = 0; i < n; i++) our_y[i] = -x[i];
    const int status = cocalf_evaluate(own->data, n, y, our_y, z, COCALF_N_FIELDS, fields);
    if (status == COCALF_NO_MEMORY) fail("There is not enough memory.", "");
    if (status != COCALF_OK) fail("A point is not finite, or this file is damaged: ", own->shown.checkpoint_path);
    for (int k = 0; k < COCALF_N_FIELDS; k++)
        for (size_t i = 0; FIELDS[k].sign < 0 && fields[k] && i < n; i++) fields[k][i] = -fields[k][i];
}

static double field_at(Elliptica_ID_Reader_T *idr, const char *name, double x, double y, double z) {
    static _Thread_local struct {
        unsigned long serial;
        double x, y, z, values[COCALF_N_FIELDS];
    } last;
    const reader *own = (reader *)idr;
    if (last.serial != own->serial || last.x != x || last.y != y || last.z != z) {
        double *fields[COCALF_N_FIELDS];
        for (int k = 0; k < COCALF_N_FIELDS; k++) fields[k] = last.values + k;
        evaluate(own, 1, &x, &y, &z, fields);
        last.serial = own->serial, last.x = x, last.y = y, last.z = z;
    }
    return last.values[index_of(name)];
}

/* One of cocalf's numbers on Elliptica's axes: a name that ends in _x or _y is a vector's. `asked` is the caller's. */
static double turned_scalar(const reader *own, const char *ours, const char *asked) {
    char name[NAME_SIZE];
    double value;
    snprintf(name, sizeof name, "%s", ours);
    char *ending = strrchr(name, '_');
    const int is_x = ending && strcmp(ending, "_x") == 0, is_y = ending && strcmp(ending, "_y") == 0;
    if (is_x || is_y) ending[1] = is_x ? 'y' : 'x';
    if (cocalf_scalar(own->data, name, &value) != COCALF_OK) fail("This binary has no value of ", asked);
    return is_x ? -value : value;
}

static double scalar(const reader *own, const char *pattern, char star, const char *asked) {
    char name[NAME_SIZE];
    snprintf(name, sizeof name, pattern, star);
    return turned_scalar(own, name, asked);
}

static double centre(const reader *own, char body, char axis, const char *asked) {
    char name[NAME_SIZE];
    snprintf(name, sizeof name, "centre%c_%c", body, axis);
    return turned_scalar(own, name, asked);
}

/* Elliptica counts its centres from midway between the bodies, but the points of its fields from the centre of mass.
 * Callers rely on both: they put a body at center - CM, and also at y = -y_CM +- separation/2. */
static double midpoint(const reader *own, char axis, const char *asked) {
    return (centre(own, '1', axis, asked) + centre(own, '2', axis, asked)) / 2;
}

static int is_hole(const reader *own, char body) {
    double radius;
    return cocalf_scalar(own->data, body == '1' ? "horizon_radius1" : "horizon_radius2", &radius) == COCALF_OK;
}

static const system_names *system_of(const reader *own) { return &SYSTEMS[is_hole(own, '1')][is_hole(own, '2')]; }

/* The rest of a name after the prefix, or NULL if it begins otherwise. */
static const char *after(const char *prefix, const char *name) {
    return strncmp(name, prefix, strlen(prefix)) == 0 ? name + strlen(prefix) : NULL;
}

static const char *our_name(const synonym *synonyms, size_t count, const char *theirs) {
    for (size_t i = 0; i < count; i++)
        if (strcmp(theirs, synonyms[i].theirs) == 0) return synonyms[i].ours;
    return "";
}

static double of_binary(const reader *own, const char *name, const char *asked) {
    int is_centre_of_mass = name[0] && strchr("xyz", name[0]) && strcmp(name + 1, "_CM") == 0;
    if (is_centre_of_mass) return -midpoint(own, name[0], asked);
    return scalar(own, our_name(OF_BINARY, COUNT(OF_BINARY), name), 0, asked);
}

static double of_body(const reader *own, char star, const char *name, const char *asked) {
    static const char *const radii[] = {"radius_toward%c", "radius_away%c", "radius_side%c", "radius_pole%c"};
    const char *axis = after("center_", name);
    if (axis && strlen(axis) == 1) return centre(own, star, *axis, asked) - midpoint(own, *axis, asked);
    double (*extreme)(double, double) = !strcmp(name, "max_radius") ? fmax : !strcmp(name, "min_radius") ? fmin : NULL;
    if (!extreme) return scalar(own, our_name(OF_BODY, COUNT(OF_BODY), name), star, asked);
    if (is_hole(own, star)) return scalar(own, "horizon_radius%c", star, asked);
    double radius = scalar(own, radii[0], star, asked);
    for (size_t i = 1; i < COUNT(radii); i++) radius = extreme(radius, scalar(own, radii[i], star, asked));
    return radius;
}

static double parameter(const char *name, Elliptica_ID_Reader_T *idr) {
    const reader *own = (reader *)idr;
    const char *rest = after(system_of(own)->binary, name);
    if (rest) return of_binary(own, rest, name);
    for (int body = 0; body < 2; body++)
        if ((rest = after(system_of(own)->bodies[body], name))) return of_body(own, "12"[body], rest, name);
    return turned_scalar(own, name, name);
}

static void set_parameter(const char *name, const char *value, Elliptica_ID_Reader_T *idr) {
    (void)idr;
    if (strcmp(name, "ADM_B1I_form") == 0 && strcmp(value, "zero") != 0)
        fail("The shift has no orbital terms, so ADM_B1I_form must be zero, and not ", value);
}

Elliptica_ID_Reader_T *elliptica_id_reader_init(const char *path, const char *option) {
    static atomic_ulong opened;
    char error[MESSAGE_SIZE];
    if (strcmp(option, "generic") != 0 && strcmp(option, "generic_MT_safe") != 0)
        fail("The option must be generic or generic_MT_safe, and not ", option);
    reader *own = allocated(1, sizeof *own);
    if (!(own->data = cocalf_open(path, error, sizeof error))) fail(error, "");
    double count;
    if (cocalf_scalar(own->data, "eos_count", &count) == COCALF_OK)
        fail("These stars have two equations of state, and a caller of Elliptica has one.", "");
    own->serial = ++opened;
    own->shown = (Elliptica_ID_Reader_T){.field = own->fields,
                                         .indx = index_of,
                                         .fieldx = field_at,
                                         .get_param_dbl = parameter,
                                         .set_param = set_parameter,
                                         .system = copy_of(system_of(own)->name),
                                         .checkpoint_path = copy_of(path),
                                         .option = copy_of(option)};
    return &own->shown;
}

static void free_fields(reader *own) {
    for (int k = 0; k < COCALF_N_FIELDS; k++) free(own->fields[k]), own->fields[k] = NULL;
}

static void allocate_fields(reader *own, const char *list, size_t n) {
    static const char between[] = ", \t\n";
    while (*(list += strspn(list, between))) {
        char name[NAME_SIZE];
        size_t length = strcspn(list, between);
        snprintf(name, sizeof name, "%.*s", (int)length, list);
        double **field = own->fields + index_of(name);
        if (!*field) *field = allocated(n, sizeof(double));
        list += length;
    }
}

int elliptica_id_reader_interpolate(Elliptica_ID_Reader_T *idr) {
    reader *own = (reader *)idr;
    free_fields(own);
    if (idr->npoints <= 0) return 0; /* callers of fieldx come here with no points */
    size_t n = (size_t)idr->npoints;
    if (!(idr->ifields && idr->x_coords && idr->y_coords && idr->z_coords))
        fail("Set ifields and the three arrays of coordinates first.", "");
    allocate_fields(own, idr->ifields, n);
#ifdef _OPENMP
#pragma omp parallel for schedule(dynamic)
#endif
    for (size_t first = 0; first < n; first += CHUNK) {
        double *fields[COCALF_N_FIELDS];
        for (int k = 0; k < COCALF_N_FIELDS; k++) fields[k] = own->fields[k] ? own->fields[k] + first : NULL;
        size_t count = n - first < CHUNK ? n - first : CHUNK;
        evaluate(own, count, idr->x_coords + first, idr->y_coords + first, idr->z_coords + first, fields);
    }
    return 0;
}

int elliptica_id_reader_free(Elliptica_ID_Reader_T *idr) {
    reader *own = (reader *)idr;
    if (!own) return 0;
    free_fields(own);
    cocalf_close(own->data);
    free(idr->system);
    free(idr->checkpoint_path);
    free(idr->option);
    free(own);
    return 0;
}
