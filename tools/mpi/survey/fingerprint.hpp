#pragma once

#include <amarch/survey.hpp>

#include <string>

#include "frontend/options.hpp"

namespace amarch::mpi {

/// A SHA-256 of all that decides a shot's record.
std::string fingerprint(const frontend::Settings& settings, const Problem& model,
                        const Survey& survey);

}  // namespace amarch::mpi
