// NonLinLoc's map projections, from degrees to km east and north.
#pragma once

#include <array>
#include <map>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>

#include "text_lines.hpp"

namespace amarch::formats {

/// Its message says what to do instead.
class ProjectionError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A header's TRANSFORM line, for a control file's TRANS line. Throws `ProjectionError`.
std::string transform_of(const WordLine& trans);

/// Whether two TRANSFORM lines agree, to the six decimals that NonLinLoc writes.
bool same_transform(std::string_view first_line, std::string_view second_line);

/// Whether the line turns degrees into km.
inline bool is_projection(std::string_view transform) {
  return transform.find("LatOrig") != npos;
}

/// Everything here throws `ProjectionError`.
class Projection {
 public:
  explicit Projection(std::string_view line);
  Projection(const Projection&) = delete;
  Projection& operator=(const Projection&) = delete;
  ~Projection();

  [[nodiscard]] std::array<double, 2> project(double latitude, double longitude) const;

 private:
  class Proj;

  [[nodiscard]] double number(const std::string& key) const;
  [[nodiscard]] std::string proj_definition() const;

  std::string kind_;
  std::map<std::string, std::string> settings_;
  std::unique_ptr<Proj> proj_;
};

}  // namespace amarch::formats
