// The reader file, and how a run stops when something is wrong.
#pragma once

#include <cstdlib>
#include <iostream>
#include <string>

#include "cocalf_reader.h"
#include "cocalf_track.h"

namespace cocalf {

[[noreturn]] inline void Stop(const std::string &cause) {
  std::cerr << "### FATAL ERROR in cocalf's problem generator\n" + cause + "\n" << std::flush;
  std::exit(EXIT_FAILURE);
}

class File {
 public:
  explicit File(const std::string &path) {
    char error[4096];
    if (!(data = cocalf_open(path.c_str(), error, sizeof error))) Stop(error);
  }
  File(const File &) = delete;
  File &operator=(const File &) = delete;
  ~File() { cocalf_close(data); }

  bool Has(const std::string &name) const {
    double value;
    return cocalf_scalar(data, name.c_str(), &value) == COCALF_OK;
  }

  double Scalar(const std::string &name) const {
    double value;
    if (cocalf_scalar(data, name.c_str(), &value) != COCALF_OK) Stop("The initial data have no " + name + ".");
    return value;
  }

  std::string Mark() const {
    char mark[COCALF_MARK_SIZE];
    cocalf_mark(data, mark);
    return mark;
  }

  cocalf_data *data;
};

}  // namespace cocalf
