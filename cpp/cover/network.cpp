#include "cover/network.hpp"

#include <cmath>
#include <queue>
#include <utility>

#include "cover/repair.hpp"

namespace pmukit {
namespace {

const Table kNeutral{{}, {{0, 0, Trace::kNothing}}, {}};
constexpr MergeLimits kNoLimits{kInfinity, std::int64_t{1} << 62, 1 << 30};

// A group's columns, and the choice of none of them.
Table table_of_group(const Cover& cover, const Lists& rows_of, int begin, int end) {
  Table table;
  std::vector<int> both;
  for (int column = begin; column < end; ++column) {
    both.clear();
    std::ranges::set_union(table.rows, rows_of[column], std::back_inserter(both));
    table.rows.swap(both);
  }
  table.states.push_back({0, 0, Trace::kNothing});
  table.masks.resize(std::size_t(end - begin + 1) * table.words());
  for (int column = begin; column < end; ++column) {
    Word* mask = table.masks.data() + table.states.size() * table.words();
    int bit = 0;
    for (int row : rows_of[column]) {
      while (table.rows[bit] != row) ++bit;
      set_bit(mask, bit++);
    }
    table.states.push_back({cover.cost[column], 0, column});
  }
  return table;
}

// Recomputes the excesses, and returns the least of cost - price of the units given.
double reprice(Table& table, const std::vector<Row>& rows) {
  std::vector<std::pair<double, int>> order(table.size());
  for (int state = 0; state < table.size(); ++state) {
    double value = table.states[state].cost;
    for_bits(table.mask(state), table.words(),
             [&](int bit) { value -= rows[table.rows[bit]].price; });
    order[state] = {value, state};
  }
  std::ranges::sort(order);
  std::vector<Table::State> states;
  std::vector<Word> masks;
  states.reserve(table.states.size());
  masks.reserve(table.masks.size());
  for (const auto& [value, state] : order) {
    states.push_back(
        {table.states[state].cost, value - order[0].first, table.states[state].origin});
    masks.insert(masks.end(), table.mask(state), table.mask(state) + table.words());
  }
  table.states.swap(states);
  table.masks.swap(masks);
  return order[0].first;
}

}  // namespace

Network::Network(const Cover& cover)
    : workshop_(std::make_shared<Workshop>(cover)),
      rows_(cover.rows.size()),
      holders_(cover.rows.size()) {
  const std::vector<double> penalty = penalties(cover);
  for (int row = 0; row < cover.rows.size(); ++row) {
    rows_[row].demand = std::max(cover.demand[row], 0);
    rows_[row].penalty = penalty[row];
  }
  const Lists rows_of = cover.rows.transposed(cover.columns());
  for (int begin = 0, end; begin < cover.columns(); begin = end) {
    end = cover.group_end(begin);
    Table table = table_of_group(cover, rows_of, begin, end);
    if (end - begin == 1 && cover.cost[begin] >= 0) {
      table.states[1].excess = cover.cost[begin];
    } else {
      bound_ += reprice(table, rows_);
    }
    const int id = static_cast<int>(tables_.size());
    tables_.emplace_back();
    is_untidy_.push_back(end - begin > 1);
    if (is_untidy_[id]) untidy_.push_back(id);
    install(id, std::move(table));
  }
  for (int row = 0; row < cover.rows.size(); ++row) review(row);
  tidy();
}

void Network::set_cutoff(double cutoff) {
  cutoff_ = std::min(cutoff, cutoff_);
  empty_ |= bound_ > cutoff_;
  for (int id = 0; id < std::ssize(tables_) && !empty_; ++id) {
    const auto& states = tables_[id].states;
    if (!states.empty() && bound_ + states.back().excess > cutoff_) fuse({id}, kNoLimits);
  }
  tidy();
}

// For any prices from 0 to the penalties, a solution costs at least the price of all demand plus,
// for each table, the least of (cost - price of the units given).
void Network::set_prices(std::span<const double> prices) {
  bound_ = constant_;
  for (std::size_t id = 0; id < rows_.size(); ++id) {
    Row& row = rows_[id];
    row.price = std::clamp(prices[id], 0.0, row.penalty);
    bound_ += row.price * row.demand;
  }
  for (Table& table : tables_) {
    if (table.size() > 0) bound_ += reprice(table, rows_);
  }
  set_cutoff(cutoff_);
}

std::vector<int> Network::columns() const {
  std::vector<int> origins = settled_;
  for (const Table& table : tables_) {
    if (table.size() > 0) origins.push_back(table.states[0].origin);
  }
  return workshop_->trace.columns(std::move(origins));
}

void Network::keep_states(int id, int count) {
  Table& table = tables_[id];
  if (count >= table.size()) return;
  table.states.resize(count);
  table.masks.resize(std::size_t(count) * table.words());
  if (!std::exchange(is_untidy_[id], 1)) untidy_.push_back(id);
}

void Network::narrow(double temperature) {
  // First go the states that are unlikely beyond doubt, but only a share of them at a time.
  constexpr double kKept = 0.7, kDoubtful = 8;
  std::vector<double> excesses;
  for (const Table& table : tables_) {
    for (int state = 1; state < table.size(); ++state)
      excesses.push_back(table.states[state].excess);
  }
  const auto limit = excesses.begin() + std::ptrdiff_t(excesses.size() * kKept);
  std::ranges::nth_element(excesses, limit);
  if (limit != excesses.end() && *limit > kDoubtful * temperature) {
    for (int id = 0; id < std::ssize(tables_); ++id) {
      const auto& states = tables_[id].states;
      keep_states(
          id, std::ranges::lower_bound(states, *limit, {}, &Table::State::excess) - states.begin());
    }
    return tidy();
  }
  // Then a few tables are cut hard: those that lose least by it, and no two that share a row, so
  // that their neighbours can adapt.
  constexpr int kOneIn = 30;
  constexpr double kLeft = 0.3;
  std::vector<std::pair<double, int>> doubts;
  for (int id = 0; id < std::ssize(tables_); ++id) {
    const Table& table = tables_[id];
    double others = 0.1;
    for (int state = 1; state < table.size(); ++state)
      others += std::exp(-table.states[state].excess / temperature);
    if (table.size() > 0) doubts.emplace_back(others / table.size(), id);
  }
  std::ranges::sort(doubts);
  Marks& touched = workshop_->rows;
  touched.clear();
  for (int count = 1 + live_ / kOneIn; const auto& [doubt, id] : doubts) {
    const Table& table = tables_[id];
    if (std::ranges::any_of(table.rows, [&](int row) { return touched.has(row); })) continue;
    for (int row : table.rows) touched.add(row);
    keep_states(id, std::max<int>(table.size() * kLeft, 1));
    if (--count == 0) break;
  }
  tidy();
}

// Keeps the states whose numbers are wanted.
template <class Wanted>
void Network::filter(int id, Wanted wanted) {
  Table& table = tables_[id];
  int kept = 0;
  for (int state = 0; state < table.size(); ++state) {
    if (!wanted(state)) continue;
    for (int word = 0; word < table.words(); ++word)
      table.masks[std::size_t(kept) * table.words() + word] = table.mask(state)[word];
    table.states[kept++] = table.states[state];
  }
  empty_ |= kept == 0;
  if (!empty_) keep_states(id, kept);
  tidy();
}

void Network::restrict(int id, int bit, bool has) {
  filter(id, [&](int state) { return has_bit(tables_[id].mask(state), bit) == has; });
}

// What eliminating the row would cost: the open bits of the product, and the log of its pairs.
double Network::score(int id) {
  Marks& seen = workshop_->rows;
  seen.clear();
  double log_pairs = 0;
  int bits = 0;
  for (int holder : holders_[id]) {
    const Table& table = tables_[holder];
    log_pairs += std::log2(table.size());
    for (int row : table.rows) {
      if (seen.add(row)) rows_[row].absorbed = 0;
      bits += rows_[row].absorbed == 0;
      bits -= ++rows_[row].absorbed == rows_[row].supply;
    }
  }
  for (int holder : holders_[id]) {
    for (int row : tables_[holder].rows) rows_[row].absorbed = 0;
  }
  return bits + log_pairs;
}

void Network::eliminate(int states, Stop& stop) {
  constexpr std::int64_t kPairsPerState = 32;
  constexpr float kWorthRetrying = 0.5;  // by this much a refused row's score must fall
  const MergeLimits limits{kInfinity, kPairsPerState * states, states};
  if (std::exchange(refused_states_, states) != states) refused_.assign(rows_.size(), 1e9);
  using Entry = std::pair<float, int>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
  std::vector<float> current(rows_.size(), -1);
  changed_.resize(rows_.size());
  std::iota(changed_.begin(), changed_.end(), 0);
  for (int step = 1; !empty_ && live_ > 0; ++step) {
    std::ranges::sort(changed_);
    changed_.erase(std::unique(changed_.begin(), changed_.end()), changed_.end());
    for (int row : changed_) {
      if (holders_[row].empty()) continue;
      const float fresh = static_cast<float>(score(row));
      if (fresh != current[row] && fresh < refused_[row] - kWorthRetrying)
        queue.emplace(current[row] = fresh, row);
    }
    changed_.clear();
    stop.count(std::exchange(workshop_->merger.effort, 0));
    if (queue.empty() || ((limits.states > 64 || step % 64 == 0) && stop.requested())) return;
    const auto [key, row] = queue.top();
    queue.pop();
    if (key != current[row] || holders_[row].empty()) continue;
    if (key >= refused_[row] - kWorthRetrying) continue;
    if (fuse(holders_[row], limits)) {
      current[row] = -1;
    } else {
      // Rows with the same tables would fail alike.
      for (int other : tables_[holders_[row][0]].rows) {
        if (other == row || holders_[other] == holders_[row]) refused_[other] = key;
      }
    }
    tidy();
  }
}

std::int64_t Network::states() const {
  std::int64_t count = 0;
  for (const Table& table : tables_) count += table.size();
  return count;
}

// The other tables count at their least reduced cost. A row that they serve too can be left unmet
// at its price: every unit missing here comes from them or is paid for, and both cost at least
// that.
void Network::isolate(std::span<const int> region) {
  std::vector<std::uint8_t> inside(tables_.size());
  for (int id : region) inside[id] = 1;
  for (int id = 0; id < std::ssize(tables_); ++id) {
    if (inside[id] || tables_[id].size() == 0) continue;
    const Table& table = tables_[id];
    constant_ += table.states[0].cost;
    for_bits(table.mask(0), table.words(),
             [&](int bit) { constant_ -= rows_[table.rows[bit]].price; });
    for (int row : table.rows) rows_[row].penalty = rows_[row].price;
    detach(id);
  }
  for (int row = 0; row < std::ssize(rows_); ++row) review(row);
  for (int id : region) {
    if (!std::exchange(is_untidy_[id], 1)) untidy_.push_back(id);
  }
  refused_states_ = 0;
  tidy();
}

void Network::shave(Stop& stop) {
  for (int id = 0; id < std::ssize(tables_) && !empty_ && cutoff_ < kInfinity; ++id) {
    if (tables_[id].size() == 0) continue;
    if (stop.requested()) return;
    const auto& excesses = workshop_->lookahead.excesses(id, tables_, rows_, holders_);
    stop.count(std::exchange(workshop_->lookahead.effort, 0));
    filter(id, [&](int state) { return bound_ + excesses[state] <= cutoff_; });
  }
}

// Replaces the tables by their product. Returns false, with nothing changed, if it is too large.
bool Network::fuse(std::vector<int> ids, MergeLimits limits) {
  std::ranges::sort(ids, {}, [&](int id) { return std::pair{tables_[id].size(), id}; });
  Trace& trace = workshop_->trace;
  const std::size_t nodes = trace.size();
  const auto absorb = [&](int id) {
    for (int row : tables_[id].rows) ++rows_[row].absorbed;
  };
  Merged product;

  double bound = bound_;
  absorb(ids[0]);
  for (std::size_t k = ids.size() > 1; k < ids.size(); ++k) {
    if (k > 0) absorb(ids[k]);
    const Table& first = k == 0 ? kNeutral : k == 1 ? tables_[ids[0]] : product.table;
    limits.slack = cutoff_ - bound;
    product = workshop_->merger.merge(first, tables_[ids[k]], rows_, limits, trace);
    bound += product.lift;

    if (product.table.size() == 0) break;
  }
  std::vector<int> scope;
  for (int id : ids) {
    for (int row : tables_[id].rows) {
      if (std::exchange(rows_[row].absorbed, 0) > 0) scope.push_back(row);
    }
  }
  if (product.gave_up) {
    trace.truncate(nodes);
    return false;
  }
  empty_ = product.table.size() == 0;
  if (empty_) return true;

  bound_ = bound;
  for (int id : ids) detach(id);
  for (int row : scope) {
    if (holders_[row].empty()) rows_[row].demand = 0;  // the merge has settled it
  }
  install(ids[0], std::move(product.table));
  for (int row : scope) review(row);
  return true;
}

void Network::detach(int id) {
  tables_[id].for_rows([&](int row, int, int units) {
    rows_[row].supply -= units;
    std::erase(holders_[row], id);
  });
  tables_[id] = {};
  is_untidy_[id] = 0;
  --live_;
}

// Units that every state gives lower their row's demand, and bits that no state has are dropped.
// Neither changes the bound or an excess.
void Network::install(int id, Table table) {
  const int words = table.words();
  std::vector<int> place(table.rows.size(), -1);
  std::vector<int> rows;
  for (int word = 0; word < words; ++word) {
    Word all = ~Word{0}, any = 0;
    for (int state = 0; state < table.size(); ++state) {
      all &= table.mask(state)[word];
      any |= table.mask(state)[word];
    }
    for_bits(all, 64 * word, [&](int bit) { --rows_[table.rows[bit]].demand; });
    for_bits(any & ~all, 64 * word, [&](int bit) {
      place[bit] = static_cast<int>(rows.size());
      rows.push_back(table.rows[bit]);
    });
  }
  if (rows.empty()) {
    const auto best = std::ranges::min_element(table.states, {}, &Table::State::cost);
    constant_ += best->cost;
    settled_.push_back(best->origin);
    is_untidy_[id] = 0;
    return;
  }
  if (rows.size() < table.rows.size()) {
    const std::size_t fewer = words_for(rows.size());
    std::vector<Word> masks(table.size() * fewer);
    for (int state = 0; state < table.size(); ++state) {
      for_bits(table.mask(state), words, [&](int bit) {
        if (place[bit] >= 0) set_bit(&masks[state * fewer], place[bit]);
      });
    }
    table.rows.swap(rows);
    table.masks.swap(masks);
  }
  table.for_rows([&](int row, int, int units) {
    rows_[row].supply += units;
    holders_[row].push_back(id);
  });
  tables_[id] = std::move(table);
  ++live_;
}

// Pays for a row that nothing serves, and marks the tables that a change of the row can simplify.
void Network::review(int id) {
  Row& row = rows_[id];
  if (row.penalty == kInfinity && row.supply < row.demand) {
    empty_ = true;
  } else if (row.supply == 0 && row.demand > 0) {
    constant_ += row.demand * row.penalty;
    bound_ += row.demand * (row.penalty - row.price);
    row.demand = 0;
    empty_ |= bound_ > cutoff_;
  }
  if (row.supply == 0) return;
  changed_.push_back(id);
  for (int holder : holders_[id]) {
    const auto units = std::ssize(std::ranges::equal_range(tables_[holder].rows, id));
    const bool needed = row.penalty == kInfinity && row.supply - units < row.demand;
    if ((units > row.demand || units == row.supply || needed) && !is_untidy_[holder]) {
      is_untidy_[holder] = 1;
      untidy_.push_back(holder);
    }
  }
}

void Network::tidy() {
  while (!untidy_.empty() && !empty_) {
    const int id = untidy_.back();
    untidy_.pop_back();
    if (is_untidy_[id]) fuse({id}, kNoLimits);
  }
}

}  // namespace pmukit
