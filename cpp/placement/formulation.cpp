#include "placement/formulation.hpp"

#include "placement/cycles.hpp"

namespace pmukit {
namespace {

bool allows_yields(const Equations& equations, const Sites& sites) {
  return equations.size() > 0 && !sites.survive.device && !sites.survive.line;
}

// An equation yields one bus at most. Saying so outright is exact for the simultaneous rule, and
// under a channel limit it carries the counting arguments that forts alone miss.
bool uses_yields(const Equations& equations, const Sites& sites) {
  if (!allows_yields(equations, sites)) return false;
  const auto limited = [](const DeviceType& type) {
    return type.channels != DeviceType::kUnlimited;
  };
  return equations.rule() == Rule::simultaneous || sites.channel_cost > 0 || sites.partial ||
         std::ranges::any_of(sites.types, limited);
}

Sites validated(Sites sites, const Graph& graph) {
  sites.validate(graph);
  return sites;
}

}  // namespace

Formulation::Formulation(std::shared_ptr<const Equations> equations, Sites sites,
                         std::uint64_t seed)
    : equations_(std::move(equations)),
      sites_(validated(std::move(sites), equations_->graph())),
      yields_(uses_yields(*equations_, sites_)),
      seed_(seed) {
  build();
}

bool Formulation::switch_to_yields() {
  // Where most buses have an equation, the cycles are too many and too long to list.
  const bool sparse = 3 * equations_->size() <= 2 * equations_->graph().buses();
  if (yields_ || !allows_yields(*equations_, sites_) || equations_->capped() || !sparse)
    return false;
  yields_ = true;
  cover_ = Cover(), guarded_ = Lists(), known_.clear();
  build();
  return true;
}

void Formulation::build() {
  columns_.emplace(*equations_, sites_, yields_, cover_);
  const bool alone = cover_.group.empty() || cover_.group.back() + 1 == cover_.columns();
  const bool may_repeat = sites_.survive.line && columns().several_per_bus();
  if (alone && !may_repeat && std::ranges::all_of(cover_.cost, [](double c) { return c >= 0; })) {
    cover_.group.clear();
  }
  add_first_rows();
}

Formulation::Finders& Formulation::finders() {
  if (!finders_) {
    finders_.reset(
        new Finders{LossScanner(*equations_), {*equations_, seed_}, Closure(*equations_)});
  }
  return *finders_;
}

void Formulation::close_row(int demand, std::span<const int> guarded) {
  cover_.rows.close();
  cover_.demand.push_back(demand);
  for (int bus : guarded) guarded_.items.push_back(bus);
  guarded_.close();
}

void Formulation::add_first_rows() {
  const Graph& graph = equations_->graph();
  const Survive survive = sites_.survive;
  guarded_.starts.resize(cover_.rows.size() + 1);
  for (int bus = 0; bus < std::ssize(sites_.redundancy); ++bus) {
    if (sites_.redundancy[bus] <= 0) continue;
    for (int column : columns().serving(bus)) {
      if (columns()[column].kind != Columns::Kind::yield) cover_.rows.items.push_back(column);
    }
    close_row(sites_.redundancy[bus], std::array{bus});
  }
  cover_.rows.items.reserve(cover_.rows.items.size() + graph.buses() + graph.arcs());

  // The forts of one bus: those that no equation can yield, at first or after an outage.
  for (int bus = 0; bus < graph.buses(); ++bus) {
    const auto alone = [&](const Outage& outage) {
      return std::ranges::all_of(equations_->of(bus), [&](int equation) {
        return equations_->barred(equation) == bus || outage.drops(equation, bus);
      });
    };
    const std::array fort{bus};
    if (yields_ || alone({})) {
      for (int column : columns().serving(bus)) cover_.rows.items.push_back(column);
      close_row(survive.device ? 2 : 1, fort);
      if (survive.device && !columns().several_per_bus()) continue;
    }
    for (int far : survive.line ? graph.neighbours(bus) : std::span<const int>()) {
      const Outage outage = equations_->outage(bus, far);
      if (alone(outage)) add_fort_row(fort, outage, -1);
    }
  }
  if (yields_ && equations_->rule() != Rule::simultaneous) {
    constexpr int kLongestCycle = 4;
    for_short_cycles(*equations_, kLongestCycle, [&](const auto& cycle) { add_cycle(cycle); });
  }
  complete_ = equations_->size() == 0 || (yields_ && equations_->rule() == Rule::simultaneous);
}

// Some device must see the fort; in the intact grid two must, if one may be lost.
void Formulation::add_fort_row(std::span<const int> fort, const Outage& outage, int lost_slot) {
  const Graph& graph = equations_->graph();
  const bool parallel = outage.from >= 0 && graph.circuits(graph.arc(outage.from, outage.to)) > 1;
  strong_.clear();
  weak_.clear();
  for (int bus : fort) {
    const int across = bus == outage.from ? outage.to : bus == outage.to ? outage.from : -1;
    for (int id : columns().serving(bus)) {
      const Columns::Column& column = columns()[id];
      if (column.kind == Columns::Kind::yield || column.slot == lost_slot) continue;
      if (column.bus != across || (parallel && column.every_circuit)) {
        strong_.push_back(id);
      } else if (parallel && columns().several_per_bus()) {
        weak_.push_back(id);  // two such channels take two circuits, so one of them lasts
      }
    }
  }
  if (fort.size() > 1) {
    std::ranges::sort(strong_);
    strong_.erase(std::unique(strong_.begin(), strong_.end()), strong_.end());
    std::erase_if(weak_, [&](int id) { return std::ranges::binary_search(strong_, id); });
  }
  int demand = sites_.survive.device && outage.from < 0 && lost_slot < 0 ? 2 : 1;
  if (!weak_.empty()) {
    demand = 2;
    weak_.insert(weak_.end(), strong_.begin(), strong_.end());
    strong_.insert(strong_.end(), weak_.begin(), weak_.end());
    std::ranges::sort(strong_);
  }
  cover_.rows.items.insert(cover_.rows.items.end(), strong_.begin(), strong_.end());
  if (!equations_->capped() || fort.size() == 1) return close_row(demand, fort);
  std::vector<int> unobserved(fort.begin(), fort.end());
  finders().closure.shrink(unobserved, outage);
  close_row(demand, unobserved);
}

// Some equation of the cycle must yield something else, or nothing.
void Formulation::add_cycle(std::vector<int> cycle) {
  std::ranges::rotate(cycle, std::ranges::min_element(cycle));
  if (!known_cycles_.insert(cycle).second) return;
  strong_.clear();
  for (std::size_t k = 0; k < cycle.size(); ++k) {
    const int next = cycle[(k + 1) % cycle.size()];
    int column = columns().first_yield(cycle[k]);
    for (; columns()[column].kind == Columns::Kind::yield; ++column) {
      const auto waiting = equations_->of(columns().yielded(column));
      if (!std::ranges::binary_search(waiting, next)) strong_.push_back(column);
    }
    strong_.push_back(column);
  }
  std::ranges::sort(strong_);
  cover_.rows.items.insert(cover_.rows.items.end(), strong_.begin(), strong_.end());
  close_row(1, {});
}

// Returns whether the chosen yields of the `stuck` buses break a cycle that was not known.
bool Formulation::add_cycles(std::span<const int> chosen, std::span<const int> stuck) {
  if (!yields_ || equations_->rule() == Rule::simultaneous) return false;
  std::vector<int> any(equations_->graph().buses(), -1), source = any;
  for (int column : chosen) {
    if (columns()[column].kind == Columns::Kind::yield)
      any[columns().yielded(column)] = columns()[column].type;
  }
  for (int bus : stuck) source[bus] = any[bus];
  const int before = cover_.rows.size();
  for_cycles_among(*equations_, stuck, source, [&](const auto& cycle) { add_cycle(cycle); });
  return cover_.rows.size() > before;
}

void Formulation::straighten(std::vector<int>& chosen) {
  if (!yields_ || complete_) return;
  std::vector<int> yielded(equations_->size(), -1), unseen;
  std::vector<std::uint8_t> known(equations_->graph().buses());
  for (int column : chosen) {
    const bool yield = columns()[column].kind == Columns::Kind::yield;
    if (yield) yielded[columns()[column].type] = columns().yielded(column);
    for (int bus : columns().seen_by(column)) known[bus] |= !yield;
  }
  for (int bus = 0; bus < std::ssize(known); ++bus) {
    if (!known[bus]) unseen.push_back(bus);
  }
  std::vector<int> stuck = unseen;
  finders().closure.shrink(stuck);
  for (int& bus : yielded) bus = std::ranges::binary_search(stuck, bus) ? bus : -1;
  for (int bus : unseen) {
    if (const int equation = finders().closure.source(bus); equation >= 0) yielded[equation] = bus;
  }
  std::erase_if(chosen, [&](int column) { return column >= columns().first_yield(0); });
  for (int equation = 0; equation < equations_->size(); ++equation) {
    int column = columns().first_yield(equation);
    while (columns()[column].kind == Columns::Kind::yield &&
           columns().yielded(column) != yielded[equation]) {
      ++column;
    }
    chosen.push_back(column);
  }
}

void Formulation::add_fort(const std::vector<int>& fort, const Outage& outage, int lost_slot) {
  std::vector<int> key = fort;
  key.insert(key.end(), {outage.from, outage.to, lost_slot});
  if (known_.insert(std::move(key)).second) add_fort_row(fort, outage, lost_slot);
}

bool Formulation::separate(std::span<const int> chosen, Stop& stop,
                           std::span<const std::uint8_t> wanted) {
  std::vector<int> slots;
  const Sensors sensors = columns().decode(chosen, &slots).sensors;
  // A compact device can count twice in a row, so its loss needs a row of its own.
  std::set<int> compact;
  for (int column : chosen) {
    if (columns()[column].compact) compact.insert(columns()[column].slot);
  }
  bool valid = true;
  finders().scanner.scan(sensors, sites_.survive, !wanted.empty(), stop,
                         [&](const Failure& failure) {
                           const int slot = failure.device < 0 ? -1 : slots[failure.device];
                           const auto add = [&](const std::vector<int>& fort) {
                             valid = false;
                             add_fort(fort, failure.outage, -1);
                             if (compact.contains(slot)) add_fort(fort, failure.outage, slot);
                           };
                           // Cycles are far fewer than the forts that they cause, so they are the
                           // rows of choice.
                           const bool cyclic = add_cycles(chosen, failure.unobserved);
                           if (!wanted.empty()) {
                             finders().finder.find_for(wanted, failure, stop, add);
                           } else if (cyclic && !equations_->capped()) {
                             valid = false;
                           } else {
                             finders().finder.find(failure, stop, add);
                           }
                         });
  return valid && !stop.requested();
}

}  // namespace pmukit
