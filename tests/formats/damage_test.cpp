#include "damage.hpp"

#include <cstdint>
#include <string>

#include "support/catch.hpp"
#include "support/random.hpp"

namespace amarch::test {
namespace {

std::string damaged(std::string file, std::string_view format, Random& random) {
  for (std::int64_t edits = random.between(1, 3); edits > 0 && !file.empty(); --edits) {
    // Nothing reads the text that a SEG-Y file starts with.
    const std::int64_t first = format == "sgy" && file.size() > 3200 ? 3200 : 0;
    const auto at = static_cast<std::size_t>(random.between(first, std::ssize(file) - 1));
    const auto length = static_cast<std::size_t>(random.between(1, 8));
    if (random.chance(0.1))
      file.resize(at);
    else if (random.chance(0.1))
      file.erase(at, length);
    else if (random.chance(0.1))
      file.insert(at, file.substr(at, length));
    else if (random.chance(0.5))
      file[at] = static_cast<char>(random.between(0, 255));
    else
      file[at] = random.one_of({'\0', '\1', '\xFF', '9', '-', ',', '"', ' ', '\n'});
  }
  return file;
}

TEST_CASE("A damaged file is read or refused, and nothing worse") {
  for (const std::string format : formats_read) {
    CAPTURE(format);
    Random random(1);
    int refused = 0;
    for (const std::string& file : sound_files(format)) {
      REQUIRE(try_reading(format, file));
      for (int trial = 0; trial < 500; ++trial)
        refused += try_reading(format, damaged(file, format, random)) ? 0 : 1;
    }
    CHECK(refused > 50);
  }
}

TEST_CASE("A binary file cut short anywhere is refused") {
  for (const std::string format : {"npy", "raw", "rsf", "pgm", "png", "npz"}) {
    const std::string file = sound_files(format).front();
    for (std::size_t length = 0; length < file.size(); ++length) {
      CAPTURE(format, length);
      CHECK_FALSE(try_reading(format, file.substr(0, length)));
    }
  }
}

}  // namespace
}  // namespace amarch::test
