#include "observability/closure.hpp"

namespace pmukit {

Closure::Closure(const Equations& equations)
    : equations_(equations),
      open_(equations.graph().buses()),
      source_(equations.graph().buses(), -1),
      count_(equations.size()),
      sum_(equations.size()),
      mate_(equations.size(), -1),
      reached_from_(equations.size(), -1) {}

void Closure::shrink(std::vector<int>& unknown, const Outage& outage) {
  touched_.clear();
  for (int bus : unknown) {
    open_[bus] = 1;
    source_[bus] = -1;
    for (int equation : equations_.of(bus)) {
      if (outage.drops(equation, bus)) continue;
      if (count_[equation]++ == 0) touched_.push_back(equation);
      sum_[equation] ^= bus;
    }
  }
  // What follows one equation at a time also follows from all at once, so this comes first.
  propagate(outage);
  if (equations_.rule() == Rule::simultaneous) match(unknown, outage);
  for (int equation : touched_) count_[equation] = sum_[equation] = 0;
  std::erase_if(unknown, [&](int bus) { return !open_[bus]; });
  for (int bus : unknown) open_[bus] = 0;
}

void Closure::propagate(const Outage& outage) {
  ready_ = touched_;
  for (int round = 0; !ready_.empty() && round != equations_.max_rounds(); ++round) {
    // All yields of a round are chosen before any takes effect, which is what max_rounds counts.
    wave_.clear();
    for (int equation : ready_) {
      const int bus = sum_[equation];
      if (count_[equation] != 1 || bus == equations_.barred(equation) || !open_[bus]) continue;
      open_[bus] = 0;
      source_[bus] = equation;
      wave_.push_back(bus);
    }
    ready_.clear();
    for (int bus : wave_) {
      for (int equation : equations_.of(bus)) {
        if (outage.drops(equation, bus)) continue;
        sum_[equation] ^= bus;
        if (--count_[equation] == 1) ready_.push_back(equation);
      }
    }
  }
}

// Dulmage-Mendelsohn: the undetermined buses are those that an alternating path reaches from a
// bus that a maximum matching leaves out. A search that fails has found exactly such buses, and
// no later search can succeed through them, so its marks stay.
void Closure::match(const std::vector<int>& unknown, const Outage& outage) {
  ready_.clear();
  for (int bus : unknown) {
    if (open_[bus] && !augment(bus, outage))
      ready_.insert(ready_.end(), wave_.begin(), wave_.end());
  }
  for (int bus : unknown) open_[bus] = 0;
  for (int bus : ready_) open_[bus] = 1;
  for (int equation : touched_) mate_[equation] = reached_from_[equation] = -1;
}

bool Closure::augment(int root, const Outage& outage) {
  wave_.assign(1, root);
  reached_.clear();
  for (std::size_t next = 0; next < wave_.size(); ++next) {
    const int bus = wave_[next];
    for (int equation : equations_.of(bus)) {
      if (reached_from_[equation] >= 0 || outage.drops(equation, bus)) continue;
      reached_from_[equation] = bus;
      reached_.push_back(equation);
      if (mate_[equation] >= 0) {
        wave_.push_back(mate_[equation]);
        continue;
      }
      while (equation >= 0) {
        mate_[equation] = reached_from_[equation];
        std::swap(equation, source_[mate_[equation]]);
      }
      for (int seen : reached_) reached_from_[seen] = -1;
      return true;
    }
  }
  return false;
}

}  // namespace pmukit
