// Reads "source target weight tokens" rows, and prints Boost's maximum cycle ratio and its best time in seconds.
#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/howard_cycle_ratio.hpp>
#include <chrono>
#include <cstdio>
#include <cstdlib>

struct Arc {
  double weight, tokens;
};

int main(int, char** arguments) {
  boost::adjacency_list<boost::vecS, boost::vecS, boost::directedS, boost::no_property, Arc> graph;
  long source, target;
  Arc arc;
  while (std::scanf("%ld %ld %lf %lf", &source, &target, &arc.weight, &arc.tokens) == 4)
    boost::add_edge(source, target, arc, graph);
  double ratio = 0, best = 1e99;
  for (int round = std::atoi(arguments[1]); round > 0; --round) {
    auto start = std::chrono::steady_clock::now();
    ratio = boost::maximum_cycle_ratio(graph, get(boost::vertex_index, graph), get(&Arc::weight, graph),
                                       get(&Arc::tokens, graph));
    best = std::min(best, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  std::printf("%.6f %.9f\n", ratio, best);
}
