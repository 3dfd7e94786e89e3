// Draws the failures of 512 samples, and finds their unobserved buses all at once.
// It is all in this header so that it can be compiled for each kind of vector.
#pragma once

#include "sampling/model.hpp"

namespace pmukit {

class Block {
 public:
  explicit Block(const FailureModel& model)
      : unknown(model.equations.empty() ? 0 : model.graph->buses()),
        open(std::max(model.corridor_tiles * kTileRows, model.corridors)),
        model_(model),
        graph_(*model.graph),
        dead_(model.device_tiles * kTileRows),
        queued_(graph_.buses()) {}

  std::vector<Lanes> unknown;  // by bus; not needed, and empty, without equations
  std::vector<Lanes> open;     // by corridor

  // Sets `open`, and calls emit(bus, those of the `wanted` samples in which no device sees it).
  template <class Emit>
  void see(std::uint64_t seed, std::uint64_t block, const Lanes& wanted, Emit&& emit) {
    for (int tile = 0; tile < model_.device_tiles; ++tile) {
      model_.darts.draw(seed, block, tile, &dead_[tile * kTileRows]);
    }
    open_corridors(seed, block);
    // Channels are met in order, so one tile of them at a time is enough, and stays in the cache.
    Lanes broken[kTileRows];
    // Local pointers, since the compiler must assume that `emit` changes any member.
    const Lanes *dead = dead_.data(), *lines = open.data();
    const int *device = model_.channels.items.data(), *starts = model_.channels.starts.data();
    const int* corridor = model_.corridor_of_channel.data();
    for (int turn = 0, buses = graph_.buses(); turn < buses; ++turn) {
      Lanes unseen = wanted;
      for (int own : model_.voltages[turn]) unseen = unseen & dead[own];
      for (std::size_t k = starts[turn], end = starts[turn + 1]; k < end; ++k) {
        if (k % kTileRows == 0) [[unlikely]] {
          model_.darts.draw(seed, block, model_.device_tiles + static_cast<int>(k / kTileRows),
                            broken);
        }
        unseen = unseen & (dead[device[k]] | broken[k % kTileRows] | lines[corridor[k]]);
      }
      emit(model_.order[turn], unseen);
    }
  }

  // Applies single equations until none yields anything in any sample.
  void propagate() {
    next_ = model_.equations;
    for (int bus : next_) queued_[bus] = 1;
    while (!next_.empty()) {
      wave_.swap(next_);
      next_.clear();
      for (int bus : wave_) {
        apply(bus);
        queued_[bus] = 0;  // only now: what an equation yields gives it nothing more to do
      }
    }
  }

 private:
  void open_corridors(std::uint64_t seed, std::uint64_t block) {
    const int first = model_.device_tiles + model_.channel_tiles;
    for (int tile = 0; tile < model_.corridor_tiles; ++tile) {
      model_.darts.draw(seed, block, first + tile, &open[tile * kTileRows]);
    }
    if (!model_.one_out) return;
    for (int corridor : out_) open[corridor] = {};
    for (int lane = 0; lane < kBlockSamples; ++lane) {
      const RandomWords bits = philox(seed, address(lane, kOutageStream, block));
      out_[lane] = pick(model_.outage_cuts, bits[0], bits[1]);
      open[out_[lane]].set(lane);
    }
  }

  void apply(int centre) {
    const int first = graph_.first_arc(centre), last = graph_.first_arc(centre + 1);
    Lanes joined, one, two;  // some neighbour is joined; one or more are unknown; two or more
    for (int arc = first; arc < last; ++arc) {
      const Lanes closed = ~open[model_.corridor_of_arc[arc]];
      const Lanes missing = unknown[graph_.head(arc)] & closed;
      joined = joined | closed;
      two = two | (one & missing);
      one = one | missing;
    }
    const Lanes forced = one & ~two & ~unknown[centre];
    if (model_.rule != Rule::forcing) learn(centre, joined & ~one);
    if (!forced.any()) return;
    for (int arc = first; arc < last; ++arc) {
      learn(graph_.head(arc), forced & ~open[model_.corridor_of_arc[arc]]);
    }
  }

  void learn(int bus, const Lanes& samples) {
    if (!(unknown[bus] & samples).any()) return;
    unknown[bus] = unknown[bus] & ~samples;
    enqueue(bus);
    for (int neighbour : graph_.neighbours(bus)) enqueue(neighbour);
  }

  void enqueue(int bus) {
    if (!model_.has_equation[bus] || queued_[bus]) return;
    queued_[bus] = 1;
    next_.push_back(bus);
  }

  const FailureModel& model_;
  const Graph& graph_;
  std::vector<Lanes> dead_;               // by device
  std::array<int, kBlockSamples> out_{};  // by sample: its one open corridor
  std::vector<int> wave_, next_, queued_;
};

}  // namespace pmukit
