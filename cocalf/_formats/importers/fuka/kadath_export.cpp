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
    double count;
    if (cocalf_scalar(data.get(), "eos_count", &count) == COCALF_OK)
        throw failure("these stars have two equations of state, and a caller of FUKA has one.");
    return files.emplace(path, std::move(data)).first->second.get();
}

void require_holes(const cocalf_data *data, int expected) {
    static const char *const systems[] = {"two neutron stars. Set the type of the data to BNS.",
                                          "a black hole and a star. Set the type of the data to BHNS.",
                                          "two black holes. Set the type of the data to BBH."};
    double radius;
    const int holes = (cocalf_scalar(data, "horizon_radius1", &radius) == COCALF_OK) +
                      (cocalf_scalar(data, "horizon_radius2", &radius) == COCALF_OK);
    if (holes != expected) throw failure(std::string("this file holds ") + systems[holes]);
}

template <class Values>
Values exported(int holes, int n, const double *x, const double *y, const double *z, const char *path) {
    constexpr int kFields = std::tuple_size<Values>::value;
    const cocalf_data *data = opened(path);
    require_holes(data, holes);
    if (n < 0 || (n > 0 && !(x && y && z))) throw failure("the points are missing.");
    Values values;
    for (auto &field : values) field.resize(n);
    const int chunks = n / kChunk + (n % kChunk > 0);
    int failed = 0, out_of_memory = 0;
#ifdef _OPENMP
#pragma omp parallel for schedule(dynamic) reduction(+ : failed, out_of_memory)
#endif
    for (int chunk = 0; chunk < chunks; chunk++) {
        const int first = chunk * kChunk, count = std::min(kChunk, n - first);
        double *fields[kFields];
        for (int k = 0; k < kFields; k++) fields[k] = values[k].data() + first;
        const int status = cocalf_evaluate(data, count, x + first, y + first, z + first, kFields, fields);
        failed += status != COCALF_OK;
        out_of_memory += status == COCALF_NO_MEMORY;
    }
    if (out_of_memory) throw failure("there is not enough memory.");
    if (failed) throw failure(std::string("a point is not finite, or ") + path + " is damaged.");
    return values;
}

}  // namespace

WithMatter KadathExportBNS(int n, const double *x, const double *y, const double *z, const char *path) {
    return exported<WithMatter>(0, n, x, y, z, path);
}

WithMatter KadathExportBHNS(int n, const double *x, const double *y, const double *z, const char *path, double, int,
                            double) {
    return exported<WithMatter>(1, n, x, y, z, path);
}

Vacuum KadathExportBBH(int n, const double *x, const double *y, const double *z, const char *path, double, int, double) {
    return exported<Vacuum>(2, n, x, y, z, path);
}

WithMatter KadathExportNS(int, const double *, const double *, const double *, const char *) {
    throw failure("its files hold a binary, not one star.");
}

Vacuum KadathExportBH(int, const double *, const double *, const double *, const char *, double, int, double) {
    throw failure("its files hold a binary, not one black hole.");
}
