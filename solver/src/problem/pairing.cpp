#include <amarch/internal/pairing.hpp>

#include <numeric>
#include <span>
#include <string>

#include "support/text.hpp"

namespace amarch {
namespace {

void expect_station(std::size_t row, std::size_t station, std::size_t count, bool is_source) {
  if (station < count) return;
  const std::string role = is_source ? "source" : "receiver";
  throw InputError(is_source ? InputError::Cause::source : InputError::Cause::receiver,
                   "pair " + solver::text(row) + " names " + role + " " + solver::text(station) +
                       ", but there are only " + solver::text(count) + ", counted from 0");
}

}  // namespace

Pairing::Pairing(const Survey& survey) : survey_(survey), sorted_(survey.pairs.size()) {
  if (survey.pairs.empty()) return;
  firsts_.resize(survey.sources.size() + 1);
  for (std::size_t row = 0; row < survey.pairs.size(); ++row) {
    const auto [source, receiver] = survey.pairs[row];
    expect_station(row, source, survey.sources.size(), true);
    expect_station(row, receiver, survey.receivers.size(), false);
    ++firsts_[source];
  }
  std::partial_sum(firsts_.begin(), firsts_.end(), firsts_.begin());
  for (std::size_t row = survey.pairs.size(); row-- > 0;)
    sorted_[--firsts_[survey.pairs[row].source]] = row;
}

std::size_t Pairing::rows() const {
  return sorted_.empty() ? survey_.sources.size() * survey_.receivers.size() : sorted_.size();
}

Pair Pairing::pair(std::size_t row) const {
  if (!sorted_.empty()) return survey_.pairs[row];
  return {row / survey_.receivers.size(), row % survey_.receivers.size()};
}

std::vector<std::size_t> Pairing::rows_of(std::size_t source) const {
  if (!sorted_.empty())
    return {sorted_.data() + firsts_[source], sorted_.data() + firsts_[source + 1]};
  std::vector<std::size_t> found(survey_.receivers.size());
  std::iota(found.begin(), found.end(), source * found.size());
  return found;
}

std::vector<Position> Pairing::receivers_of(std::size_t source) const {
  if (sorted_.empty()) return survey_.receivers;
  std::vector<Position> found;
  for (const std::size_t row : rows_of(source))
    found.push_back(survey_.receivers[pair(row).receiver]);
  return found;
}

std::vector<std::size_t> Pairing::sources_in_use() const {
  std::vector<std::size_t> found;
  for (std::size_t source = 0; source < survey_.sources.size(); ++source)
    if (sorted_.empty() ? !survey_.receivers.empty() : firsts_[source] < firsts_[source + 1])
      found.push_back(source);
  return found;
}

}  // namespace amarch
