#include <amarch/formats/array_file.hpp>

#include "npy.hpp"

namespace amarch::formats {
namespace {

using Writer = void (*)(OutputFile&, const Shape&, const Values&);

Writer writer_for(const std::filesystem::path& path) {
  const std::string extension = extension_of(path);
  if (extension == ".npy" || extension.empty()) return write_npy;
  throw FileError(path, "cannot write " + extension + " files; use .npy");
}

}  // namespace

Array read_array(const std::filesystem::path& path) {
  InputFile file(path);
  return read_npy(file);
}

void write_array(const std::filesystem::path& path, const Shape& shape, const Values& values) {
  const Writer write = writer_for(path);
  OutputFile file(path);
  write(file, shape, values);
  file.commit();
}

void check_array_writable(const std::filesystem::path& path) {
  writer_for(path);
  check_writable(path);
}

}  // namespace amarch::formats
