#pragma once

#include <amarch/survey.hpp>

#include "problem/instance.hpp"
#include "support/float_mode.hpp"

namespace amarch::solver {

/// Throws `InputError` for a bad model, source or receiver.
template <class Real>
Storage check_and_lay_out(const Problem& model, const Survey& survey) {
  const DefaultFloatMode float_mode;
  if (!model.source_nodes.empty() || !model.sources.empty() || !has_point_sources_only(model))
    throw InputError(InputError::Cause::source,
                     "a survey's model cannot have sources, a boundary or a level set of its own");
  Problem all = model;
  all.sources = survey.sources;
  const Instance<Real> instance(all, count_of(model.speed));
  static_cast<void>(instance.grid.locate(survey.receivers, InputError::Cause::receiver));
  static_cast<void>(instance.grid.locate(model.targets, InputError::Cause::target));
  return instance.storage;
}

}  // namespace amarch::solver
