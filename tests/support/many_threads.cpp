#include <tbb/global_control.h>

namespace {

// Races show when there are more workers than cores, which TBB allows only on request.
const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, 64);

}  // namespace
