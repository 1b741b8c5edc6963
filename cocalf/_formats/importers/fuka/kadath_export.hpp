// cocalf's data through the calls that evolution codes make of FUKA's exporter. Most callers declare these themselves.
//
// The path is that of a file from `cocalf export --format reader`. Any number of threads may call at once. A failure
// throws std::runtime_error with its cause.
//
// The frame is both cocalf's and FUKA's: the origin is on the orbit's axis, the orbit turns about +z, and body 1 is at
// x < 0. FUKA's own mixed binaries have the star as body 1.
#pragma once

#include <array>
#include <vector>

// Two stars: alpha, beta^i, gamma_ij, K_ij, rho, epsilon, p and v^i, as cocalf_reader.h has them, at n points.
// A file is read once, and stays open for later calls.
std::array<std::vector<double>, 22> KadathExportBNS(int n, const double *x, const double *y, const double *z,
                                                    const char *path);

// A black hole and a star; and two holes, without the matter. The last three arguments say how FUKA is to extrapolate
// into a horizon. They are not used, since the file has its own smooth filling.
std::array<std::vector<double>, 22> KadathExportBHNS(int n, const double *x, const double *y, const double *z,
                                                     const char *path, double, int, double);
std::array<std::vector<double>, 16> KadathExportBBH(int n, const double *x, const double *y, const double *z,
                                                    const char *path, double, int, double);

// Callers link these too, for one body. They throw.
std::array<std::vector<double>, 22> KadathExportNS(int, const double *, const double *, const double *, const char *);
std::array<std::vector<double>, 16> KadathExportBH(int, const double *, const double *, const double *, const char *,
                                                   double, int, double);
