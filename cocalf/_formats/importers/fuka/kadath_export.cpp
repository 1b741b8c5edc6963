// The calls of kadath_export.hpp, on cocalf's reader.
#include "kadath_export.hpp"

#include <algorithm>
#include <map>
#include <memory>
#include <mutex>
#include <stdexcept>
#include <string>

#include "cocalf_reader.h"

namespace {

using WithMatter = std::array<std::vector<double>, COCALF_N_FIELDS>;
using Vacuum = std::array<std::vector<double>, COCALF_DENSITY>;
using Handle = std::unique_ptr<cocalf_data, decltype(&cocalf_close)>;

constexpr int kChunk = 4096;  // points that a thread takes at a time

std::runtime_error failure(const std::string &cause) {
    return std::runtime_error("cocalf, standing in for FUKA's exporter: " + cause);
}

std::runtime_error other_system(const std::string &system) {
    return failure("its files hold two neutron stars, not " + system + ". Set the type of the data to BNS.");
}

// The calls have no handle, and some codes make one for every block of points.
const cocalf_data *opened(const char *path) {
    static std::mutex guard;
    static std::map<std::string, Handle> files;
    if (!path) throw failure("no file was named.");
    std::lock_guard<std::mutex> lock(guard);
    auto known = files.find(path);
    if (known != files.end()) return known->second.get();
    char error[4096];
    Handle data(cocalf_open(path, error, sizeof error), cocalf_close);
    if (!data) throw failure(error);
    return files.emplace(path, std::move(data)).first->second.get();
}

}  // namespace

WithMatter KadathExportBNS(int n, const double *x, const double *y, const double *z, const char *path) {
    const cocalf_data *data = opened(path);
    if (n < 0 || (n > 0 && !(x && y && z))) throw failure("the points are missing.");
    WithMatter values;
    for (auto &field : values) field.resize(n);
    const int chunks = n / kChunk + (n % kChunk > 0);
    int failed = 0;
#ifdef _OPENMP
#pragma omp parallel for schedule(dynamic) reduction(+ : failed)
#endif
    for (int chunk = 0; chunk < chunks; chunk++) {
        const int first = chunk * kChunk, count = std::min(kChunk, n - first);
        double *fields[COCALF_N_FIELDS];
        for (int k = 0; k < COCALF_N_FIELDS; k++) fields[k] = values[k].data() + first;
        failed += cocalf_evaluate(data, count, x + first, y + first, z + first, COCALF_N_FIELDS, fields) != COCALF_OK;
    }
    if (failed) throw failure(std::string("a point is not finite, or ") + path + " is damaged.");
    return values;
}

WithMatter KadathExportNS(int, const double *, const double *, const double *, const char *) {
    throw other_system("one star");
}

WithMatter KadathExportBHNS(int, const double *, const double *, const double *, const char *, double, int, double) {
    throw other_system("a black hole and a star");
}

Vacuum KadathExportBH(int, const double *, const double *, const double *, const char *, double, int, double) {
    throw other_system("a black hole");
}

Vacuum KadathExportBBH(int, const double *, const double *, const double *, const char *, double, int, double) {
    throw other_system("two black holes");
}
