// The metric, the gauge and the primitive variables, in every cell of this rank, ghosts included.
#pragma once

#include <vector>

#include "athena.hpp"
#include "coordinates/adm.hpp"
#include "coordinates/cell_locations.hpp"
#include "mesh/mesh.hpp"
#include "mhd/mhd.hpp"
#include "z4c/z4c.hpp"

#include "cocalf_file.hpp"

namespace cocalf {

// The cells of one block that share a z. Cell (i, j) is number j * width + i.
struct Plane {
  static constexpr int kFields = COCALF_LORENTZ_FACTOR + 1;
  int width, count;
  std::vector<double> x, y, z, values;

  Plane(MeshBlockPack *pack, int m, int k) {
    const auto &block = pack->pmesh->mb_indcs;
    const auto &box = pack->pmb->mb_size.h_view(m);
    width = block.nx1 + 2 * block.ng;
    count = width * (block.nx2 + 2 * block.ng);
    for (int cell = 0; cell < count; ++cell) {
      x.push_back(CellCenterX(cell % width - block.is, block.nx1, box.x1min, box.x1max));
      y.push_back(CellCenterX(cell / width - block.js, block.nx2, box.x2min, box.x2max));
    }
    z.assign(count, CellCenterX(k - block.ks, block.nx3, box.x3min, box.x3max));
    values.resize(kFields * count);
  }

  // Returns a cocalf_status.
  int Evaluate(const File &file, double atmosphere, bool with_fraction) {
    double *fields[kFields];
    for (int field = 0; field < kFields; ++field) fields[field] = values.data() + field * count;
    if (!with_fraction) fields[COCALF_ELECTRON_FRACTION] = nullptr;
    const int status = cocalf_evaluate(file.data, count, x.data(), y.data(), z.data(), kFields, fields);
    if (status != COCALF_OK || atmosphere == 0) return status;
    return cocalf_add_atmosphere(file.data, atmosphere, count, kFields, fields);
  }

  double operator()(int field, int cell) const { return values[field * count + cell]; }
};

// The reader runs on the host, so the arrays are filled there and then copied. Y_e goes into the first passive scalar.
inline void FillFields(const File &file, MeshBlockPack *pack, double atmosphere, bool with_shift) {
  using ADM = adm::ADM;
  using Z4c = z4c::Z4c;
  auto metric = Kokkos::create_mirror_view(pack->padm->u_adm);
  auto gauge = Kokkos::create_mirror_view(pack->pz4c->u0);
  auto *const mhd = pack->pmhd;  // which two black holes lack
  auto fluid = mhd ? Kokkos::create_mirror_view(mhd->w0) : decltype(gauge)();
  const bool with_fraction = mhd && mhd->nscalars > 0 && file.Has("eos_electron_fraction");
  const int planes = pack->pmesh->mb_indcs.nx3 + 2 * pack->pmesh->mb_indcs.ng;
  int failures = 0, out_of_memory = 0;

#if OPENMP_PARALLEL_ENABLED
#pragma omp parallel for schedule(dynamic) reduction(+ : failures, out_of_memory)
#endif
  for (int number = 0; number < pack->nmb_thispack * planes; ++number) {
    const int m = number / planes, k = number % planes;
    Plane plane(pack, m, k);
    const int status = plane.Evaluate(file, atmosphere, with_fraction);
    failures += status != COCALF_OK;
    out_of_memory += status == COCALF_NO_MEMORY;
    for (int cell = 0; cell < plane.count; ++cell) {
      const int j = cell / plane.width, i = cell % plane.width;
      for (int pair = 0; pair < 6; ++pair) {
        metric(m, ADM::I_ADM_GXX + pair, k, j, i) = plane(COCALF_METRIC_XX + pair, cell);
        metric(m, ADM::I_ADM_KXX + pair, k, j, i) = plane(COCALF_CURVATURE_XX + pair, cell);
      }
      metric(m, ADM::I_ADM_PSI4, k, j, i) = plane(COCALF_METRIC_XX, cell);
      gauge(m, Z4c::I_Z4C_ALPHA, k, j, i) = plane(COCALF_LAPSE, cell);
      for (int axis = 0; axis < 3; ++axis)
        gauge(m, Z4c::I_Z4C_BETAX + axis, k, j, i) = with_shift ? plane(COCALF_SHIFT_X + axis, cell) : 0;
      if (!mhd) continue;
      for (int axis = 0; axis < 3; ++axis)
        fluid(m, IVX + axis, k, j, i) = plane(COCALF_LORENTZ_FACTOR, cell) * plane(COCALF_VELOCITY_X + axis, cell);
      fluid(m, IDN, k, j, i) = plane(COCALF_DENSITY, cell);
      fluid(m, IPR, k, j, i) = plane(COCALF_PRESSURE, cell);
      if (with_fraction) fluid(m, mhd->nmhd, k, j, i) = plane(COCALF_ELECTRON_FRACTION, cell);
    }
  }
  if (out_of_memory) Stop("There is not enough memory to evaluate the initial data.");
  if (failures) Stop("The initial data are damaged, or <mhd> dfloor is no density of their equation of state.");
  Kokkos::deep_copy(pack->padm->u_adm, metric);
  Kokkos::deep_copy(pack->pz4c->u0, gauge);
  if (mhd) Kokkos::deep_copy(mhd->w0, fluid);
}

}  // namespace cocalf
