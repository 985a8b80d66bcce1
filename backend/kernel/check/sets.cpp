#include "check/sets.hpp"

#include <algorithm>

#include "check/instance.hpp"

namespace tauten::check {
namespace {

// The first rows are the sets, with the constants in front. Their operands are the ends of their ranges, or
// of their universe's. A set variable is held by `offset` variables from `x` on, and a slot that is not used
// has the value `if_empty`. The other rows are constraints. Their operands are the rows of their sets, and
// their integer argument is `x + offset`.
enum SetColumn : uint8_t { kOperation, kOperands, kX, kOffset, kIfEmpty, kControl, kMode };

// Matches its namesake in `tauten_flatzinc/_sets/stated.py`.
enum class SetOperation : uint8_t {
  Constant,
  Booleans,
  Slots,
  In,
  Eq,
  Ne,
  Subset,
  Superset,
  Le,
  Lt,
  Union,
  Intersect,
  Diff,
  Symdiff,
  Card,
  Element,
  Min,
  Max,
};

// A set, as the value before each run of members and then the last of that run. So a wide one is short.
using Edges = std::span<const Value>;

bool has(Edges set, Value value) { return (std::ranges::lower_bound(set, value) - set.begin()) % 2 == 1; }

Wide size_of(Edges set) {
  Wide size = 0;
  for (size_t i = 0; i < set.size(); i += 2) size += Wide{set[i + 1]} - set[i];
  return size;
}

// In the order of the ascending lists, where a prefix comes first.
bool precedes(Edges x, Edges y) {
  const auto [a, b] = std::ranges::mismatch(x, y);
  if (a == x.end() || b == y.end()) return b != y.end();
  if ((a - x.begin()) % 2 == 0) return *a < *b;
  // The shorter run either ends its list, or is followed by a greater member than the other's.
  return *a < *b ? a + 1 == x.end() : b + 1 != y.end();
}

// Whether the rule holds of every integer, given which of the three sets have it.
template <class Rule>
bool holds_throughout(const std::array<Edges, 3>& sets, const Rule& rule) {
  std::array<size_t, 3> passed{};
  const auto is_left = [&](size_t k) { return passed[k] < sets[k].size(); };
  while (is_left(0) || is_left(1) || is_left(2)) {
    Value edge = kLargest;
    for (size_t k = 0; k < 3; ++k) edge = is_left(k) ? std::min(edge, sets[k][passed[k]]) : edge;
    for (size_t k = 0; k < 3; ++k) passed[k] += is_left(k) && sets[k][passed[k]] == edge ? 1 : 0;
    if (!rule(passed[0] % 2 == 1, passed[1] % 2 == 1, passed[2] % 2 == 1)) return false;
  }
  return true;
}

// Takes the rows in order, so each set is read once, before the constraints on it.
class SetRows {
 public:
  explicit SetRows(const Block& block) : block_(block) {}

  SetOperation operation(size_t row) const { return static_cast<SetOperation>(cell(kOperation, row)); }

  // Keeps the sets of the first rows.
  void assign(const Value* assignment, size_t kept) {
    assignment_ = assignment;
    starts_.resize(kept + 1);
    edges_.resize(starts_.back());
  }

  bool take(size_t row) {
    if (operation(row) <= SetOperation::Slots) return read(row);
    const bool truth = is_true(row);
    return assignment_[cell(kControl, row)] == 1 ? truth : cell(kMode, row) == 0 || !truth;
  }

 private:
  Value cell(SetColumn column, size_t row) const { return block_.columns[column].at(row)[0]; }

  void add_run(Value low, Value high) {
    if (edges_.size() > starts_.back() && edges_.back() >= low - 1) {
      edges_.back() = high;
    } else {
      edges_.push_back(low - 1);
      edges_.push_back(high);
    }
  }

