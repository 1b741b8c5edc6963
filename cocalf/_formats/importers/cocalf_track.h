/* The track of the bodies as every importer writes it: the names of its columns, the mark of its data, and the rows.
 *
 * By the mark `cocalf eccentricity` knows which solution was evolved, and in which units. This is both C99 and C++.
 */
#ifndef COCALF_TRACK_H
#define COCALF_TRACK_H

#include <stdio.h>
#include <string.h>

#include "cocalf_reader.h"

#define COCALF_MARK_START "# cocalf track "

enum { COCALF_MARK_SIZE = 1024 };
enum cocalf_track_status { COCALF_TRACK_OK, COCALF_TRACK_NOT_WRITTEN, COCALF_TRACK_OF_OTHER_DATA };

/* The version of the mark, and the scalars that tell one binary from another. */
static inline void cocalf_mark(const cocalf_data *data, char mark[COCALF_MARK_SIZE]) {
    static const char *const names[] = {"separation", "omega",  "radial_velocity", "adm_mass", "angular_momentum",
                                        "centre1_x",  "chi1_x", "chi1_y",          "chi1_z",   "chi2_x",
                                        "chi2_y",     "chi2_z"};
    int length = snprintf(mark, COCALF_MARK_SIZE, "1:");
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        double value;
        if (cocalf_scalar(data, names[i], &value) == COCALF_OK)
            length += snprintf(mark + length, COCALF_MARK_SIZE - length, " %s=%.10g", names[i], value);
    }
}

static inline int cocalf_has_other_mark(FILE *track, const char *mark) {
    char line[2 * COCALF_MARK_SIZE];
    rewind(track);
    while (fgets(line, sizeof line, track) && line[0] == '#') {
        line[strcspn(line, "\r\n")] = '\0';
        if (strstr(line, COCALF_MARK_START) == line) return strcmp(line + strlen(COCALF_MARK_START), mark) != 0;
    }
    return 0;
}

/* With `afresh`, what the file held is replaced. The mark is NULL if the data are not known. */
static inline enum cocalf_track_status cocalf_add_row(const char *path, int afresh, const char *columns,
                                                      const char *mark, const double *row, int n) {
    FILE *track = fopen(path, afresh ? "w+" : "a+");
    if (!track) return COCALF_TRACK_NOT_WRITTEN;
    if (mark && cocalf_has_other_mark(track, mark)) {
        fclose(track);
        return COCALF_TRACK_OF_OTHER_DATA;
    }
    fseek(track, 0, SEEK_END);
    if (ftell(track) == 0) {
        fprintf(track, "# %s\n", columns);
        if (mark) fprintf(track, COCALF_MARK_START "%s\n", mark);
    }
    for (int i = 0; i < n; i++) fprintf(track, "%.15e%c", row[i], i + 1 < n ? ' ' : '\n');
    return fclose(track) == 0 ? COCALF_TRACK_OK : COCALF_TRACK_NOT_WRITTEN;
}

/* What went wrong, as words that the track's path is to follow. */
static inline const char *cocalf_track_failure(enum cocalf_track_status status) {
    return status == COCALF_TRACK_OF_OTHER_DATA ? "This restart would mix two binaries: other data began the track"
                                                : "Cannot write";
}

#endif
