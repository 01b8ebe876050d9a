// Compiled for each vector target. simd/targets.hpp explains how.
#include "operators/row_update.hpp"

#include "simd/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "operators/row_update.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "operators/row_stencil-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace amarch::solver::HWY_NAMESPACE {

template <class Real, std::size_t Dims, bool Factored, bool Warped>
HWY_FLATTEN void update_run(const Instance<Real>& instance, const Real* times, const Run& run,
                            Real* results) {
  for_each_vector<Real>(run.count, [&]<class D>(D d, Index next) HWY_ATTR {
    using Accurate = AccurateOperator<D, Dims, Factored, true, Warped>;
    const RowStencil<D, Dims, Warped> stencil(instance, times, run, next);
    const auto step = stencil.step();
    const auto never = hn::Set(d, infinity<Real>);
    typename Accurate::Upwinds upwind;
    const auto time = Accurate::finish(Accurate(instance).start(stencil, step, upwind));
    // At the source itself, factoring gives NaN.
    hn::StoreU(hn::IfThenElse(hn::And(hn::Lt(step, never), hn::Lt(time, never)), time, never), d,
               results + next);
  });
}

template <class Real>
RowUpdate<Real> row_update_for(const Instance<Real>& instance) {
  return for_scheme(instance,
                    []<std::size_t Dims, bool Factored, bool Warped>() -> RowUpdate<Real> {
                      return &update_run<Real, Dims, Factored, Warped>;
                    });
}

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE

namespace amarch::solver {

template <class Real>
RowUpdate<Real> row_update(const Instance<Real>& instance, const std::string& simd) {
  return AMARCH_ON_TARGET(target_number(simd), row_update_for<Real>)(instance);
}

template RowUpdate<float> row_update(const Instance<float>&, const std::string&);
template RowUpdate<double> row_update(const Instance<double>&, const std::string&);

}  // namespace amarch::solver

#endif
