#include "projection.hpp"

#include <fmt/format.h>

#include <dlfcn.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <numbers>
#include <ranges>
#include <utility>

namespace amarch::formats {
namespace {

constexpr double radians_per_degree = std::numbers::pi / 180;
constexpr std::string_view in_km_instead = "give the stations in km, as in GTSRCE NAME XYZ x y z 0";

struct TransformKind {
  std::string_view name;
  /// In the order of a TRANS line.
  std::string_view keys;
};

constexpr std::array<TransformKind, 7> transform_kinds = {{
    {"NONE", ""},
    {"GLOBAL", ""},
    {"SIMPLE", "LatOrig LongOrig RotCW"},
    {"SDC", "LatOrig LongOrig RotCW"},
    {"LAMBERT", "RefEllipsoid LatOrig LongOrig FirstStdParal SecondStdParal RotCW"},
    {"TRANS_MERC", "RefEllipsoid LatOrig LongOrig RotCW UseFalseEasting FalseEasting ScaleFactor"},
    {"AZIMUTHAL_EQUIDIST", "RefEllipsoid LatOrig LongOrig RotCW"},
}};

/// What NonLinLoc takes for the values that a line may leave out.
constexpr std::array<std::pair<std::string_view, std::string_view>, 3> optional_keys = {
    {{"UseFalseEasting", "0"}, {"FalseEasting", "500000"}, {"ScaleFactor", "1"}}};

struct Ellipsoid {
  std::string_view name;
  double metres;
  double flattening;
};

/// With NonLinLoc's figures, which are not always PROJ's.
constexpr std::array<Ellipsoid, 15> ellipsoids = {{{"WGS-84", 6378137, 1 / 298.254},
                                                   {"GRS-80", 6378137, 1 / 298.257},
                                                   {"WGS-72", 6378135, 1 / 298.26},
                                                   {"Australian", 6378160, 1 / 298.25},
                                                   {"Krasovsky", 6378245, 1 / 298.3},
                                                   {"International", 6378388, 1 / 297.0},
                                                   {"Hayford-1909", 6378388, 1 / 297.0},
                                                   {"Clarke-1880", 6378249.1, 1 / 293.46},
                                                   {"Clarke-1866", 6378206.4, 1 / 294.98},
                                                   {"Airy", 6377563.4, 1 / 299.32},
                                                   {"Bessel", 6377397.2, 1 / 299.15},
                                                   {"Hayford-1830", 6377276.3, 1 / 300.8},
                                                   {"NAD-27", 6378206.4, 1 / 294.98},
                                                   {"NAD-83", 6378137.4, 1 / 294.26},
                                                   {"Sphere", 6371008.7714, 0}}};

[[noreturn]] void refuse_projection(const std::string& why) {
  throw ProjectionError(fmt::format("{}; {}", why, in_km_instead));
}

std::string_view keys_of(std::string_view kind) {
  const auto* const found = std::ranges::find(transform_kinds, kind, &TransformKind::name);
  if (found == transform_kinds.end())
    throw ProjectionError(fmt::format("{} is not one of NonLinLoc's transforms", excerpt(kind)));
  return found->keys;
}

/// A TRANSFORM line with those values.
std::string completed(std::string_view transform) {
  std::string line(transform);
  for (const auto& [key, value] : optional_keys)
    if (line.find("TRANS_MERC") != npos && line.find(fmt::format(" {} ", key)) == npos)
      line += fmt::format("  {} {}", key, value);
  return line;
}

/// PROJ is large and few need it, so it is looked for only now.
void* load_proj() {
  // NOLINTBEGIN(concurrency-mt-unsafe): amarch never changes its environment, and the C library
  // keeps the error for each thread
  if (const char* const chosen = std::getenv("AMARCH_PROJ_LIBRARY")) {
    if (void* const library = ::dlopen(chosen, RTLD_NOW)) return library;
    refuse_projection(
        fmt::format("AMARCH_PROJ_LIBRARY names no library that loads: {}", ::dlerror()));
  }
  // NOLINTEND(concurrency-mt-unsafe)
  void* library = ::dlopen("libproj.so", RTLD_NOW);
  for (int version = 40; version >= 15 && library == nullptr; --version)
    library = ::dlopen(fmt::format("libproj.so.{}", version).c_str(), RTLD_NOW);
  return library;
}

}  // namespace

/// The few functions of proj.h that we need, which have not changed since PROJ 6.
class Projection::Proj {
 public:
  explicit Proj(const std::string& definition) {
    if (library_ == nullptr)
      throw ProjectionError(fmt::format(
          "stations in degrees need the PROJ library; install it (apt-get install proj-bin), name "
          "it in AMARCH_PROJ_LIBRARY, or {}",
          in_km_instead));
    context_ = {function<void*()>("proj_context_create")(),
                function<void(void*)>("proj_context_destroy")};
    function<int(void*, int)>("proj_log_level")(context_.get(), 0);
    projection_ = {
        function<void*(void*, const char*)>("proj_create")(context_.get(), definition.c_str()),
        function<void*(void*)>("proj_destroy")};
    if (!projection_) refuse_projection("PROJ refuses the transform, as " + definition);
  }

  /// From radians, in place.
  void forward(double& x, double& y) const {
    using Size = std::size_t;
    function<Size(void*, int, double*, Size, Size, double*, Size, Size, double*, Size, Size,
                  double*, Size, Size)>("proj_trans_generic")(
        projection_.get(), 1, &x, sizeof x, 1, &y, sizeof y, 1, nullptr, 0, 0, nullptr, 0, 0);
  }

