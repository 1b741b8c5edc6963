// The history of each body's centroid, for `cocalf eccentricity`. AthenaK's trackers are too rough for that. A star's is
// its centre of rest mass, and a hole's that of the pit in the lapse.
#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "athena.hpp"
#include "coordinates/cell_locations.hpp"
#include "globals.hpp"
#include "mesh/mesh.hpp"
#include "mhd/mhd.hpp"
#include "outputs/outputs.hpp"
#include "z4c/compact_object_tracker.hpp"
#include "z4c/z4c.hpp"
#if MPI_PARALLEL_ENABLED
#include <mpi.h>
#endif

#include "cocalf_file.hpp"
#include "cocalf_track.h"

namespace cocalf {

constexpr char kUnmarked[] = "none";

struct Track {
  std::string path, mark;
  bool afresh;  // a new run replaces the file, and a restart adds to it

  void Add(const std::vector<double> &row) {
    const char *columns = "t x1 y1 z1 x2 y2 z2 rest_mass1 rest_mass2 density1 density2";
    const char *known = mark == kUnmarked ? nullptr : mark.c_str();
    const auto status = cocalf_add_row(path.c_str(), afresh, columns, known, row.data(), static_cast<int>(row.size()));
    if (status != COCALF_TRACK_OK) Stop(cocalf_track_failure(status) + (" " + path) + ".");
    afresh = false;
  }
};

inline Track track;
inline double hole_masses[2];  // 0 for a star

constexpr double kPitLapse = 0.3;  // about that on a horizon, in the moving-puncture gauge
constexpr double kPitReach = 1.5;  // in the hole's masses. A compact star's lapse can be as low

inline bool IsMirrored(const Mesh *mesh) { return mesh->mesh_size.x3min == 0; }

// A tracker in the mirror itself would be lost, so there it keeps a little above.
inline void MoveTrackers(MeshBlockPack *pack, const double (&centres)[2][3]) {
  const double height = 1e-3 * std::hypot(centres[0][0] - centres[1][0], centres[0][1] - centres[1][1]);
  for (int star = 0; star < 2; ++star) {
    Real place[3];
    std::copy(centres[star], centres[star] + 3, place);
    if (IsMirrored(pack->pmesh)) place[2] = height;
    pack->pz4c->ptracker[star]->SetPos(place);
  }
}

inline double Distance(const double *a, const double *b) { return std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]); }

struct Bodies {
  double trackers[2][3];
  double moments[2][4] = {};  // of the weight: of x, y, z and 1
  double largest_density[2] = {};

  void Add(int body, const double (&place)[3], double weight) {
    for (int axis = 0; axis < 3; ++axis) moments[body][axis] += weight * place[axis];
    moments[body][3] += weight;
  }

  void AddLapse(const double (&place)[3], double volume, double lapse) {
    for (int body = 0; body < 2 && lapse < kPitLapse; ++body)
      if (Distance(place, trackers[body]) < kPitReach * hole_masses[body])
        Add(body, place, volume * (kPitLapse - lapse) * (kPitLapse - lapse));
  }

  // A cell belongs to the nearer tracker, unless it is farther than the other one: distant gas has a long lever.
  void AddMatter(const double (&place)[3], double mass, double density) {
    const int star = Distance(place, trackers[1]) < Distance(place, trackers[0]);
    if (hole_masses[star] > 0 || Distance(place, trackers[star]) > Distance(trackers[0], trackers[1])) return;
    Add(star, place, mass);
    largest_density[star] = std::max(largest_density[star], density);
  }
};

inline Bodies MeasureBodies(MeshBlockPack *pack) {
  auto on_host = [](const auto &array) { return Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace(), array); };
  using Copy = decltype(on_host(pack->pz4c->u0));
  const bool has_hole = hole_masses[0] > 0 || hole_masses[1] > 0;
  const Copy gauge = has_hole ? on_host(pack->pz4c->u0) : Copy();
  const Copy conserved = pack->pmhd ? on_host(pack->pmhd->u0) : Copy();
  const Copy primitive = pack->pmhd ? on_host(pack->pmhd->w0) : Copy();
  const auto &block = pack->pmesh->mb_indcs;
  Bodies bodies;
  for (int star = 0; star < 2; ++star)
    for (int axis = 0; axis < 3; ++axis) bodies.trackers[star][axis] = pack->pz4c->ptracker[star]->GetPos(axis);

  for (int m = 0; m < pack->nmb_thispack; ++m) {
    const auto &box = pack->pmb->mb_size.h_view(m);
    const double volume = box.dx1 * box.dx2 * box.dx3;
    for (int k = block.ks; k <= block.ke; ++k)
      for (int j = block.js; j <= block.je; ++j)
        for (int i = block.is; i <= block.ie; ++i) {
          const double place[3] = {CellCenterX(i - block.is, block.nx1, box.x1min, box.x1max),
                                   CellCenterX(j - block.js, block.nx2, box.x2min, box.x2max),
                                   CellCenterX(k - block.ks, block.nx3, box.x3min, box.x3max)};
          if (has_hole) bodies.AddLapse(place, volume, gauge(m, z4c::Z4c::I_Z4C_ALPHA, k, j, i));
          if (pack->pmhd) bodies.AddMatter(place, conserved(m, IDN, k, j, i) * volume, primitive(m, IDN, k, j, i));
        }
  }
#if MPI_PARALLEL_ENABLED
  MPI_Allreduce(MPI_IN_PLACE, bodies.moments, 8, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  MPI_Allreduce(MPI_IN_PLACE, bodies.largest_density, 2, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
#endif
  return bodies;
}

// AthenaK sums its own history over the ranks, so only the first gives it the largest density.
inline void RecordCentroids(HistoryData *history, Mesh *mesh) {
  const Bodies bodies = MeasureBodies(mesh->pmb_pack);
  const bool writes = global_variable::my_rank == 0, mirrored = IsMirrored(mesh);
  history->nhist = 1;
  history->label[0] = "rho-max";
  history->hdata[0] = writes ? std::max(bodies.largest_density[0], bodies.largest_density[1]) : 0;
  if (bodies.moments[0][3] == 0 || bodies.moments[1][3] == 0) return;  // the trackers have merged

  double centroids[2][3] = {};
  for (int star = 0; star < 2; ++star)
    for (int axis = 0; axis < (mirrored ? 2 : 3); ++axis)
      centroids[star][axis] = bodies.moments[star][axis] / bodies.moments[star][3];
  MoveTrackers(mesh->pmb_pack, centroids);  // on their own they drift, and take the refinement with them
  if (!writes) return;

  std::vector<double> row = {mesh->time};
  for (const auto &centroid : centroids) row.insert(row.end(), centroid, centroid + 3);
  for (int body = 0; body < 2; ++body)
    row.push_back(hole_masses[body] > 0 ? 0 : (mirrored ? 2 : 1) * bodies.moments[body][3]);
  row.insert(row.end(), bodies.largest_density, bodies.largest_density + 2);
  track.Add(row);
}

}  // namespace cocalf
