// The fields in order, as little-endian words of 8 bytes. A list has its length before it.
#include "survey/shot_record.hpp"

#include <cstring>
#include <stdexcept>
#include <type_traits>

namespace amarch::mpi {
namespace {

static_assert(sizeof(Residual) == 32 && sizeof(UpdateCounts) == 24 && sizeof(RayPoint) == 32,
              "these are stored as they are in memory");

template <class Value>
void put(std::string& bytes, const Value& value) {
  if constexpr (std::is_trivially_copyable_v<Value>) {
    bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
  } else {
    put(bytes, std::uint64_t{value.size()});
    for (const auto& each : value) put(bytes, each);
  }
}

template <class Value>
void take(std::string_view& bytes, Value& value) {
  const auto require = [&bytes](std::uint64_t count) {
    if (count > bytes.size()) throw std::runtime_error("the record of a shot is cut short");
  };
  if constexpr (std::is_trivially_copyable_v<Value>) {
    require(sizeof value);
    std::memcpy(static_cast<void*>(&value), bytes.data(), sizeof value);
    bytes.remove_prefix(sizeof value);
  } else {
    std::uint64_t count = 0;
    take(bytes, count);
    require(count);
    value.resize(count);
    for (auto& each : value) take(bytes, each);
  }
}

void for_each_field(auto& record, const auto& visit) {
  visit(record.source);
  visit(record.residual);
  visit(record.updates);
  visit(record.simd);
  visit(record.receiver_times);
  visit(record.rays);
}

}  // namespace

std::string encode(const ShotRecord& record) {
  std::string bytes;
  for_each_field(record, [&bytes](const auto& field) { put(bytes, field); });
  return bytes;
}

ShotRecord decode(std::string_view bytes) {
  ShotRecord record;
  for_each_field(record, [&bytes](auto& field) { take(bytes, field); });
  return record;
}

}  // namespace amarch::mpi
