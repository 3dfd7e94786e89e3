#include "sampling/matching.hpp"

namespace pmukit {

SampleMatcher::SampleMatcher(const FailureModel& model)
    : model_(model),
      equation_of_(model.graph->buses(), -1),
      bus_of_(equation_of_),
      reached_from_(equation_of_) {
  const Graph& graph = *model.graph;
  auto note = [&](int equation, int corridor) {
    if (!model.has_equation[equation]) return;
    equations_.items.push_back(equation);
    corridor_.push_back(corridor);
  };
  for (int bus = 0; bus < graph.buses(); ++bus) {
    note(bus, -1);
    for (int arc = graph.first_arc(bus); arc < graph.first_arc(bus + 1); ++arc) {
      note(graph.head(arc), model.corridor_of_arc[arc]);
    }
    equations_.close();
  }
}

void SampleMatcher::solve(Block& block) {
  for (int word = 0; word < kBlockWords; ++word) {
    for (int bus = 0; bus < equations_.size(); ++bus) {
      if (equations_.length(bus) == 0) continue;
      for (auto bits = block.unknown[bus].word(word); bits != 0; bits &= bits - 1) {
        unknown_[std::countr_zero(bits)].push_back(bus);
      }
    }
    for (int bit = 0; bit < 64; ++bit) {
      // Propagation would have found a bus that is determined on its own.
      if (unknown_[bit].size() > 1) solve_sample(block, 64 * word + bit, unknown_[bit]);
      unknown_[bit].clear();
    }
  }
}

// A failed search keeps its marks, and they cover exactly the mates of undetermined buses.
void SampleMatcher::solve_sample(Block& block, int lane, const std::vector<int>& unknown) {
  for (int bus : unknown) {
    if (augment(block, lane, bus)) {
      for (int equation : reached_) reached_from_[equation] = -1;
    }
  }
  for (int equation : matched_) {
    const int bus = bus_of_[equation];
    if (reached_from_[equation] < 0) block.unknown[bus].reset(lane);
    equation_of_[bus] = bus_of_[equation] = reached_from_[equation] = -1;
  }
  matched_.clear();
}

bool SampleMatcher::augment(const Block& block, int lane, int root) {
  wave_.assign(1, root);
  reached_.clear();
  for (std::size_t next = 0; next < wave_.size(); ++next) {
    const int bus = wave_[next];
    for (int entry = equations_.starts[bus]; entry < equations_.starts[bus + 1]; ++entry) {
      int equation = equations_.items[entry];
      if (reached_from_[equation] >= 0 || !holds(block, lane, equation, corridor_[entry])) continue;
      reached_from_[equation] = bus;
      reached_.push_back(equation);
      if (bus_of_[equation] >= 0) {
        wave_.push_back(bus_of_[equation]);
        continue;
      }
      matched_.push_back(equation);
      while (equation >= 0) {
        bus_of_[equation] = reached_from_[equation];
        std::swap(equation, equation_of_[bus_of_[equation]]);
      }
      return true;
    }
  }
  return false;
}

bool SampleMatcher::holds(const Block& block, int lane, int equation, int corridor) const {
  if (corridor >= 0) return !block.open[corridor].has(lane);
  // A bus that has lost all its branches has no equation.
  const Graph& graph = *model_.graph;
  for (int arc = graph.first_arc(equation); arc < graph.first_arc(equation + 1); ++arc) {
    if (!block.open[model_.corridor_of_arc[arc]].has(lane)) return true;
  }
  return false;
}

}  // namespace pmukit
