#include "damage.hpp"

#include <amarch/formats/array_file.hpp>
#include <amarch/formats/picks.hpp>
#include <amarch/formats/stations.hpp>

#include <zlib.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <fstream>
#include <numeric>
#include <sstream>
#include <stdexcept>

#include "support/folder.hpp"

namespace amarch::test {
namespace {

using namespace std::string_literals;

const Folder& scratch() {
  static const Folder folder;
  return folder;
}

std::string written(const std::string& extension, const formats::Shape& shape) {
  std::vector<float> values(formats::node_count(shape));
  std::iota(values.begin(), values.end(), 1500.0F);
  const auto path = scratch().path / ("sound." + extension);
  formats::write_array(path, shape, std::span<const float>(values),
                       {{std::vector<double>(shape.size(), 2.5)}});
  return (std::ostringstream() << std::ifstream(path, std::ios::binary).rdbuf()).str();
}

std::string big_endian(std::size_t number) {
  return {static_cast<char>(number >> 24U), static_cast<char>(number >> 16U),
          static_cast<char>(number >> 8U), static_cast<char>(number)};
}

/// Wrong checksums would keep all damage from reaching the code behind them.
void mend_png_checksums(std::string& file) {
  for (std::size_t chunk = 8; chunk + 12 <= file.size();) {
    std::size_t length = 0;
    for (const unsigned char byte : file.substr(chunk, 4)) length = length * 256 + byte;
    if (chunk + 12 + length > file.size()) return;
    const auto* checked = reinterpret_cast<const Bytef*>(&file[chunk + 4]);
    file.replace(chunk + 8 + length, 4, big_endian(crc32_z(0, checked, length + 4)));
    chunk += 12 + length;
  }
}

/// An image of 4 x 3 pixels, all of level 1.
std::string png(char bit_depth, char colour_type, std::size_t row_size) {
  const auto chunk = [](const char* type, const std::string& data) {
    return big_endian(data.size()) + type + data + "????";
  };
  const std::string row = '\0' + std::string(row_size, 1);
  const std::string rows = row + row + row;
  std::string packed(compressBound(rows.size()), '\0');
  uLongf size = packed.size();
  compress(reinterpret_cast<Bytef*>(packed.data()), &size,
           reinterpret_cast<const Bytef*>(rows.data()), rows.size());
  return "\x89PNG\r\n\x1a\n" +
         chunk("IHDR", big_endian(4) + big_endian(3) + bit_depth + colour_type + "\0\0\0"s) +
         (colour_type == 3 ? chunk("PLTE", "abcdef") + chunk("tRNS", "xy") : "") +
         chunk("IDAT", packed.substr(0, size)) + chunk("IEND", "");
}

std::string little_endian(std::size_t number, std::size_t length) {
  std::string bytes = big_endian(number);
  std::ranges::reverse(bytes);
  return bytes.substr(0, length);
}

/// A zip archive that stores one file as it is.
std::string npz(const std::string& array) {
  const std::string name = "v.npy";
  const auto* const bytes = reinterpret_cast<const Bytef*>(array.data());
  const std::string about = "\x14\0\0\0\0\0\0\0\x21\0"s +
                            little_endian(crc32_z(0, bytes, array.size()), 4) +
                            little_endian(array.size(), 4) + little_endian(array.size(), 4) +
                            little_endian(name.size(), 4);
  const std::string member = "PK\3\4" + about + name + array;
  const std::string directory = "PK\1\2\x14\3" + about + std::string(14, 0) + name;
  return member + directory + "PK\5\6\0\0\0\0\1\0\1\0"s + little_endian(directory.size(), 4) +
         little_endian(member.size(), 4) + "\0\0"s;
}

/// A raw file's first four bytes stand for the options that describe it.
formats::ReadOptions take_raw_options(std::string& bytes) {
  static constexpr std::array types = {"<f4", ">f4", "<f8", "f2", ">i2", "u1", "bool", "f16"};
  bytes.resize(std::max<std::size_t>(bytes.size(), 4));
  formats::ReadOptions options = {.dtype =
                                      types[static_cast<unsigned char>(bytes[0]) % types.size()]};
  for (const char extent : bytes.substr(1, 3)) options.shape.push_back(extent);
  bytes.erase(0, 4);
  return options;
}

void check(bool condition) {
  if (!condition) throw std::logic_error("a reader's result contradicts itself");
}

bool try_reading_table(const std::filesystem::path& path, const formats::StationOptions& options) {
  try {
    const formats::Stations table = formats::read_stations(path, options);
    const std::size_t rows = table.lines.size();
    check(rows > 0 && table.names.size() == rows && table.positions.size() == rows);
    check(table.start_times.size() == rows || options.role == formats::Role::either);
    check(options.axes == 0 ? table.headings.size() <= 3 : table.headings.size() == options.axes);
    return true;
  } catch (const formats::FileError&) {
    return false;
  }
}

bool try_reading_picks(const std::filesystem::path& path) {
  try {
    const formats::PickTable table = formats::read_picks(path);
    check(!table.rows.empty());
    for (const formats::Pick& pick : table.rows)
      check(!std::isfinite(pick.time) || (pick.time >= 0 && pick.weight >= 0));
    return true;
  } catch (const formats::FileError&) {
    return false;
  }
}

void ask_for_layers(std::size_t length, formats::ReadOptions& options) {
  options.spacing = {50};
  options.choices = {.extent = {2, 200},
                     .column = "2",
                     .layers = length % 3 == 0 ? "steps" : "gradients",
                     .flatten = length % 4 == 0};
}

/// The file's length stands for the options, so that all of them get their turn.
bool try_text_options(const std::filesystem::path& path, std::size_t length,
                      formats::ReadOptions& options) {
  options.is_model = length % 2 == 0;
  options.empty_is_nan = length % 3 == 0;
  if (length % 11 == 0) ask_for_layers(length, options);
  const bool as_source =
      try_reading_table(path, {formats::Role::source, 2, {"z", "x"}, length % 2 == 0});
  const bool as_picks = try_reading_picks(path);
  return try_reading_table(path, {}) || as_source || as_picks;
}

}  // namespace

std::vector<std::string> sound_files(std::string_view format) {
  constexpr std::size_t segy_header = 3600;
  const std::string values = written("raw", {2, 3, 4});
  const std::string record = "\x30\0\0\0"s + values.substr(0, 48) + "\x30\0\0\0"s;
  if (format == "npy")
    return {
        written("npy", {2, 3, 4}),
        "\x93NUMPY\x02\0\x34\0\0\0{'descr':'>i2','fortran_order':True,'shape':(4,3,4)}"s + values};
  if (format == "raw") return {"\0\2\3\4"s + values, "\0\2\3\4"s + record + record};
  if (format == "sgy") {
    // IBM floats, under revision 2 with its trace count and the place of the first.
    std::string later = written("sgy", {2, 3, 4});
    later.replace(3224, 2, "\0\1"s)
        .replace(3500, 1, "\2")
        .replace(3516, 4, big_endian(6))
        .replace(3524, 4, big_endian(segy_header));
    return {written("sgy", {2, 3, 4}), written("sgy", {3, 2}), later};
  }
  if (format == "su") return {written("sgy", {2, 3, 4}).substr(segy_header)};
  if (format == "rsf")
    return {written("rsf", {2, 3, 4}),
            "n1=2 n2=2 d1=1 d2=2 unit1='km' label1=Depth label2='X (km)' unit=km/s "
            "data_format=ascii_int in=stdin\n\f\f\x04 1 2\n3 4\n"};
  if (format == "txt")
    return {"1 2.5 3\n4 5D+1 nan # note\n",
            "Title\r\nname;x;y\r\n\"A;\"\"\";1,5;2\r\nB;1.000;3\r\n",
            "\xFF\xFE"
            "1\0\t\0"
            "2\0\n\0"s,
            ",0,1\n0,1.5,2\n1,\"1,500\",4\n",
            "2\n#net|sta|Easting (m)|elevation|time|note\nIV|A|1|2|0|a b\nIV|007|3|4|1|\n",
            "name x z gain\n- m m -\nSt Mary 1 2 3\n#2 3 4 5\nB 5 6\n",
            "shot,station,time (s),error\nA,1,0.5,0.01\nA,2,,\n",
            "x,z,vp\n0,0,1\n5,0,2\n0,2,3\n5,2,4\n,,\n",
            "ncols 2\nnrows 2\nxllcorner 0\nyllcenter 5\ncellsize 3\nNODATA_value 9\n1 9 2\n3\n"};
  if (format == "npz") return {npz(written("npy", {2, 3, 4}))};
  if (format == "hdr")
    return {"2 3 4  0 0 -1  1 1 1 SLOW_LEN FLOAT\nTRANSFORM  NONE\n",
            "4 3 2 0 0 0 1 2 3 TIME\nSTA 1 2 3\nTRANSFORM SIMPLE LatOrig 1 LongOrig 2 RotCW 0\n"};
  if (format == "nd")
    return {"0 5.8 3.4 2.7\n20 5.8 3.4 2.7 # note\nmantle\n20 8 4.4 3.3\n6371 11 0 13\n"};
  if (format == "yaml")
    return {
        "image: map.pgm\nresolution: 0.1\norigin: [-1, 2, 0]\nnegate: 0\noccupied_thresh: 0.65\n"
        "free_thresh: 0.2\nmode: scale\n"};
  if (format == "in")
    return {"TRANS SIMPLE 43 7 10\nGTSRCE A XYZ 1 2 0 0.5\nGTSRCE B LATLONDM 43 5 N 7 1 E 0 1\n",
            "GTFILES a b P\nINCLUDE more.in\nTRANS LAMBERT Airy 43 7 42 44 0\n"};
  if (format == "pgm")
    return {"P5\n# note\n3 2\n255\nabcdef", "P5 2 1 65535 abcd", "P2\n2 2\n9\n0 1\n8 9\n"};
  return {png(8, 0, 4), png(16, 6, 32), png(2, 3, 1)};
}

bool try_reading(std::string_view format, std::string bytes) {
  formats::ReadOptions options;
  if (format == "raw") options = take_raw_options(bytes);
  if (format == "png") mend_png_checksums(bytes);
  if (format == "nd") ask_for_layers(bytes.size(), options);
  if (format == "hdr") scratch().write("damaged.buf", written("raw", {2, 3, 4}));
  if (format == "yaml") scratch().write("map.pgm", "P2 2 2 255 0 205 254 90\n");
  if (format == "in") scratch().write("more.in", "GTSRCE C XYZ 1 2 3 4\n");
  // These may name any file, and only the scratch folder is ours to read.
  if (format == "rsf" || format == "yaml" || bytes.find("INCLUDE") != std::string::npos)
    for (char& letter : bytes) letter = letter == '/' || letter == '\\' ? '_' : letter;
  const std::string name = "damaged." + std::string(format);
  scratch().write(name, bytes);

  const auto path = scratch().path / name;
  if (format == "in") return try_reading_table(path, {formats::Role::source, 3, {"z", "y", "x"}});
  const bool is_table = format == "txt" && try_text_options(path, bytes.size(), options);
  if (format == "sgy" && bytes.size() % 7 == 0) options.shape = {2, 3, 4};
  try {
    const formats::StoredArray stored = formats::read_array(path, options);
    const formats::Shape& shape = stored.array.shape;
    const std::size_t count =
        std::visit([](auto all) { return all.size(); }, stored.array.values());
    check(!shape.empty() && shape.size() <= 3 && count > 0 && count == formats::node_count(shape));
    check(stored.geometry.spacing.empty() || stored.geometry.spacing.size() == shape.size());
    return true;
  } catch (const formats::FileError&) {
    return is_table;
  }
}

}  // namespace amarch::test
