/* The calls of elliptica_id_reader_lib.h, on cocalf's reader. This is C11. */
#include <math.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cocalf_reader.h"
#include "elliptica_id_reader_lib.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))
enum { NAME_SIZE = 64, MESSAGE_SIZE = 4096, CHUNK = 4096 /* points that a thread takes at a time */ };

/* In the order of enum cocalf_field */
static const char *const FIELDS[COCALF_N_FIELDS] = {
    "alpha",    "betax",     "betay",   "betaz",   "adm_gxx", "adm_gxy", "adm_gxz", "adm_gyy",
    "adm_gyz",  "adm_gzz",   "adm_Kxx", "adm_Kxy", "adm_Kxz", "adm_Kyy", "adm_Kyz", "adm_Kzz",
    "grhd_rho", "grhd_epsl", "grhd_p",  "grhd_vx", "grhd_vy", "grhd_vz"};

typedef struct {
    const char *theirs, *ours; /* ours has %c for the number of a body */
} synonym;

static const synonym OF_BINARY[] = {
    {"separation", "separation"},      {"angular_velocity", "omega"},     {"infall_velocity", "radial_velocity"},
    {"ADM_mass", "adm_mass"},          {"Komar_mass", "komar_mass"},      {"binding_energy", "binding_energy"},
    {"Jz_ADM", "angular_momentum"},    {"Px_ADM", "linear_momentum_x"},   {"Py_ADM", "linear_momentum_y"},
    {"Pz_ADM", "linear_momentum_z"}};
static const synonym OF_BODY[] = {
    {"center_x", "centre%c_x"},
    {"center_y", "centre%c_y"},
    {"center_z", "centre%c_z"},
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
        if (strcmp(name, FIELDS[k]) == 0) return k;
    fail("There is no field named ", name);
}

static void evaluate(const reader *own, size_t n, const double *x, const double *y, const double *z,
                     double *const fields[]) {
    const int status = cocalf_evaluate(own->data, n, x, y, z, COCALF_N_FIELDS, fields);
    if (status == COCALF_NO_MEMORY) fail("There is not enough memory.", "");
    if (status != COCALF_OK) fail("A point is not finite, or this file is damaged: ", own->shown.checkpoint_path);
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

/* `asked` is the caller's name for it. */
static double scalar(const reader *own, const char *pattern, char star, const char *asked) {
    char name[NAME_SIZE];
    double value;
    snprintf(name, sizeof name, pattern, star);
    if (cocalf_scalar(own->data, name, &value) != COCALF_OK) fail("This binary has no value of ", asked);
    return value;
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
    return is_centre_of_mass ? 0 : scalar(own, our_name(OF_BINARY, COUNT(OF_BINARY), name), 0, asked);
}

static double of_body(const reader *own, char star, const char *name, const char *asked) {
    static const char *const radii[] = {"radius_toward%c", "radius_away%c", "radius_side%c", "radius_pole%c"};
    double (*extreme)(double, double) = !strcmp(name, "max_radius") ? fmax : !strcmp(name, "min_radius") ? fmin : NULL;
    if (!extreme) return scalar(own, our_name(OF_BODY, COUNT(OF_BODY), name), star, asked);
    if (is_hole(own, star)) return scalar(own, "horizon_radius%c", star, asked);
    double radius = scalar(own, radii[0], star, asked);
    for (size_t i = 1; i < COUNT(radii); i++) radius = extreme(radius, scalar(own, radii[i], star, asked));
    return radius;
}

static double parameter(const char *name, Elliptica_ID_Reader_T *idr) {
    const reader *own = (reader *)idr;
    double value;
    const char *rest = after(system_of(own)->binary, name);
    if (rest) return of_binary(own, rest, name);
    for (int body = 0; body < 2; body++)
        if ((rest = after(system_of(own)->bodies[body], name))) return of_body(own, "12"[body], rest, name);
    if (cocalf_scalar(own->data, name, &value) != COCALF_OK) fail("This binary has no value of ", name);
    return value;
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
