#include "cover/solver.hpp"

#include <unordered_map>
#include <utility>

#include "cover/reduce.hpp"

namespace pmukit {

void CoverSolver::load(const Cover& cover) {
  std::vector<SubCover> pieces;
  forced_.clear();
  if (cover.plain()) {
    Reduction reduction = reduce(cover);
    forced_ = std::move(reduction.forced);
    pieces = components(reduction.rest.cover);
    for (SubCover& piece : pieces) {
      for (int& column : piece.columns) column = reduction.rest.columns[column];
    }
  } else {
    pieces = components(cover);
  }
  forced_cost_ = cover.cost_of(forced_);

  std::vector<Part> old = std::exchange(parts_, {});
  std::unordered_map<int, Part*> by_first_column;
  for (Part& part : old) {
    if (!part.columns.empty()) by_first_column[part.columns[0]] = &part;
  }
  parts_.reserve(pieces.size());
  for (SubCover& piece : pieces) {
    const auto found = by_first_column.find(piece.columns.empty() ? -1 : piece.columns[0]);
    if (found != by_first_column.end() && found->second->piece.cover() == piece.cover) {
      parts_.push_back({std::move(found->second->piece), std::move(piece.columns)});
      continue;
    }
    double least = 0;
    for (double cost : piece.cover.cost) least += std::min(cost, 0.0);
    parts_.push_back({Piece(std::move(piece.cover), scale_), std::move(piece.columns)});
    parts_.back().piece.accept({{}, least});
  }
  // Small pieces first: their bounds sharpen the cutoff of the large ones.
  std::ranges::stable_sort(parts_, {}, [](const Part& part) { return part.columns.size(); });
}

void CoverSolver::advance(int level, double useless, Stop& stop, const Listener& raised) {
  double total = bound();
  std::vector<Part*> batch;
  std::size_t batch_size = 0;
  for (Part& part : parts_) {
    Piece& piece = part.piece;
    if (piece.solved()) continue;
    if (total == kInfinity || scale_.closed(total, useless)) return;
    if (oracle_) {
      // Starting a solver costs more than a small piece does, so small ones go together.
      constexpr std::size_t kBatchSize = 500;
      batch_size += part.columns.size() + piece.cover().rows.size();
      if (batch_size > kBatchSize && !batch.empty()) {
        consult(batch, stop);
        batch.clear();
        batch_size = part.columns.size() + piece.cover().rows.size();
      }
      batch.push_back(&part);
      continue;
    }
    if (part.columns.size() > 64 && stop.requested()) return;
    const double others = total - piece.bound();
    piece.advance(level, useless - others, stop, [&](double own) {
      if (raised) raised(others + own);
    });
    total = others + piece.bound();
  }
  if (!batch.empty()) consult(batch, stop);
}

void CoverSolver::consult(std::span<Part*> parts, Stop& stop) {
  if (stop.requested()) return;
  Cover joint;
  for (const Part* part : parts) {
    const Cover& cover = part->piece.cover();
    for (int row = 0; row < cover.rows.size(); ++row) {
      for (int column : cover.rows[row]) joint.rows.items.push_back(joint.columns() + column);
      joint.rows.close();
    }
    joint.demand.insert(joint.demand.end(), cover.demand.begin(), cover.demand.end());
    joint.cost.insert(joint.cost.end(), cover.cost.begin(), cover.cost.end());
    joint.group.insert(joint.group.end(), cover.group.begin(), cover.group.end());
  }
  const CoverAnswer answer = oracle_(joint);
  const double cost = answer.columns ? joint.cost_of(*answer.columns) : kInfinity;
  int offset = 0;
  for (Part* part : parts) {
    const Cover& cover = part->piece.cover();
    CoverAnswer own{{}, parts.size() == 1 || answer.bound == kInfinity ? answer.bound : -kInfinity};
    if (answer.columns) {
      own.columns.emplace();
      for (int column : *answer.columns) {
        if (column >= offset && column < offset + cover.columns())
          own.columns->push_back(column - offset);
      }
      // No piece can improve by more than the joint gap.
      own.bound = cover.cost_of(*own.columns) - (cost - answer.bound);
    }
    part->piece.accept(std::move(own));
    offset += cover.columns();
  }
}

bool CoverSolver::solved() const {
  return bound() == kInfinity ||
         std::ranges::all_of(parts_, [](const Part& part) { return part.piece.solved(); });
}

bool CoverSolver::hard() const {
  return oracle_ || std::ranges::any_of(parts_, [](const Part& part) { return part.piece.hard(); });
}

bool CoverSolver::near() const {
  return std::ranges::all_of(parts_, [](const Part& part) { return part.piece.near(); });
}

double CoverSolver::cost() const {
  double total = forced_cost_;
  for (const Part& part : parts_) total += part.piece.cost();
  return total;
}

double CoverSolver::bound() const {
  double total = forced_cost_;
  for (const Part& part : parts_) total += part.piece.bound();
  return total;
}

std::vector<int> CoverSolver::columns() const {
  std::vector<int> chosen = forced_;
  for (const Part& part : parts_) {
    for (int column : part.piece.columns()) chosen.push_back(part.columns[column]);
  }
  return chosen;
}

std::vector<int> CoverSolver::tried() const {
  std::vector<int> tried = columns();
  for (const Part& part : parts_) {
    for (int column : part.piece.tried()) tried.push_back(part.columns[column]);
  }
  return tried;
}

}  // namespace pmukit
