/* The thorn's parameters and those that it shares, from the environment. */
const char *text_of(const char *name);
double number_of(const char *name);

#define TEXT(name) *const name __attribute__((unused)) = text_of(#name)
#define NUMBER(name) name __attribute__((unused)) = number_of(#name)

#define DECLARE_CCTK_PARAMETERS                                                                                       \
    const char TEXT(initial_data), TEXT(initial_lapse), TEXT(initial_shift), TEXT(initial_dtlapse),                   \
        TEXT(initial_dtshift), TEXT(metric_type), TEXT(initial_hydro), TEXT(initial_Y_e), TEXT(initial_temperature),  \
        TEXT(out_dir), TEXT(data_file), TEXT(eos_table), TEXT(centroids_file);                                        \
    const double NUMBER(atmosphere_density), NUMBER(cold_temperature), NUMBER(eos_tolerance),                         \
        NUMBER(centroid_density);                                                                                     \
    const int NUMBER(centroids_every),                                                                                \
        refinement_centre[2] __attribute__((unused)) = {number_of("refinement_centre[0]"),                            \
                                                        number_of("refinement_centre[1]")}