  // Returns whether the set is within its universe.
  bool read(size_t row) {
    const std::span<const Value> ends = block_.columns[kOperands].at(row);
    const Value* held = assignment_ + cell(kX, row);
    bool is_within = true;
    if (operation(row) == SetOperation::Constant) {
      for (size_t i = 0; i < ends.size(); i += 2) add_run(ends[i], ends[i + 1]);
    } else if (operation(row) == SetOperation::Booleans) {
      for (size_t i = 0; i < ends.size(); i += 2) {
        for (Value step = 0; step <= ends[i + 1] - ends[i]; ++step) {
          if (*held++ == 1) add_run(ends[i] + step, ends[i] + step);
        }
      }
    } else {
      members_.assign(held, held + cell(kOffset, row));
      std::erase(members_, cell(kIfEmpty, row));
      std::ranges::sort(members_);
      for (const Value member : members_) {
        is_within &= has(ends, member) || std::ranges::binary_search(ends, member);
        add_run(member, member);
      }
    }
    starts_.push_back(edges_.size());
    return is_within;
  }

  bool is_true(size_t row) const {
    const std::span<const Value> operands = block_.columns[kOperands].at(row);
    const auto set = [&](size_t place) {
      const Value own = operands[place];
      return Edges(edges_).subspan(starts_[own], starts_[own + 1] - starts_[own]);
    };
    const auto integer = [&] { return assignment_[cell(kX, row)] + cell(kOffset, row); };
    const auto throughout = [&](const auto& rule) {
      return holds_throughout({set(0), set(1), operands.size() > 2 ? set(2) : Edges()}, rule);
    };
    switch (operation(row)) {
      case SetOperation::In:
        return has(set(0), integer());
      case SetOperation::Eq:
        return std::ranges::equal(set(0), set(1));
      case SetOperation::Ne:
        return !std::ranges::equal(set(0), set(1));
      case SetOperation::Subset:
        return throughout([](bool x, bool y, bool) { return !x || y; });
      case SetOperation::Superset:
        return throughout([](bool x, bool y, bool) { return x || !y; });
      case SetOperation::Le:
        return !precedes(set(1), set(0));
      case SetOperation::Lt:
        return precedes(set(0), set(1));
      case SetOperation::Union:
        return throughout([](bool x, bool y, bool z) { return z == (x || y); });
      case SetOperation::Intersect:
        return throughout([](bool x, bool y, bool z) { return z == (x && y); });
      case SetOperation::Diff:
        return throughout([](bool x, bool y, bool z) { return z == (x && !y); });
      case SetOperation::Symdiff:
        return throughout([](bool x, bool y, bool z) { return z == (x != y); });
      case SetOperation::Card:
        return size_of(set(0)) == integer();
      case SetOperation::Element:
        return integer() >= 1 && integer() < std::ssize(operands) &&
               std::ranges::equal(set(integer() - 1), set(operands.size() - 1));
      case SetOperation::Min:
        return integer() == (set(0).empty() ? cell(kIfEmpty, row) : set(0).front() + 1);
      case SetOperation::Max:
        return integer() == (set(0).empty() ? cell(kIfEmpty, row) : set(0).back());
      default:
        return false;
    }
  }

  const Block& block_;
  const Value* assignment_ = nullptr;
  Values edges_;
  std::vector<size_t> starts_;  // In `edges_`, by row.
  Values members_;
};

}  // namespace

void check_sets(Block& block, const Assignments& assignments, std::vector<Violation>& violations) {
  SetRows rows(block);
  size_t constants = 0;
  while (constants < block.count && rows.operation(constants) == SetOperation::Constant) ++constants;
  for (size_t i = 0; i < assignments.count; ++i) {
    const size_t first = i == 0 ? 0 : constants;
    rows.assign(assignments.values + i * assignments.width, first);
    for (size_t row = first; row < block.count; ++row) {
      if (!rows.take(row)) violations.push_back({i, row});
    }
  }
}

}  // namespace tauten::check
