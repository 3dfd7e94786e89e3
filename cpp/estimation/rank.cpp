#include "estimation/rank.hpp"

#include <queue>
#include <utility>

#include "sampling/random.hpp"

namespace pmukit {
namespace {

// No threshold on size can tell a weak line from the rounding error of a strong one. So each
// number carries a shadow: its change, to first order, if all data and every operation were off
// by a random relative amount of about one. It is zero if it is tiny beside its shadow.
struct Shadowed {
  Complex value, shadow;
};

double size_of(Complex z) { return std::abs(z.real()) + std::abs(z.imag()); }
bool vanishes(Shadowed x) { return size_of(x.value) <= 1e-13 * size_of(x.shadow); }

struct Entry {
  int column;
  Shadowed number;
};
using Row = std::vector<Entry>;

// Gaussian elimination, shortest row first: a placement's direct sightings cost no arithmetic.
class Elimination {
 public:
  Elimination(const Lists& rows, std::span<const Complex> values, int columns)
      : rows_(rows.size()), holders_(columns), at_(columns, -1) {
    for (int r = 0; r < rows.size(); ++r) {
      for (int e = rows.starts[r]; e < rows.starts[r + 1]; ++e) {
        if (values[e] == 0.0) continue;
        rows_[r].push_back({rows.items[e], {values[e], values[e] * noise()}});
        holders_[rows.items[e]].push_back(r);
      }
      enqueue(r);
    }
  }

  void run(Stop& stop) {
    while (!queue_.empty()) {
      const auto [length, r] = queue_.top();
      queue_.pop();
      if (length != rows_[r].size()) continue;
      if (pivots_.size() % 64 == 0 && stop.requested()) return;
      Row row = std::exchange(rows_[r], {});
      std::swap(row.front(), choose_pivot(row));
      for (int other : std::exchange(holders_[row.front().column], {})) subtract(row, other);
      pivots_.push_back(std::move(row));
    }
  }

  // A random null vector is non-zero wherever any is.
  std::vector<int> open_columns() {
    std::vector<Shadowed> x(holders_.size());
    for (auto& free : x) free.value = noise();
    for (auto row = pivots_.rbegin(); row != pivots_.rend(); ++row) {
      Shadowed sum;
      for (const Entry& entry : std::span(*row).subspan(1)) {
        sum = minus_product(sum, entry.number, x[entry.column]);
      }
      x[row->front().column] = vanishes(sum) ? Shadowed{} : ratio(sum, row->front().number);
    }
    std::vector<int> open;
    for (int j = 0; j < std::ssize(x); ++j) {
      if (x[j].value != 0.0) open.push_back(j);
    }
    return open;
  }

 private:
  Complex noise() { return {random_.bits32() * 0x1p-31 - 1, random_.bits32() * 0x1p-31 - 1}; }

  static Shadowed ratio(Shadowed a, Shadowed b) {
    const Complex value = a.value / b.value;
    return {value, (a.shadow - value * b.shadow) / b.value};
  }

  Shadowed minus_product(Shadowed a, Shadowed b, Shadowed c) {
    const Complex product = b.value * c.value;
    return {a.value - product,
            a.shadow - b.value * c.shadow - b.shadow * c.value + product * noise()};
  }

  void enqueue(int r) {
    if (!rows_[r].empty()) queue_.emplace(rows_[r].size(), r);
  }

  // Of the large entries, the one whose column spreads the least fill.
  Entry& choose_pivot(Row& row) const {
    double largest = 0;
    for (const Entry& entry : row) largest = std::max(largest, size_of(entry.number.value));
    return *std::ranges::min_element(row, {}, [&](const Entry& entry) {
      return std::pair(size_of(entry.number.value) < largest / 4, holders_[entry.column].size());
    });
  }

  void subtract(const Row& pivot, int r) {
    Row& row = rows_[r];
    const auto hit = std::ranges::find(row, pivot.front().column, &Entry::column);
    if (hit == row.end()) return;
    const Shadowed multiple = ratio(hit->number, pivot.front().number);
    row.erase(hit);
    for (int e = 0; e < std::ssize(row); ++e) at_[row[e].column] = e;
    for (const auto& [column, number] : std::span(pivot).subspan(1)) {
      if (at_[column] < 0) {
        at_[column] = static_cast<int>(row.size());
        row.push_back({column, {}});
        holders_[column].push_back(r);
      }
      Shadowed& target = row[at_[column]].number;
      target = minus_product(target, multiple, number);
    }
    for (const Entry& entry : row) at_[entry.column] = -1;
    std::erase_if(row, [](const Entry& entry) { return vanishes(entry.number); });
    enqueue(r);
  }

  using Waiting = std::pair<std::size_t, int>;  // a row's length when it was queued, and the row
  std::vector<Row> rows_, pivots_;              // a pivot row starts with its pivot
  std::vector<std::vector<int>> holders_;       // the rows that have or had each column
  std::vector<int> at_;
  std::priority_queue<Waiting, std::vector<Waiting>, std::greater<>> queue_;
  RandomStream random_{0, 0};
};

}  // namespace

std::vector<int> undetermined_columns(const Lists& rows, std::span<const Complex> values,
                                      int columns, Stop& stop) {
  require_size(values.size(), rows.items.size(), "values");
  Elimination elimination(rows, values, columns);
  elimination.run(stop);
  return elimination.open_columns();
}

}  // namespace pmukit
