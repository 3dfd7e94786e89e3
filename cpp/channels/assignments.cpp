#include "channels/assignments.hpp"

namespace pmukit {
namespace {

int channels_used(const Graph& graph, int bus, int limit) {
  require_index(bus, graph.buses(), "bus");
  require(limit >= 0, "the channel limit must not be negative");
  require(count_assignments(graph.degree(bus), limit) < kUncountable,
          "this bus has too many assignments to number in 63 bits");
  return std::min(graph.degree(bus), limit);
}

// The last place of a row is filled by a plain loop; the ones before it, by recursion.
int* write_subsets(std::span<const int> items, int size, int depth, int width, int* prefix,
                   int* out) {
  if (depth + 1 == size) {
    for (int item : items) {
      for (int k = 0; k < width; ++k) out[k] = k == depth ? item : prefix[k];
      out += width;
    }
    return out;
  }
  for (std::size_t first = 0; first + size - depth <= items.size(); ++first) {
    prefix[depth] = items[first];
    out = write_subsets(items.subspan(first + 1), size, depth + 1, width, prefix, out);
  }
  return out;
}

}  // namespace

std::int64_t binomial(int n, int k) {
  if (k < 0 || k > n) return 0;
  std::int64_t value = 1;
  for (std::int64_t step = 1; step <= std::min(k, n - k); ++step) {
    const std::int64_t common = std::gcd(value, step), factor = (n - step + 1) / (step / common);
    if (value / common > kUncountable / factor) return kUncountable;
    value = value / common * factor;
  }
  return value;
}

void enumerate_assignments(const Graph& graph, int limit, int width, int* buses, int* currents) {
  std::vector<int> prefix(width);
  for (int bus = 0; bus < graph.buses(); ++bus) {
    const auto neighbours = graph.neighbours(bus);
    const int degree = graph.degree(bus);
    if (degree <= limit || limit == 0) {
      for (int k = 0; k < width; ++k) *currents++ = k < degree ? neighbours[k] : -1;
      *buses++ = bus;
    } else {
      int* end = write_subsets(neighbours, limit, 0, width, prefix.data(), currents);
      buses = std::fill_n(buses, (end - currents) / width, bus);
      currents = end;
    }
  }
}

std::int64_t rank_assignment(const Graph& graph, int bus, int limit, std::vector<int> currents) {
  int left = channels_used(graph, bus, limit), after = graph.degree(bus);
  require_size(currents.size(), left, "currents");
  std::ranges::sort(currents);
  std::int64_t rank = 0;
  for (int neighbour : graph.neighbours(bus)) {
    --after;
    if (left > 0 && currents[currents.size() - left] == neighbour) {
      --left;
    } else {
      rank += binomial(after, left - 1);
    }
  }
  require(left == 0, "currents: each must lead to a distinct neighbour of the bus");
  return rank;
}

std::vector<int> unrank_assignment(const Graph& graph, int bus, int limit, std::int64_t rank) {
  int left = channels_used(graph, bus, limit), after = graph.degree(bus);
  require_index(rank, binomial(after, left), "rank");
  std::vector<int> currents;
  for (int neighbour : graph.neighbours(bus)) {
    const std::int64_t with_it = binomial(--after, left - 1);
    if (rank < with_it) {
      currents.push_back(neighbour);
      --left;
    } else {
      rank -= with_it;
    }
  }
  return currents;
}

}  // namespace pmukit
