// The current-law equations of a grid, and the rule by which they yield voltages.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "grid/graph.hpp"

namespace pmukit {

enum class Rule { direct, forcing, sequential, simultaneous };

// What the opening of one circuit does to the equations. The default is the intact grid.
struct Outage {
  int from = -1, to = -1;
  std::array<int, 2> shrunk{-1, -1};  // the equation that loses `to`, and the one that loses `from`
  std::array<int, 3> dead{-1, -1, -1};  // equations that are gone

  bool drops(int equation, int bus) const {
    return from >= 0 &&
           ((equation == shrunk[0] && bus == to) || (equation == shrunk[1] && bus == from) ||
            equation == dead[0] || equation == dead[1] || equation == dead[2]);
  }
};

class Equations {
 public:
  static constexpr int kUnlimited = -1;

  // `injections` are buses whose injection is known (zero or metered). `flows` holds two buses per
  // metered circuit. Repeats of an equation count once, since they add no rank.
  Equations(std::shared_ptr<const Graph> graph, Rule rule, std::span<const int> injections,
            std::span<const int> flows, int max_rounds);

  const Graph& graph() const { return *graph_; }
  Rule rule() const { return rule_; }
  int max_rounds() const { return max_rounds_; }
  bool capped() const { return max_rounds_ != kUnlimited; }
  int size() const { return members_.size(); }

  const Lists& members() const { return members_; }
  std::span<const int> members(int equation) const { return members_[equation]; }
  const Lists& of_bus() const { return of_bus_; }
  std::span<const int> of(int bus) const { return of_bus_[bus]; }
  // The member that the equation cannot yield (its own bus, under forcing), or -1.
  int barred(int equation) const { return barred_[equation]; }

  Outage outage(int from, int to) const;

 private:
  std::shared_ptr<const Graph> graph_;
  Rule rule_;
  int max_rounds_;
  Lists members_, of_bus_;
  std::vector<int> barred_;
  std::vector<int> injection_at_;  // by bus; empty when there is no equation at all
  std::vector<int> flow_at_;       // by rising arc: the equation, if one outage can end it
};

}  // namespace pmukit
