// libFuzzer's entry points. Run as: fuzz_FORMAT [OPTION]... CORPUS_FOLDER
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <string>

#include "damage.hpp"

namespace {

std::string format;

}  // namespace

extern "C" int LLVMFuzzerInitialize(const int* argc, char*** argv) {
  const std::string program = (*argv)[0];
  format = program.substr(program.rfind('_') + 1);
  const std::filesystem::path corpus = (*argv)[*argc - 1];
  if (!std::filesystem::is_directory(corpus)) return 0;
  int number = 0;
  for (const std::string& file : amarch::test::sound_files(format))
    std::ofstream(corpus / ("sound-" + std::to_string(++number)), std::ios::binary) << file;
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  amarch::test::try_reading(format, std::string(bytes, bytes + size));
  return 0;
}
