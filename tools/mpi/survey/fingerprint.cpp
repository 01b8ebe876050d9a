// Journals store the fingerprint, so what it is for a given survey must never change. The options
// of the first release therefore keep their places, and a later one is added only where it is set.
#include "survey/fingerprint.hpp"

#include <amarch/formats/array.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>
#include <span>

#include "frontend/shell/checksum.hpp"

namespace amarch::mpi {

std::string fingerprint(const frontend::Settings& settings, const Problem& model,
                        const Survey& survey) {
  using frontend::Effect;
  const bool is_exact = settings.options.update_operator == Operator::exact;
  std::map<std::string_view, frontend::OptionValue> deciding;
  for (const frontend::OptionValue& row : values_of(settings))
    if (row.option.effect == Effect::results ||
        (row.option.effect == Effect::inexact_results && !is_exact))
      deciding.emplace(row.option.name, row);

  std::string text = fmt::format("{} {} {}", fmt::join(model.shape, ","), model.speed.index(),
                                 model.origin.size());
  const auto add_values = [&](std::initializer_list<std::string_view> names) {
    for (const std::string_view name : names)
      if (const auto row = deciding.extract(name))
        text.append(" ").append(frontend::text_of(row.mapped().value));
  };
  add_values({"precision", "factored", "order", "operator", "count-work", "verify"});
  text += fmt::format(" {} {}", survey.rays, survey.sources.size());
  add_values({"schedule", "tracking", "fim-epsilon"});
  deciding.erase("max-time");  // its bytes follow the text
  for (const auto& [name, row] : deciding)
    if (!row.is_default) text += fmt::format(" {} {}", name, frontend::text_of(row.value));

  frontend::Checksum sum;
  sum.add(std::as_bytes(std::span(text)));
  sum.add(std::as_bytes(std::span(&model.max_time, 1)));
  sum.add(std::as_bytes(std::span(model.spacing)));
  sum.add(std::as_bytes(std::span(model.origin)));
  sum.add(std::as_bytes(std::span(survey.sources)));
  sum.add(std::as_bytes(std::span(survey.receivers)));
  sum.add(formats::bytes_of(model.speed));
  const auto add_size = [&](std::size_t size) { sum.add(std::as_bytes(std::span(&size, 1))); };
  for (const std::vector<double>& line : model.coordinates) {
    add_size(line.size());
    sum.add(std::as_bytes(std::span(line)));
  }
  if (model.radius > 0) sum.add(std::as_bytes(std::span(&model.radius, 1)));
  sum.add(std::as_bytes(std::span(model.sphere_axes)));
  for (const Anisotropy& factor : model.anisotropy) {
    add_size(factor.index());
    const double* const number = std::get_if<double>(&factor);
    sum.add(number != nullptr ? std::as_bytes(std::span(number, 1))
                              : formats::bytes_of(std::get<Values>(factor)));
  }
  sum.add(std::as_bytes(std::span(model.targets)));
  return sum.finish();
}

}  // namespace amarch::mpi
