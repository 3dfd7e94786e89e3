// A request as a cover whose rows, the forts, are found as they are needed. Every row holds for
// every valid placement, so the cover's optimum is a lower bound at all times.
#pragma once

#include <memory>
#include <optional>
#include <set>

#include "observability/forts.hpp"
#include "placement/columns.hpp"

namespace pmukit {

class Formulation {
 public:
  Formulation(std::shared_ptr<const Equations> equations, Sites sites, std::uint64_t seed);
  Formulation(const Formulation&) = delete;

  const Cover& cover() const { return cover_; }
  const Columns& columns() const { return *columns_; }
  const Equations& equations() const { return *equations_; }
  // By row: the buses that are at risk if it is not met. Empty for rows that only tie columns.
  const Lists& guarded() const { return guarded_; }
  bool has_yields() const { return yields_; }
  // Whether the rows already rule out every invalid placement.
  bool complete() const { return complete_; }

  // Adds rows that `chosen` breaks, and returns whether it is valid. Given `wanted` (a flag per
  // bus), only those buses need to be observed. Also false if `stop` cut the check short.
  bool separate(std::span<const int> chosen, Stop& stop, std::span<const std::uint8_t> wanted = {});

  // Gives each bus that the chosen devices observe the yield by which they do. A solver's own
  // yields can form cycles even where the devices are valid.
  void straighten(std::vector<int>& chosen);

  // Starts afresh with yields in place of forts, if that is possible and new. The devices' columns
  // keep their numbers.
  bool switch_to_yields();

 private:
  void build();
  void add_first_rows();
  bool add_cycles(std::span<const int> chosen, std::span<const int> stuck);
  void add_cycle(std::vector<int> cycle);
  void add_fort(const std::vector<int>& fort, const Outage& outage, int lost_slot);
  void add_fort_row(std::span<const int> fort, const Outage& outage, int lost_slot);
  void close_row(int demand, std::span<const int> guarded);

  std::shared_ptr<const Equations> equations_;
  Sites sites_;
  bool yields_;
  Cover cover_;
  std::optional<Columns> columns_;
  Lists guarded_;
  bool complete_ = false;
  struct Finders {
    LossScanner scanner;
    FortFinder finder;
    Closure closure;
  };
  Finders& finders();
  std::unique_ptr<Finders> finders_;  // made on first use: the direct rule needs none
  std::uint64_t seed_;
  std::set<std::vector<int>> known_, known_cycles_;
  std::vector<int> strong_, weak_;
};

}  // namespace pmukit