 private:
  template <class Signature>
  Signature* function(const char* name) const {
    void* const address = ::dlsym(library_, name);
    if (address == nullptr) refuse_projection(fmt::format("the PROJ library has no {}", name));
    return reinterpret_cast<Signature*>(address);
  }

  /// It stays loaded.
  void* const library_ = load_proj();
  std::unique_ptr<void, void (*)(void*)> context_ = {nullptr, nullptr};
  std::unique_ptr<void, void* (*)(void*)> projection_ = {nullptr, nullptr};
};

std::string transform_of(const WordLine& trans) {
  if (trans.words.size() < 2) throw ProjectionError("TRANS names no transform");
  std::string_view keys = keys_of(trans.words[1]);
  std::string line = fmt::format("TRANSFORM  {}", trans.words[1]);
  // As in NonLinLoc, whatever follows the values is a remark.
  auto value = trans.words.begin() + 2;
  for (auto key = take_word(keys); !key.empty(); key = take_word(keys)) {
    const bool is_optional = std::ranges::count(std::views::keys(optional_keys), key) > 0;
    if (is_optional && (value == trans.words.end() || !parse_number(*value))) break;
    if (value == trans.words.end())
      throw ProjectionError(fmt::format("TRANS has no value for {}", key));
    line += fmt::format("  {} {}", key, *value++);
  }
  return line;
}

bool same_transform(std::string_view first_line, std::string_view second_line) {
  const std::array lines = {completed(first_line), completed(second_line)};
  std::string_view first = lines[0];
  std::string_view second = lines[1];
  take_word(first);
  take_word(second);
  while (true) {
    const std::string_view one = take_word(first);
    const std::string_view other = take_word(second);
    if (one.empty() || other.empty()) return one == other;
    const auto a = parse_plain<double>(one);
    const auto b = parse_plain<double>(other);
    if (a && b ? !(std::abs(*a - *b) <= 1e-6) : one != other) return false;
  }
}

Projection::Projection(std::string_view line) {
  const std::string whole = completed(line);
  std::string_view transform = whole;
  take_word(transform);
  kind_ = take_word(transform);
  if (kind_.empty())
    refuse_projection("stations in degrees need a TRANS line, or a model with a TRANSFORM line");
  const std::string keys = fmt::format(" {} ", keys_of(kind_));
  for (auto key = take_word(transform); !key.empty(); key = take_word(transform)) {
    if (keys.find(fmt::format(" {} ", key)) == npos)
      refuse_projection(fmt::format("amarch does not know the transform's {}", excerpt(key)));
    settings_.emplace(key, take_word(transform));
  }
  if (kind_ == "SDC") refuse_projection("amarch does not have the transform SDC");
  if (keys.find("RefEllipsoid") != npos) proj_ = std::make_unique<Proj>(proj_definition());
}

Projection::~Projection() = default;

double Projection::number(const std::string& key) const {
  const auto setting = settings_.find(key);
  const auto value = setting == settings_.end() ? std::nullopt : parse_number(setting->second);
  if (!value || !std::isfinite(value->value))
    refuse_projection("the transform has no number for " + key);
  return value->value;
}

std::string Projection::proj_definition() const {
  const std::string name = settings_.contains("RefEllipsoid") ? settings_.at("RefEllipsoid") : "";
  const auto* const ellipsoid = std::ranges::find(ellipsoids, name, &Ellipsoid::name);
  if (ellipsoid == ellipsoids.end())
    refuse_projection(fmt::format("amarch does not know the ellipsoid {}", excerpt(name)));
  const std::string centre = fmt::format("+units=km +lat_0={} +lon_0={} +a={}", number("LatOrig"),
                                         number("LongOrig"), ellipsoid->metres);
  // NonLinLoc has only the spherical form of this one.
  if (kind_ == "AZIMUTHAL_EQUIDIST") return fmt::format("+proj=aeqd {} +f=0", centre);
  if (kind_ == "LAMBERT")
    return fmt::format("+proj=lcc {} +f={} +lat_1={} +lat_2={}", centre, ellipsoid->flattening,
                       number("FirstStdParal"), number("SecondStdParal"));
  return fmt::format("+proj=tmerc {} +f={} +x_0={} +k_0={}", centre, ellipsoid->flattening,
                     number("UseFalseEasting") != 0 ? number("FalseEasting") : 0,
                     number("ScaleFactor"));
}

std::array<double, 2> Projection::project(double latitude, double longitude) const {
  if (std::abs(latitude) > 90 || std::abs(longitude) > 360)
    throw ProjectionError(
        fmt::format("latitude {} and longitude {} are not on the globe", latitude, longitude));
  if (kind_ == "NONE" || kind_ == "GLOBAL") return {longitude, latitude};
  double east = longitude * radians_per_degree;
  double north = latitude * radians_per_degree;
  if (proj_) {
    proj_->forward(east, north);
  } else {
    const double km_per_arc = ellipsoids.back().metres / 1000 * radians_per_degree;
    east = std::remainder(longitude - number("LongOrig"), 360) * km_per_arc * std::cos(north);
    north = (latitude - number("LatOrig")) * km_per_arc;
  }
  if (!std::isfinite(east + north)) refuse_projection("the transform does not reach this station");
  const double turn = number("RotCW") * radians_per_degree;
  return {east * std::cos(turn) + north * std::sin(turn),
          north * std::cos(turn) - east * std::sin(turn)};
}

}  // namespace amarch::formats
