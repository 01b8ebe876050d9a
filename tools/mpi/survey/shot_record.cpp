// The fields in order, as little-endian words of 8 bytes. A list has its length before it.
#include "survey/shot_record.hpp"

#include <algorithm>
#include <span>
#include <stdexcept>
#include <type_traits>

namespace amarch::mpi {
namespace {

static_assert(sizeof(Residual) == 32 && sizeof(UpdateCounts) == 24 && sizeof(RayPoint) == 32,
              "these are stored as they are in memory");

template <class Value>
constexpr bool is_plain = std::is_trivially_copyable_v<Value>;

template <class Value>
void put(std::string& bytes, const Value& value) {
  if constexpr (is_plain<Value>) {
    bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
  } else if constexpr (is_plain<typename Value::value_type>) {
    put(bytes, std::uint64_t{value.size()});
    bytes.append(reinterpret_cast<const char*>(value.data()), std::span(value).size_bytes());
  } else {
    put(bytes, std::uint64_t{value.size()});
    for (const auto& each : value) put(bytes, each);
  }
}

void require(std::string_view bytes, std::uint64_t count) {
  if (count > bytes.size()) throw std::runtime_error("the record of a shot is cut short");
}

void take_bytes(std::string_view& bytes, std::span<std::byte> into) {
  require(bytes, into.size());
  std::ranges::copy(std::as_bytes(std::span(bytes).first(into.size())), into.begin());
  bytes.remove_prefix(into.size());
}

template <class Value>
void take(std::string_view& bytes, Value& value) {
  if constexpr (is_plain<Value>) {
    take_bytes(bytes, std::as_writable_bytes(std::span(&value, 1)));
  } else {
    std::uint64_t count = 0;
    take(bytes, count);
    require(bytes, count);
    value.resize(count);
    if constexpr (is_plain<typename Value::value_type>) {
      take_bytes(bytes, std::as_writable_bytes(std::span(value)));
    } else {
      for (auto& each : value) take(bytes, each);
    }
  }
}

void for_each_field(auto& record, const auto& visit) {
  if constexpr (requires { record.rows; }) {
    for_each_field(record.record, visit);
    visit(record.rows.times);
    visit(record.rows.rays);
  } else {
    visit(record.source);
    visit(record.residual);
    visit(record.updates);
    visit(record.simd);
    visit(record.receiver_times);
    visit(record.rays);
  }
}

}  // namespace

template <class Record>
std::string encode(const Record& record) {
  std::string bytes;
  for_each_field(record, [&bytes](const auto& field) { put(bytes, field); });
  return bytes;
}

template <class Record>
Record decode(std::string_view bytes) {
  Record record;
  for_each_field(record, [&bytes](auto& field) { take(bytes, field); });
  return record;
}

std::uint64_t source_of(std::string_view bytes) {
  std::uint64_t source = 0;
  take(bytes, source);
  return source;
}

template std::string encode(const ShotRecord&);
template std::string encode(const FormattedShot&);
template ShotRecord decode(std::string_view);
template FormattedShot decode(std::string_view);

}  // namespace amarch::mpi
