#include "channels/matching.hpp"

#include "grid/marks.hpp"

namespace pmukit {
namespace {

// Edmonds' blossom algorithm, with blossoms kept as disjoint sets.
class Matcher {
 public:
  explicit Matcher(const Graph& graph)
      : mate(graph.buses(), -1),
        graph_(graph),
        label_(graph.buses(), kFree),
        parent_(graph.buses()),
        base_(graph.buses()),
        climbed_(graph.buses()) {
    std::iota(base_.begin(), base_.end(), 0);
    // Buses with few neighbours first, which leaves few paths to search for.
    std::vector<int> order = base_;
    std::ranges::stable_sort(order, {}, [&](int bus) { return graph.degree(bus); });
    for (int bus : order) {
      if (mate[bus] < 0) search(bus);
    }
  }

  std::vector<int> mate;

 private:
  enum Label { kFree, kEven, kOdd, kRetired };

  int base(int bus) {
    while (base_[bus] != bus) bus = base_[bus] = base_[base_[bus]];
    return bus;
  }

  void label(int bus, Label value) {
    if (label_[bus] == kFree) tree_.push_back(bus);
    label_[bus] = value;
    if (value == kEven) queue_.push_back(bus);
  }

  int common_base(int a, int b) {
    climbed_.clear();
    for (;; std::swap(a, b)) {
      if (a < 0) continue;
      a = base(a);
      if (!climbed_.add(a)) return a;
      a = mate[a] < 0 ? -1 : parent_[mate[a]];
    }
  }

  void contract(int bus, int across, int top) {
    while (base(bus) != top) {
      parent_[bus] = across;
      across = mate[bus];
      if (label_[across] == kOdd) label(across, kEven);
      if (base_[bus] == bus) base_[bus] = top;
      if (base_[across] == across) base_[across] = top;
      bus = parent_[across];
    }
  }

  // No augmenting path will ever cross the tree of a search that fails, so its buses retire.
  void search(int root) {
    tree_.clear();
    queue_.clear();
    label(root, kEven);
    const Label after = grow() ? kFree : kRetired;
    for (int bus : tree_) label_[bus] = after, base_[bus] = bus;
  }

  bool grow() {
    for (std::size_t next = 0; next < queue_.size(); ++next) {
      const int bus = queue_[next];
      for (int far : graph_.neighbours(bus)) {
        if (label_[far] == kEven && base(far) != base(bus)) {
          const int top = common_base(bus, far);
          contract(bus, far, top);
          contract(far, bus, top);
        } else if (label_[far] == kFree) {
          parent_[far] = bus;
          if (mate[far] < 0) return augment(far), true;
          label(far, kOdd);
          label(mate[far], kEven);
        }
      }
    }
    return false;
  }

  void augment(int end) {
    while (end >= 0) {
      const int before = parent_[end], next = mate[before];
      mate[end] = before;
      mate[before] = end;
      end = next;
    }
  }

  const Graph& graph_;
  std::vector<Label> label_;
  std::vector<int> parent_, base_, tree_, queue_;
  Marks climbed_;
};

}  // namespace

Sensors edge_cover(const Graph& graph) {
  const std::vector<int> mate = Matcher(graph).mate;
  Sensors sensors;
  for (int bus = 0; bus < graph.buses(); ++bus) {
    if (mate[bus] > bus) sensors.add(bus, {&mate[bus], 1}, false);
    if (mate[bus] < 0) sensors.add(bus, graph.neighbours(bus).first(graph.degree(bus) > 0), false);
  }
  return sensors;
}

}  // namespace pmukit
