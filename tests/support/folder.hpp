#pragma once

#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <string>
#include <system_error>

namespace amarch::test {

/// A new temporary folder, removed with all that it holds.
class Folder {
 public:
  Folder() = default;
  Folder(const Folder&) = delete;
  ~Folder() { std::filesystem::remove_all(path); }

  std::string write(const std::filesystem::path& name, const std::string& text) const {
    std::filesystem::create_directories((path / name).parent_path());
    // Some file systems flush a file that is truncated and written again.
    std::filesystem::remove(path / name);
    std::ofstream(path / name, std::ios::binary) << text;
    return path / name;
  }

  const std::filesystem::path path = make();

 private:
  static std::filesystem::path make() {
    std::string name = std::filesystem::temp_directory_path() / "amarch-test-XXXXXX";
    if (mkdtemp(name.data()) == nullptr) throw std::system_error(errno, std::generic_category());
    return name;
  }
};

}  // namespace amarch::test
