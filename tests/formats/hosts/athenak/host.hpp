// As much of AthenaK's names as the problem generator uses. The test makes each of AthenaK's headers include this one.
// A mirror is a real copy, as on a GPU, so a forgotten deep_copy shows.
#pragma once

#include <cmath>
#include <map>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

#define OPENMP_PARALLEL_ENABLED 1
#define MPI_PARALLEL_ENABLED 0
#define KOKKOS_LAMBDA [=]
#define MAX_SPECIES 3

using Real = double;
enum { IDN, IVX, IVY, IVZ, IPR };

struct Array {
  std::vector<int> shape;
  std::shared_ptr<std::vector<Real>> values;

  Array() = default;
  template <class... Sizes>
  explicit Array(const char *, Sizes... sizes)
      : shape{sizes...}, values(std::make_shared<std::vector<Real>>((sizes * ...))) {}

  template <class... Indices>
  Real &operator()(Indices... indices) const {
    size_t place = 0, axis = 0;
    for (const int index : {static_cast<int>(indices)...}) {
      if (index < 0 || index >= shape.at(axis)) throw std::out_of_range("index");
      place = place * shape[axis++] + index;
    }
    return (*values)[place];
  }
};
template <class>
using DvceArray2D = Array;

namespace Kokkos {
struct HostSpace {};
inline void deep_copy(const Array &to, const Array &from) { *to.values = *from.values; }
inline Array create_mirror_view(Array array) {
  array.values = std::make_shared<std::vector<Real>>(array.values->size());
  return array;
}
inline Array create_mirror_view_and_copy(HostSpace, const Array &array) {
  const Array mirror = create_mirror_view(array);
  deep_copy(mirror, array);
  return mirror;
}
}  // namespace Kokkos

struct DevExeSpace {};
template <class Body>
void par_for(const char *, DevExeSpace, int first, int last, Body body) {
  for (int i = first; i <= last; ++i) body(i);
}

namespace global_variable {
inline int my_rank = 0;
}

inline Real CellCenterX(int cell, int cells, Real low, Real high) { return low + (cell + 0.5) * (high - low) / cells; }

struct ParameterInput {
  std::map<std::string, std::string> texts;  // by "block/name"
  bool Has(const std::string &block, const std::string &name) { return texts.count(block + "/" + name); }
  std::string GetString(const std::string &block, const std::string &name) { return texts.at(block + "/" + name); }
  Real GetReal(const std::string &block, const std::string &name) { return std::stod(GetString(block, name)); }
  std::string GetOrAddString(const std::string &block, const std::string &name, const std::string &other) {
    return texts.emplace(block + "/" + name, other).first->second;
  }
  Real GetOrAddReal(const std::string &block, const std::string &name, Real other) {
    return Has(block, name) ? GetReal(block, name) : other;
  }
};

namespace Primitive {
struct IdealGas;
struct PiecewisePolytrope;
struct NormalLogs;
struct NQTLogs;
struct ResetFloor;
template <class>
struct EOSHybrid;
template <class>
struct EOSCompOSE;

// A cold part, given at some densities and interpolated in logarithms, and an ideal gas on top of it.
struct Matter {
  std::vector<Real> density, pressure, energy;
  Real gamma, baryon_mass = 3;

  Real Cold(const std::vector<Real> &column, Real n, Real without) const {
    size_t row = 1;
    while (row + 1 < density.size() && density[row] < n * baryon_mass) ++row;
    if (density.empty()) return without;
    const Real share = std::log(n * baryon_mass / density[row - 1]) / std::log(density[row] / density[row - 1]);
    return column[row - 1] * std::pow(column[row] / column[row - 1], share);
  }
  Real GetBaryonMass() const { return baryon_mass; }
  Real GetMinimumTemperature() const { return 0; }
  Real GetTemperatureFromP(Real n, Real p, Real *) const { return (p - Cold(pressure, n, 0)) / n; }
  Real GetPressure(Real n, Real t, Real *) const { return Cold(pressure, n, 0) + n * t; }
  Real GetEnergy(Real n, Real t, Real *) const { return Cold(energy, n, n * baryon_mass) + n * t / (gamma - 1); }
  const Matter &GetEOS() const { return *this; }
};
}  // namespace Primitive

struct MeshBlockPack;

namespace dyngr {
struct DynGRMHD {
  MeshBlockPack *pack;
  struct {
    Primitive::Matter ps;
  } eos;
  virtual ~DynGRMHD() = default;
  void PrimToConInit(int is, int ie, int js, int je, int ks, int ke);
};
template <class Matter, class Errors>
struct DynGRMHDPS : DynGRMHD {};
}  // namespace dyngr

namespace adm {
struct ADM {
  enum { I_ADM_GXX = 0, I_ADM_KXX = 6, I_ADM_PSI4 = 12, nadm };
  Array u_adm;
};
}  // namespace adm

namespace mhd {
struct MHD {
  Array w0, u0;
  int nscalars, nmhd = 5;
};
}  // namespace mhd

struct CompactObjectTracker {
  Real place[3] = {};
  void SetPos(Real to[3]) { std::copy(to, to + 3, place); }
  Real GetPos(int axis) const { return place[axis]; }
};

namespace z4c {
struct Z4c_AMR {
  void Refine(MeshBlockPack *) {}
};
struct Z4c {
  enum { I_Z4C_ALPHA = 1, I_Z4C_BETAX, nz4c = 5 };
  Array u0;
  std::vector<std::shared_ptr<CompactObjectTracker>> ptracker = {};
  Z4c_AMR *pamr = nullptr;
  std::string calls = {};
  template <int ghosts>
  void ADMToZ4c(MeshBlockPack *, ParameterInput *) { calls += " z4c" + std::to_string(ghosts); }
  template <int ghosts>
  void ADMConstraints(MeshBlockPack *) { calls += " constraints" + std::to_string(ghosts); }
  void GaugePreCollapsedLapse(MeshBlockPack *, ParameterInput *) { calls += " precollapsed"; }
};
}  // namespace z4c

struct RegionSize {
  Real x1min, x1max, x2min, x2max, x3min, x3max, dx1, dx2, dx3;
};
struct RegionIndcs {
  int ng, nx1, nx2, nx3, is, ie, js, je, ks, ke;
};
struct MeshBlock {
  struct {
    std::vector<RegionSize> boxes;
    const RegionSize &h_view(int m) const { return boxes.at(m); }
  } mb_size;
};
struct Mesh {
  RegionSize mesh_size;
  RegionIndcs mb_indcs;
  MeshBlockPack *pmb_pack;
  Real time;
};
struct MeshBlockPack {
  Mesh *pmesh;
  MeshBlock *pmb;
  adm::ADM *padm;
  mhd::MHD *pmhd;
  z4c::Z4c *pz4c;
  dyngr::DynGRMHD *pdyngr;
  int nmb_thispack;
};
struct HistoryData {
  int nhist;
  std::string label[4];
  Real hdata[4];
};
struct ProblemGenerator {
  Mesh *pmy_mesh_;
  void (*user_ref_func)(MeshBlockPack *) = nullptr;
  void (*user_hist_func)(HistoryData *, Mesh *) = nullptr;
  void UserProblem(ParameterInput *pin, bool restart);
};
