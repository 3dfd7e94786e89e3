#include "reliability/outages.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "sampling/random.hpp"

namespace pmukit::reliability {
namespace {

constexpr double kCertainHazard = 50;  // more than any exponential draw from 53 random bits
constexpr int kMostEnumerated = 22;
constexpr std::size_t kMostFailures = 1 << 28;  // in one table

// Numbers distinct lists in the order in which they first appear.
class ListIndex {
 public:
  explicit ListIndex(int most) : slots_(2 * static_cast<std::size_t>(most) + 1, -1) {}

  int add(std::span<const int> list) {
    std::uint64_t hash = 0;
    for (int item : list) hash = (hash + item + 1) * 0x9E3779B97F4A7C15 ^ hash >> 29;
    std::size_t at = hash % slots_.size();
    while (slots_[at] >= 0 && !std::ranges::equal(lists[slots_[at]], list)) {
      if (++at == slots_.size()) at = 0;
    }
    if (slots_[at] < 0) {
      slots_[at] = lists.size();
      lists.add(list);
    }
    return slots_[at];
  }

  Lists lists;

 private:
  std::vector<int> slots_;
};

// The entries of a state below `first_device`.
std::span<const int> power_part(std::span<const int> state, int first_device) {
  return state.first(std::ranges::lower_bound(state, first_device) - state.begin());
}

void add_variant(StateTable& table, std::span<const int> state, int first_device, double weight) {
  for (int device : state.subspan(power_part(state, first_device).size())) {
    table.devices.items.push_back(device - first_device);
  }
  table.devices.close();
  table.weight.push_back(weight);
}

}  // namespace

Outages::Outages(std::vector<double> unavailability, int power_components, std::vector<int> twin)
    : unavailability_(std::move(unavailability)),
      power_components_(power_components),
      twin_(std::move(twin)) {
  double sum = 0;
  for (double chance : unavailability_) {
    require(chance >= 0 && chance <= 1, "an unavailability must lie in [0, 1]");
    hazard_.push_back(sum += std::min(-std::log1p(-chance), kCertainHazard));
  }
}

// Jumps from one failure to the next, so the cost follows the failures and not the grid's size.
Lists Outages::draw(std::uint64_t seed, std::uint64_t first, int count) const {
  Lists states;
  for (int sample = 0; sample < count; ++sample) {
    RandomStream random(seed, first + sample);
    double passed = 0;
    for (auto next = hazard_.begin();; passed = *next++) {
      next = std::upper_bound(next, hazard_.end(), passed - std::log(1 - random.uniform()));
      if (next == hazard_.end()) break;
      states.items.push_back(static_cast<int>(next - hazard_.begin()));
    }
    require(states.items.size() < kMostFailures, "too many samples in one batch");
    states.close();
  }
  return states;
}

StateTable Outages::sampled(std::uint64_t seed, std::uint64_t first, int count) const {
  return merged(draw(seed, first, count), std::vector<double>(count, 1.0));
}

StateTable Outages::enumerated() const {
  std::vector<int> possible;
  int uncertain = 0;
  for (int component = 0; component < power_components_; ++component) {
    if (unavailability_[component] == 0) continue;
    possible.push_back(component);
    uncertain += unavailability_[component] < 1;
  }
  require(uncertain <= kMostEnumerated, "too many states to enumerate");
  Lists states;
  std::vector<double> weights;
  for (std::uint32_t pattern = 0; pattern < 1u << uncertain; ++pattern) {
    double weight = 1;
    int bit = 0;
    for (int component : possible) {
      const double chance = unavailability_[component];
      const bool fails = chance == 1 || (pattern >> bit++ & 1);
      weight *= fails ? chance : 1 - chance;
      if (fails) states.items.push_back(component);
    }
    require(states.items.size() < kMostFailures, "too many states to enumerate");
    states.close();
    weights.push_back(weight);
  }
  return merged(std::move(states), weights);
}

StateTable Outages::listed(const Lists& states) const {
  StateTable table;
  for (int k = 0; k < states.size(); ++k) {
    require(std::ranges::adjacent_find(states[k], std::greater_equal{}) == states[k].end(),
            "a state must list its failed components in rising order");
    table.power.add(power_part(states[k], power_components_));
    add_variant(table, states[k], power_components_, 1);
    table.first.push_back(k + 1);
  }
  return table;
}

// It makes no difference which of some identical units fail, so let it be the first of them.
void Outages::prefer_first_twins(std::span<int> failed) const {
  for (auto unit = failed.begin(); unit != failed.end() && *unit < std::ssize(twin_); ++unit) {
    while (twin_[*unit] >= 0 && !std::binary_search(failed.begin(), unit, twin_[*unit])) {
      *unit = twin_[*unit];
    }
    std::rotate(std::upper_bound(failed.begin(), unit, *unit), unit, unit + 1);
  }
}

StateTable Outages::merged(Lists states, std::span<const double> weights) const {
  ListIndex whole(states.size());
  std::vector<double> total;
  for (int k = 0; k < states.size(); ++k) {
    prefer_first_twins(std::span(states.items).subspan(states.starts[k], states.length(k)));
    const int index = whole.add(states[k]);
    total.resize(whole.lists.size());
    total[index] += weights[k];
  }
  ListIndex power(whole.lists.size());
  Lists power_of;
  for (int k = 0; k < whole.lists.size(); ++k) {
    power_of.items.push_back(power.add(power_part(whole.lists[k], power_components_)));
    power_of.close();
  }
  const Lists variants = power_of.transposed(power.lists.size());
  StateTable table{std::move(power.lists), variants.starts, {}, {}};
  for (int k : variants.items) add_variant(table, whole.lists[k], power_components_, total[k]);
  return table;
}

}  // namespace pmukit::reliability
