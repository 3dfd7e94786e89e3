#include "estimation/ordering.hpp"

#include <cstdint>
#include <utility>

namespace pmukit {
namespace {

// An eliminated vertex becomes an element: a clique held as the list of its members. Vertices
// with the same neighbourhood merge into one, whose weight counts them.
class QuotientGraph {
 public:
  explicit QuotientGraph(const Lists& pattern)
      : n_(pattern.size()), nodes_(n_), first_(n_ + 1, -1), seen_(n_, -1) {
    for (int v = 0; v < n_; ++v) {
      Node& node = nodes_[v];
      node.vertices.reserve(pattern.length(v));
      for (int u : pattern[v]) {
        if (u != v) node.vertices.push_back(u);
      }
      node.degree = static_cast<int>(node.vertices.size());
      node.last_twin = v;
      enqueue(v);
    }
  }

  std::vector<int> eliminate_all() {
    std::vector<int> order;
    while (std::ssize(order) < n_) {
      while (first_[least_] < 0) ++least_;
      const int pivot = first_[least_];
      for (int v = pivot; v >= 0; v = nodes_[v].next_twin) order.push_back(v);
      form_element(pivot);
      prune_members(pivot);
      merge_twins();
      requeue_members(pivot, n_ - static_cast<int>(order.size()));
    }
    return order;
  }

 private:
  struct Node {
    std::vector<int> vertices, elements;  // of an element: its members, and nothing
    int weight = 1;                       // 0 once merged or eliminated
    int degree = 0;                       // of an element: its members' weight
    int outside = 0;                      // the weight that lies outside the newest element
    int stamp = -1;                       // the last pivot whose element touched this node
    int previous = -1, next = -1, next_twin = -1, last_twin = -1;
  };

  void enqueue(int v) {
    Node& node = nodes_[v];
    node.previous = -1;
    node.next = std::exchange(first_[node.degree], v);
    if (node.next >= 0) nodes_[node.next].previous = v;
    least_ = std::min(least_, node.degree);
  }

  void dequeue(int v) {
    const Node& node = nodes_[v];
    (node.previous < 0 ? first_[node.degree] : nodes_[node.previous].next) = node.next;
    if (node.next >= 0) nodes_[node.next].previous = node.previous;
  }

  static void release(Node& node) {
    node.vertices = std::vector<int>();
    node.elements = std::vector<int>();
  }

  void form_element(int pivot) {
    Node& element = nodes_[pivot];
    dequeue(pivot);
    element.weight = element.degree = 0;
    std::vector<int> members;
    auto take = [&](Node& source) {
      for (int v : source.vertices) {
        if (nodes_[v].weight == 0 || std::exchange(nodes_[v].stamp, pivot) == pivot) continue;
        members.push_back(v);
        element.degree += nodes_[v].weight;
        dequeue(v);
      }
      release(source);
    };
    for (int absorbed : element.elements) take(nodes_[absorbed]);
    take(element);
    element.vertices = std::move(members);
  }

  // Drops the links that the new element covers, and sums what each member has outside it.
  void prune_members(int pivot) {
    for (int v : nodes_[pivot].vertices) {
      for (int e : nodes_[v].elements) {
        Node& other = nodes_[e];
        if (std::exchange(other.stamp, pivot) != pivot) other.outside = other.degree;
        other.outside -= nodes_[v].weight;
      }
    }
    hashed_.clear();
    for (int v : nodes_[pivot].vertices) {
      Node& node = nodes_[v];
      std::erase_if(node.elements,
                    [&](int e) { return nodes_[e].vertices.empty() || nodes_[e].outside == 0; });
      std::erase_if(node.vertices,
                    [&](int u) { return nodes_[u].weight == 0 || nodes_[u].stamp == pivot; });
      std::int64_t hash = 0, outside = 0;
      for (int e : node.elements) hash += e, outside += nodes_[e].outside;
      for (int u : node.vertices) hash += u, outside += nodes_[u].weight;
      node.outside = static_cast<int>(std::min<std::int64_t>(outside, node.degree));
      node.elements.push_back(pivot);
      hashed_.emplace_back(hash, v);
    }
  }

  bool same_links(const Node& a, const Node& b) {
    if (a.vertices.size() != b.vertices.size() || a.elements.size() != b.elements.size()) {
      return false;
    }
    ++comparisons_;
    for (int u : a.vertices) seen_[u] = comparisons_;
    for (int e : a.elements) seen_[e] = comparisons_;
    auto seen = [&](int u) { return seen_[u] == comparisons_; };
    return std::ranges::all_of(b.vertices, seen) && std::ranges::all_of(b.elements, seen);
  }

  void merge_twins() {
    std::ranges::sort(hashed_);
    for (auto a = hashed_.begin(); a != hashed_.end(); ++a) {
      Node& kept = nodes_[a->second];
      for (auto b = a + 1; kept.weight > 0 && b != hashed_.end() && b->first == a->first; ++b) {
        Node& twin = nodes_[b->second];
        if (twin.weight == 0 || !same_links(kept, twin)) continue;
        kept.weight += std::exchange(twin.weight, 0);
        nodes_[std::exchange(kept.last_twin, twin.last_twin)].next_twin = b->second;
        release(twin);
      }
    }
  }

  void requeue_members(int pivot, int remaining) {
    Node& element = nodes_[pivot];
    std::erase_if(element.vertices, [&](int v) { return nodes_[v].weight == 0; });
    for (int v : element.vertices) {
      Node& node = nodes_[v];
      node.degree = std::min(node.outside + element.degree, remaining) - node.weight;
      enqueue(v);
    }
  }

  int n_, least_ = 0;
  std::vector<Node> nodes_;
  std::vector<int> first_;  // of the vertices of each degree
  std::vector<std::int64_t> seen_;
  std::int64_t comparisons_ = 0;
  std::vector<std::pair<std::int64_t, int>> hashed_;
};

}  // namespace

std::vector<int> minimum_degree(const Lists& pattern) {
  return QuotientGraph(pattern).eliminate_all();
}

}  // namespace pmukit
