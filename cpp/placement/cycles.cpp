#include "placement/cycles.hpp"

#include "grid/marks.hpp"

namespace pmukit {
namespace {

// Extends paths e0 -b0-> e1 -b1-> ... in which each bus lies in no equation but its two.
class CycleWalk {
 public:
  CycleWalk(const Equations& equations, int longest, const VisitCycle& visit)
      : equations_(equations),
        longest_(longest),
        visit_(visit),
        holders_(equations.graph().buses()) {}

  void from(int first) {
    constexpr int kMostSteps = 300;
    steps_ = kMostSteps;
    extend(first);
  }

 private:
  bool holds(int equation, int bus) const {
    return std::ranges::binary_search(equations_.of(bus), equation);
  }

  void extend(int equation) {
    path_.push_back(equation);
    for (int bus : equations_.members(equation)) ++holders_[bus];
    for (int bus : equations_.members(equation)) {
      if (bus == equations_.barred(equation) || (!buses_.empty() && bus == buses_.back())) continue;
      if (holders_[bus] == 2 && holds(path_[0], bus)) visit_(path_);
      if (holders_[bus] > 1 || std::ssize(path_) == longest_) continue;
      for (int next : equations_.of(bus)) {
        const auto chord = [&](int earlier) { return holds(next, earlier); };
        if (next <= path_[0] || next == equation || std::ranges::any_of(buses_, chord)) continue;
        if (--steps_ < 0) break;
        buses_.push_back(bus);
        extend(next);
        buses_.pop_back();
      }
    }
    for (int bus : equations_.members(equation)) --holders_[bus];
    path_.pop_back();
  }

  const Equations& equations_;
  int longest_, steps_ = 0;
  const VisitCycle& visit_;
  std::vector<int> holders_;  // by bus: how many equations of the path it lies in
  std::vector<int> path_, buses_;
};

}  // namespace

void for_short_cycles(const Equations& equations, int longest, const VisitCycle& visit) {
  // The short ones first, since they matter most where the walk is cut off.
  for (int length = 2; length <= longest; ++length) {
    CycleWalk walk(equations, length, visit);
    for (int equation = 0; equation < equations.size(); ++equation) walk.from(equation);
  }
}

void for_cycles_among(const Equations& equations, std::span<const int> stuck,
                      const std::vector<int>& source, const VisitCycle& visit) {
  constexpr std::size_t kMostReached = 256;
  Marks reached(equations.graph().buses());
  std::vector<int> waiter(source.size()), queue, cycle;
  for (int start : stuck) {
    if (source[start] < 0) continue;
    reached.clear();
    queue.assign(1, start);
    // Breadth first through the buses that each one waits for, until `start` is among them.
    for (std::size_t next = 0; next < std::min(queue.size(), kMostReached); ++next) {
      for (int bus : equations.members(source[queue[next]])) {
        if (source[bus] < 0 || bus == queue[next] || !reached.add(bus)) continue;
        waiter[bus] = queue[next];
        queue.push_back(bus);
      }
      if (!reached.has(start)) continue;
      cycle.assign(1, source[start]);
      for (int bus = waiter[start]; bus != start; bus = waiter[bus]) cycle.push_back(source[bus]);
      visit(cycle);
      break;
    }
  }
}

}  // namespace pmukit
