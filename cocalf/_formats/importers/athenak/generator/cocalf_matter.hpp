// The comparison of AthenaK's equation of state with the file's.
#pragma once

#include <type_traits>

#include "athena.hpp"
#include "dyn_grmhd/dyn_grmhd.hpp"
#include "mesh/mesh.hpp"

#include "cocalf_file.hpp"

namespace cocalf {

enum Probe { kDensity, kFraction, kPressure, kEnergy, kProbeValues };

// If the run has this kind of matter, puts its cold p and epsilon into the probes. Its tables lie on the device.
template <class Policy>
bool FindColdMatter(dyngr::DynGRMHD *fluid, DvceArray2D<Real> probes, Real of_slice) {
  auto *typed = dynamic_cast<dyngr::DynGRMHDPS<Policy, Primitive::ResetFloor> *>(fluid);
  if (!typed) return false;
  auto &eos = typed->eos.ps.GetEOS();
  const bool has_cold_part = !std::is_same_v<Policy, Primitive::IdealGas>;
  const bool has_slices = std::is_same_v<Policy, Primitive::EOSCompOSE<Primitive::NormalLogs>> ||
                          std::is_same_v<Policy, Primitive::EOSCompOSE<Primitive::NQTLogs>>;
  par_for("cocalf_probes", DevExeSpace(), 0, COCALF_N_PROBES - 1, KOKKOS_LAMBDA(const int i) {
    Real fractions[MAX_SPECIES] = {probes(kFraction, i)};
    const Real n = probes(kDensity, i) / eos.GetBaryonMass();
    const Real lowest = eos.GetMinimumTemperature(), cold = has_slices && of_slice > lowest ? of_slice : lowest;
    // An ideal gas takes any pressure, and only its energy can then be wrong.
    const Real temperature = has_cold_part ? cold : eos.GetTemperatureFromP(n, probes(kPressure, i), fractions);
    probes(kPressure, i) = eos.GetPressure(n, temperature, fractions);
    probes(kEnergy, i) = eos.GetEnergy(n, temperature, fractions) / probes(kDensity, i) - 1;
  });
  return true;
}

template <class... Policies>
bool FindColdMatterOfAny(dyngr::DynGRMHD *fluid, DvceArray2D<Real> probes, Real of_slice) {
  return (FindColdMatter<Policies>(fluid, probes, of_slice) || ...);
}

inline void RequireSameMatter(const File &file, MeshBlockPack *pack, double tolerance) {
  using namespace Primitive;
  if (file.Has("eos_count")) Stop("These stars have two equations of state, and AthenaK has one.");
  double values[kProbeValues][COCALF_N_PROBES] = {};
  if (cocalf_eos_probes(file.data, values[kDensity], values[kFraction]) != COCALF_OK ||
      cocalf_eos(file.data, COCALF_N_PROBES, values[kDensity], values[kPressure], nullptr) != COCALF_OK)
    Stop("The initial data are damaged.");

  DvceArray2D<Real> probes("cocalf_probes", kProbeValues, COCALF_N_PROBES);
  auto on_host = Kokkos::create_mirror_view(probes);
  for (int k = 0; k < kProbeValues; ++k)
    for (int i = 0; i < COCALF_N_PROBES; ++i) on_host(k, i) = values[k][i];
  Kokkos::deep_copy(probes, on_host);
  // In MeV. AthenaK has no temperature to fill: it finds this one again from the pressure.
  const Real of_slice = file.Has("eos_temperature_mev") ? file.Scalar("eos_temperature_mev") : 0;
  if (!FindColdMatterOfAny<IdealGas, PiecewisePolytrope, EOSHybrid<NormalLogs>, EOSHybrid<NQTLogs>,
                           EOSCompOSE<NormalLogs>, EOSCompOSE<NQTLogs>>(pack->pdyngr, probes, of_slice))
    Stop("This kind of <mhd> dyn_eos cannot be compared with the equation of state of the initial data.");
  Kokkos::deep_copy(on_host, probes);
  for (int k = 0; k < kProbeValues; ++k)
    for (int i = 0; i < COCALF_N_PROBES; ++i) values[k][i] = on_host(k, i);

  char error[4096];
  if (cocalf_compare_eos(file.data, values[kPressure], values[kEnergy], tolerance, error, sizeof error) != COCALF_OK)
    Stop(error);
}

}  // namespace cocalf
