#include "frontend/shell/files.hpp"

#include <amarch/formats/nonlinloc.hpp>
#include <amarch/formats/output_file.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cstdio>
#include <set>
#include <utility>

#include "frontend/shell/progress_bar.hpp"
#include "frontend/shell/warnings.hpp"

namespace amarch::frontend {

namespace fs = std::filesystem;

Files::Files(std::vector<fs::path> outputs, const std::vector<fs::path>& inputs, bool quiet)
    : inputs_(inputs), quiet_(quiet) {
  add_outputs(std::move(outputs));
}

void Files::add_outputs(std::vector<fs::path> outputs) {
  std::erase(outputs, fs::path());
  for (const fs::path& output : outputs) {
    outputs_.push_back(output == "-" ? "/dev/stdout" : output);
    if (formats::names_nonlinloc_grid(output)) outputs_.push_back(formats::buffer_of(output));
  }
  for (const fs::path& input : inputs_) protect(input);
  std::set<fs::path> places;
  for (const fs::path& output : outputs_) {
    std::error_code error;
    const fs::path real = fs::weakly_canonical(fs::absolute(output), error);
    if (!places.insert(error ? output : real).second)
      throw formats::FileError(output, "is named as two outputs");
  }
}

void Files::add_input(const fs::path& path) const {
  protect(inputs_.emplace_back(path));
}

void Files::protect(const fs::path& input) const {
  for (const fs::path& output : outputs_) {
    std::error_code missing;
    if (fs::equivalent(output, input, missing))
      throw formats::FileError(output, "is an input, and will not be overwritten");
  }
}

formats::StoredArray Files::read(const fs::path& path, formats::ReadOptions options) const {
  ProgressBar bar("Reading", quiet_);
  options.progress = bar.callback();
  formats::StoredArray stored = formats::read_array(path, options);
  add_input(stored.data_path);
  for (const std::string& warning : stored.warnings) warn(warning);
  return stored;
}

formats::ReadOptions options_like(const fs::path& path, const formats::Shape& shape) {
  const std::string extension = formats::extension_of(path);
  if (extension == ".raw" || extension == ".bin")
    throw formats::FileError(path,
                             "--dtype describes only the model; end this name in .f32 or .f64");
  const bool raw = extension == ".f32" || extension == ".f64";
  return {.shape = raw ? shape : formats::Shape()};
}

void warn_of_turned_rows(const fs::path& path, const std::string& format) {
  warn(fmt::format("{}: is {}, so y rises along axis 0, and row 0 is the file's last",
                   path.string(), format == "ros" ? "a ROS map" : "an ESRI grid"));
}

formats::Written Files::write(const fs::path& path, const formats::Shape& shape,
                              const Values& values, formats::WriteOptions options) const {
  formats::Written written;
  {
    ProgressBar bar("Writing", quiet_);
    options.progress = bar.callback();
    written = formats::write_array(path, shape, values, options);
  }
  for (const std::string& warning : written.warnings) warn(warning);
  if (written.rounded && !options.value_size && !quiet_)
    fmt::print(stderr, "Note: {} holds the values rounded to float32; .npy keeps every bit.\n",
               path.string());
  return written;
}

}  // namespace amarch::frontend
