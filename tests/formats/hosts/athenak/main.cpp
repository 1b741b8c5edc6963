// Runs the problem generator on a block round each body. Its arguments are parameters, as in block/name=value.
// The file `matter` has the cold rho, p and e, row by row. The files `metric`, `gauge` and `fluid` get the arrays.
// It starts and then restarts. With host/restart=true it only restarts, as from a file with these parameters.
#include <fstream>
#include <iostream>

#include "host.hpp"

// Only the rest mass, D = psi^6 W rho
void dyngr::DynGRMHD::PrimToConInit(int is, int ie, int js, int je, int ks, int ke) {
  const Array &w = pack->pmhd->w0;
  pack->pz4c->calls += " conserved";
  for (int m = 0; m < pack->nmb_thispack; ++m)
    for (int k = ks; k <= ke; ++k)
      for (int j = js; j <= je; ++j)
        for (int i = is; i <= ie; ++i) {
          const Real psi4 = pack->padm->u_adm(m, adm::ADM::I_ADM_GXX, k, j, i);
          const Real speed = std::hypot(w(m, IVX, k, j, i), w(m, IVY, k, j, i), w(m, IVZ, k, j, i));
          pack->pmhd->u0(m, IDN, k, j, i) = std::pow(psi4, 1.5) * std::sqrt(1 + psi4 * speed * speed) * w(m, IDN, k, j, i);
        }
}

static RegionSize Box(ParameterInput &pin, const std::string &name, const RegionIndcs &cells) {
  auto at = [&](const char *bound) { return pin.GetReal(name, bound); };
  RegionSize box{at("x1min"), at("x1max"), at("x2min"), at("x2max"), at("x3min"), at("x3max"), 0, 0, 0};
  box.dx1 = (box.x1max - box.x1min) / cells.nx1;
  box.dx2 = (box.x2max - box.x2min) / cells.nx2;
  box.dx3 = (box.x3max - box.x3min) / cells.nx3;
  return box;
}

static std::unique_ptr<dyngr::DynGRMHD> Fluid(ParameterInput &pin) {
  using namespace Primitive;
  const std::string kind = pin.GetString("mhd", "dyn_eos");
  std::unique_ptr<dyngr::DynGRMHD> fluid;
  if (kind == "ideal") fluid.reset(new dyngr::DynGRMHDPS<IdealGas, ResetFloor>);
  else if (kind == "hybrid") fluid.reset(new dyngr::DynGRMHDPS<EOSHybrid<NormalLogs>, ResetFloor>);
  else if (kind == "piecewise_poly") fluid.reset(new dyngr::DynGRMHDPS<PiecewisePolytrope, ResetFloor>);
  else fluid.reset(new dyngr::DynGRMHD);
  Matter &matter = fluid->eos.ps;
  matter.gamma = pin.GetReal("mhd", "gamma");
  std::ifstream rows(kind == "ideal" ? "" : "matter");
  for (Real rho, p, e; rows >> rho >> p >> e;)
    matter.density.push_back(rho), matter.pressure.push_back(p), matter.energy.push_back(e);
  return fluid;
}

static void Write(const char *path, const Array &array) {
  std::ofstream(path).write(reinterpret_cast<const char *>(array.values->data()), array.values->size() * sizeof(Real));
}

int main(int argc, char **argv) {
  ParameterInput pin;
  for (const std::string &argument : std::vector<std::string>(argv + 1, argv + argc))
    pin.texts[argument.substr(0, argument.find('='))] = argument.substr(argument.find('=') + 1);

  const int ng = 2, nx1 = 26, nx2 = 24, nx3 = 22, scalars = pin.GetOrAddReal("mhd", "nscalars", 0);
  const RegionIndcs cells{ng, nx1, nx2, nx3, ng, ng + nx1 - 1, ng, ng + nx2 - 1, ng, ng + nx3 - 1};
  auto array = [&](int fields) { return Array("", 2, fields, nx3 + 2 * ng, nx2 + 2 * ng, nx1 + 2 * ng); };
  MeshBlock blocks{{{Box(pin, "refined_region1", cells), Box(pin, "refined_region2", cells)}}};
  adm::ADM metric{array(adm::ADM::nadm)};
  mhd::MHD matter{array(5 + scalars), array(5 + scalars), scalars};
  z4c::Z4c z4c{array(z4c::Z4c::nz4c)};
  for (int star = 0; star < 2; ++star) z4c.ptracker.push_back(std::make_shared<CompactObjectTracker>());
  const bool has_matter = pin.texts.count("mhd/eos");
  const auto fluid = has_matter ? Fluid(pin) : nullptr;
  Mesh mesh{Box(pin, "mesh", cells), cells, nullptr, 0};
  MeshBlockPack pack{&mesh, &blocks, &metric, has_matter ? &matter : nullptr, &z4c, fluid.get(), 2};
  mesh.pmb_pack = &pack;
  if (fluid) fluid->pack = &pack;

  ProblemGenerator generator{&mesh};
  HistoryData history;
  for (const bool restart : {false, true}) {
    if (!restart && pin.Has("host", "restart")) continue;
    generator.UserProblem(&pin, restart);
    generator.user_hist_func(&history, &mesh);
    mesh.time += 1;
  }
  Write("metric", metric.u_adm), Write("gauge", z4c.u0), Write("fluid", matter.w0);
  std::cout << z4c.calls << '\n';
  for (const auto &tracker : z4c.ptracker)
    for (const Real coordinate : tracker->place) std::cout << coordinate << ' ';
}
