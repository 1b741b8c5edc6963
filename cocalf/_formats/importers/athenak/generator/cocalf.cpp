// AthenaK's problem generator for the binaries of cocalf. README.md lists its parameters.
#include <fstream>
#include <string>

#include "athena.hpp"
#include "mesh/mesh.hpp"
#include "parameter_input.hpp"
#include "z4c/compact_object_tracker.hpp"
#include "z4c/z4c.hpp"
#include "z4c/z4c_amr.hpp"

#include "cocalf_centroids.hpp"
#include "cocalf_fields.hpp"
#include "cocalf_file.hpp"
#include "cocalf_matter.hpp"

namespace {

void Refine(MeshBlockPack *pack) { pack->pz4c->pamr->Refine(pack); }

bool TakesOurs(ParameterInput *pin, const std::string &name, const std::string &other) {
  const std::string choice = pin->GetOrAddString("problem", name, "cocalf");
  if (choice != "cocalf" && choice != other)
    cocalf::Stop("<problem> " + name + " must be cocalf or " + other + ", and not " + choice + ".");
  return choice == "cocalf";
}

// A mesh that ends at z = 0 would silently replace the lower half of tilted stars by a copy of the upper.
void RequireMirrorSymmetry(const cocalf::File &file) {
  if (!cocalf_is_mirrored_in_z(file.data))
    cocalf::Stop("The mesh ends at z = 0, but a spin is tilted, so the binary has no mirror in z.");
}

void RequireKinds(const cocalf::File &file, MeshBlockPack *pack) {
  for (int body = 0; body < 2; ++body) {
    const std::string name = "<z4c> co_" + std::to_string(body);
    const bool is_hole = file.Has("horizon_radius" + std::to_string(body + 1));
    if (is_hole != (cocalf::hole_masses[body] > 0))
      cocalf::Stop(name + (is_hole ? "_type must be BH, with a mass: that body is a hole." : "_type must be NS."));
    if (!is_hole && !pack->pdyngr) cocalf::Stop("A binary with a star needs the blocks <mhd> and <adm>.");
  }
  if (pack->pdyngr && cocalf::hole_masses[0] > 0 && cocalf::hole_masses[1] > 0)
    cocalf::Stop("Two black holes have no matter. Leave out the block <mhd>.");
}

// A restart needs no initial data. But if the folder holds others than its own, it was exported anew for those.
std::string MarkOfRestart(ParameterInput *pin) {
  const std::string mark = pin->GetOrAddString("problem", "data_mark", cocalf::kUnmarked);
  const std::string path = pin->GetString("problem", "initial_data_file");
  if (mark != cocalf::kUnmarked && std::ifstream(path) && cocalf::File(path).Mark() != mark)
    cocalf::Stop("This restart file is of other data than " + path + " now holds. To evolve those, start without -r. "
                 "To go on with the earlier run, export its solution into this folder again.");
  return mark;
}

void PlaceTrackers(const cocalf::File &file, MeshBlockPack *pack) {
  double centres[2][3];
  for (int star = 0; star < 2; ++star)
    for (int axis = 0; axis < 3; ++axis)
      centres[star][axis] = file.Scalar("centre" + std::to_string(star + 1) + "_" + "xyz"[axis]);
  cocalf::MoveTrackers(pack, centres);
}

template <int ghosts>
void StartZ4c(MeshBlockPack *pack, ParameterInput *pin) {
  pack->pz4c->ADMToZ4c<ghosts>(pack, pin);
  pack->pz4c->ADMConstraints<ghosts>(pack);
}

// The conserved variables come first, since they refresh the stress tensor that the constraints use.
void FindEvolvedVariables(MeshBlockPack *pack, ParameterInput *pin) {
  const auto &block = pack->pmesh->mb_indcs;
  const int more = 2 * block.ng - 1;
  if (pack->pdyngr) pack->pdyngr->PrimToConInit(0, block.nx1 + more, 0, block.nx2 + more, 0, block.nx3 + more);
  if (block.ng == 2) StartZ4c<2>(pack, pin);
  else if (block.ng == 3) StartZ4c<3>(pack, pin);
  else if (block.ng == 4) StartZ4c<4>(pack, pin);
  else cocalf::Stop("<mesh> nghost must be 2, 3 or 4.");
}

}  // namespace

void ProblemGenerator::UserProblem(ParameterInput *pin, const bool restart) {
  MeshBlockPack *pack = pmy_mesh_->pmb_pack;
  if (!pack->pz4c || pack->pz4c->ptracker.size() < 2)
    cocalf::Stop("A binary needs the block <z4c>, and two trackers, co_0_type and co_1_type.");
  user_ref_func = &Refine;
  user_hist_func = &cocalf::RecordCentroids;
  for (int body = 0; body < 2; ++body) {
    const std::string name = "co_" + std::to_string(body);
    const bool is_hole = pin->GetString("z4c", name + "_type").rfind('B', 0) == 0;  // BH or BlackHole
    cocalf::hole_masses[body] = is_hole ? pin->GetOrAddReal("z4c", name + "_mass", 0) : 0;
  }
  const std::string track = pin->GetString("job", "basename") + ".centroids.txt";
  if (restart) {
    cocalf::track = {track, MarkOfRestart(pin), false};
    return;
  }

  const cocalf::File file(pin->GetString("problem", "initial_data_file"));
  cocalf::track = {track, file.Mark(), true};
  pin->GetOrAddString("problem", "data_mark", file.Mark());  // which so goes into every restart file
  const bool our_lapse = TakesOurs(pin, "initial_lapse", "precollapsed");
  const bool our_shift = TakesOurs(pin, "initial_shift", "zero");
  if (cocalf::IsMirrored(pmy_mesh_)) RequireMirrorSymmetry(file);
  RequireKinds(file, pack);
  if (pack->pdyngr) cocalf::RequireSameMatter(file, pack, pin->GetOrAddReal("problem", "eos_tolerance", 0.01));
  cocalf::FillFields(file, pack, pack->pdyngr ? pin->GetReal("mhd", "dfloor") : 0, our_shift);
  PlaceTrackers(file, pack);
  FindEvolvedVariables(pack, pin);
  if (!our_lapse) pack->pz4c->GaugePreCollapsedLapse(pack, pin);
}
