#if __has_include(<catch2/catch_session.hpp>)
#include <catch2/catch_session.hpp>
#else
#define CATCH_CONFIG_RUNNER
#include <catch2/catch.hpp>
#endif

#include <tbb/global_control.h>

int main(int argc, char** argv) {
  // Races show when there are more workers than cores, which TBB allows only on request.
  const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, 64);
  return Catch::Session().run(argc, argv);
}
