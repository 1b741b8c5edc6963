// The history of each star's centre of rest mass, for `cocalf eccentricity`. AthenaK's trackers are too rough for that.
#pragma once

#include <algorithm>
#include <cmath>
#include <fstream>
#include <string>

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

namespace cocalf {

inline std::string centroids_path;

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

struct Stars {
  double moments[2][4] = {};  // of the conserved rest mass: of x, y, z and 1
  double largest_density[2] = {};

  // A cell belongs to the nearer tracker, unless it is farther than the other one: distant gas has a long lever.
  void Add(const double (&trackers)[2][3], const double (&place)[3], double mass, double density) {
    auto distance = [](const double *a, const double *b) { return std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]); };
    const int star = distance(place, trackers[1]) < distance(place, trackers[0]);
    if (distance(place, trackers[star]) > distance(trackers[0], trackers[1])) return;
    for (int axis = 0; axis < 3; ++axis) moments[star][axis] += mass * place[axis];
    moments[star][3] += mass;
    largest_density[star] = std::max(largest_density[star], density);
  }
};

inline Stars MeasureStars(MeshBlockPack *pack) {
  const auto conserved = Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace(), pack->pmhd->u0);
  const auto primitive = Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace(), pack->pmhd->w0);
  const auto &block = pack->pmesh->mb_indcs;
  double trackers[2][3];
  for (int star = 0; star < 2; ++star)
    for (int axis = 0; axis < 3; ++axis) trackers[star][axis] = pack->pz4c->ptracker[star]->GetPos(axis);

  Stars stars;
  for (int m = 0; m < pack->nmb_thispack; ++m) {
    const auto &box = pack->pmb->mb_size.h_view(m);
    const double volume = box.dx1 * box.dx2 * box.dx3;
    for (int k = block.ks; k <= block.ke; ++k)
      for (int j = block.js; j <= block.je; ++j)
        for (int i = block.is; i <= block.ie; ++i) {
          const double place[3] = {CellCenterX(i - block.is, block.nx1, box.x1min, box.x1max),
                                   CellCenterX(j - block.js, block.nx2, box.x2min, box.x2max),
                                   CellCenterX(k - block.ks, block.nx3, box.x3min, box.x3max)};
          stars.Add(trackers, place, conserved(m, IDN, k, j, i) * volume, primitive(m, IDN, k, j, i));
        }
  }
#if MPI_PARALLEL_ENABLED
  MPI_Allreduce(MPI_IN_PLACE, stars.moments, 8, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  MPI_Allreduce(MPI_IN_PLACE, stars.largest_density, 2, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
#endif
  return stars;
}

// A restart adds to the file that is there.
inline void BeginCentroids(const std::string &path, bool restart) {
  centroids_path = path;
  if (global_variable::my_rank != 0 || (restart && std::ifstream(path))) return;
  if (!(std::ofstream(path) << "# t x1 y1 z1 x2 y2 z2 rest_mass1 rest_mass2 density1 density2\n"))
    Stop("Cannot write " + path + ".");
}

// AthenaK sums its own history over the ranks, so only the first gives it the largest density.
inline void RecordCentroids(HistoryData *history, Mesh *mesh) {
  const Stars stars = MeasureStars(mesh->pmb_pack);
  const bool writes = global_variable::my_rank == 0, mirrored = IsMirrored(mesh);
  history->nhist = 1;
  history->label[0] = "rho-max";
  history->hdata[0] = writes ? std::max(stars.largest_density[0], stars.largest_density[1]) : 0;
  if (stars.moments[0][3] == 0 || stars.moments[1][3] == 0) return;  // the trackers have merged

  double centroids[2][3] = {};
  for (int star = 0; star < 2; ++star)
    for (int axis = 0; axis < (mirrored ? 2 : 3); ++axis)
      centroids[star][axis] = stars.moments[star][axis] / stars.moments[star][3];
  MoveTrackers(mesh->pmb_pack, centroids);  // on their own they drift, and take the refinement with them
  if (!writes) return;

  std::ofstream file(centroids_path, std::ios::app);
  file.precision(12);
  file << std::scientific << mesh->time;
  for (const auto &centroid : centroids) file << ' ' << centroid[0] << ' ' << centroid[1] << ' ' << centroid[2];
  for (const auto &moment : stars.moments) file << ' ' << (mirrored ? 2 : 1) * moment[3];
  for (const double density : stars.largest_density) file << ' ' << density;
  file << '\n';
}

}  // namespace cocalf
