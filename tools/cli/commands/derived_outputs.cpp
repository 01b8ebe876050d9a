#include "commands/derived_outputs.hpp"

#include <amarch/extension.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <iterator>
#include <stdexcept>

namespace amarch::cli {

void check_derived_outputs(const SolveCommand& command) {
  const DerivedOutputs& outputs = command.derived;
  if (outputs.extend.empty() != outputs.extended.empty())
    throw std::invalid_argument("--extend and --extended need each other");
  for (const std::filesystem::path& table : {outputs.receiver_gradients, outputs.ray_lengths}) {
    if (table.empty()) continue;
    if (command.receivers.empty())
      throw std::invalid_argument("--receiver-gradients and --ray-lengths need --receivers");
    formats::check_writable(table);
  }
  for (const std::filesystem::path& field : {outputs.labels, outputs.extended}) {
    if (field.empty()) continue;
    if (!command.sources.empty())
      throw std::invalid_argument(
          "--labels and --extend are for one field, and --sources makes one for each row; repeat "
          "--source instead");
    formats::check_array_writable(field);
    if (formats::descriptor_named_by(field) == 1 &&
        (command.reporting.json || command.prints_receiver_times()))
      throw formats::FileError(
          field, "is standard output, which --json or the receivers' table would then spoil");
  }
}

void add_derived_rows(const DerivedOutputs& outputs, const TableLayout& layout, std::size_t source,
                      const Problem& problem, const Values& times, std::span<const Ray> rays,
                      ShotRows& text) {
  const std::vector<std::size_t> served = layout.receivers_of(source);
  if (!outputs.receiver_gradients.empty()) {
    std::vector<Position> positions;
    positions.reserve(served.size());
    for (const std::size_t receiver : served)
      positions.push_back(layout.receivers.positions[receiver]);
    const auto found = gradient_at(problem, times, positions);
    for (std::size_t row = 0; row < found.size(); ++row) {
      const Position slopes = layout.receivers.frame.outward_gradient(found[row], positions[row]);
      fmt::format_to(std::back_inserter(text.gradients), "{},{}\n",
                     layout.names_of(source, served[row]),
                     fmt::join(std::span(slopes).first(layout.axes), ","));
    }
  }
  for (std::size_t row = 0; !outputs.ray_lengths.empty() && row < rays.size(); ++row) {
    const std::string pair = layout.names_of(source, served[row]);
    for (const auto& [node, length] : ray_lengths(problem, rays[row]))
      fmt::format_to(std::back_inserter(text.lengths), "{},{},{}\n", pair, node, length);
  }
}

CarriedFields::CarriedFields(const DerivedOutputs& outputs, const Files& files,
                             const LoadedProblem& loaded)
    : outputs_(outputs), files_(files), loaded_(loaded) {
  const formats::Shape& shape = loaded.problem.shape;
  for (const std::filesystem::path& field : {outputs.labels, outputs.extended})
    if (!field.empty()) formats::check_grid_storable(field, shape, loaded.grid.geometry);
  if (outputs.extend.empty()) return;
  values_ = read_on_grid(files, outputs.extend, "the values have", loaded.grid);
}

void CarriedFields::write(const Values& times, const SolveOptions& options) const {
  const Problem& problem = loaded_.problem;
  if (!outputs_.extended.empty()) {
    const Buffer<double> carried = extend(problem, times, values_.values(), options);
    files_.write(outputs_.extended, problem.shape, std::span<const double>(carried),
                 {loaded_.grid.geometry});
  }
  if (outputs_.labels.empty()) return;
  const Buffer<std::int32_t> numbers = labels(problem, times, options);
  const std::string extension = formats::extension_of(outputs_.labels);
  if (extension == ".npy" || extension.empty()) {
    formats::OutputFile file(outputs_.labels);
    file.write(formats::npy_preamble(problem.shape, sizeof(std::int32_t), 'i'));
    file.write(std::as_bytes(std::span(numbers)));
    return file.commit();
  }
  // The other formats are written from floats.
  Buffer<float> floats(numbers.size());
  std::ranges::transform(numbers, floats.begin(),
                         [](std::int32_t number) { return static_cast<float>(number); });
  files_.write(outputs_.labels, problem.shape, std::span<const float>(floats),
               {loaded_.grid.geometry});
}

}  // namespace amarch::cli
