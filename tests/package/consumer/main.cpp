#include <amarch/solve.hpp>

#include <cstdlib>
#include <vector>

int main() {
  const std::vector<double> speed = {1, 1, 1, 1};
  const auto solution =
      amarch::solve({.shape = {2, 2}, .spacing = {1}, .speed = speed, .source_nodes = {{{0, 0}}}});
  return solution.times[3] == 1.7071067811865477 ? EXIT_SUCCESS : EXIT_FAILURE;
}
