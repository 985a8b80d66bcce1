#include "constraints/tables/watched_table.hpp"

#include "constraints/logic/membership.hpp"

namespace tauten {
namespace {

class WatchedTable final : public Propagator {
 public:
  WatchedTable(std::vector<View> views, std::shared_ptr<const IndexedRows> rows)
      : views_(std::move(views)),
        shared_(std::move(rows)),
        rows_(*shared_),
        live_(rows_.slot_count() / 64),
        live_rows_(views_.size(), std::ssize(rows_.rows_with(0, rows_.slot_count())) / rows_.arity()),
        watches_(rows_.slot_count(), kNone) {
    for (int32_t slot = 0; slot < rows_.slot_count(); ++slot) {
      if (!rows_.rows_with(slot).empty()) set_bit(live_.data(), slot);
    }
  }

  void subscribe(Space& space) override {
    for (const View view : views_) space.watch_domain(view, id());
  }

  bool propagate(Space& space) override {
    gone_.clear();
    Value gone_rows = 0;
    for (int32_t k = 0; k < rows_.arity(); ++k) gone_rows += read_domain(space, k);
    const auto fewest = std::ranges::min_element(live_rows_);
    if (*fewest == 0) return space.fail(reason(space, kNone, 0, 0, true));
    doomed_.assign(live_.size(), 0);
    if (!std::exchange(has_run_, true) || *fewest <= gone_rows) {
      sweep(space, static_cast<int32_t>(fewest - live_rows_.begin()));
    } else {
      follow_losses(space);
    }
    for (int32_t k = 0; k < rows_.arity(); ++k) {
      if (!prune(space, k)) return false;
    }
    return true;
  }

  // The stash holds a column and a range of its slots. Without a column, no row was left at all.
  void explain(uint32_t payload, const Atom& /*needed*/, Explanation& out) override {
    constexpr size_t kFewRows = 16;
    const Value* stashed = out.store().stashed(payload);
    const auto own = static_cast<int32_t>(stashed[0]);
    const Value first = stashed[1];
    const Value end = stashed[2];
    const bool is_outside = stashed[3] != 0;  // The rows to account for are those of the other slots.
    const auto matters = [&](int32_t row) {
      const int32_t slot = own == kNone ? kNone : rows_.slots_of(row)[own];
      return is_outside != (first <= slot && slot < end);
    };
    std::span<const int32_t> rows =
        is_outside ? rows_.rows_with(0, end_slot(0)) : rows_.rows_with(first, end);
    int32_t pivot = kNone;
    for (int32_t k = 0; k < rows_.arity() && (pivot != kNone || rows.size() > kFewRows); ++k) {
      if (k == own || !out.is_fixed(views_[k])) continue;
      const std::span<const int32_t> fewer = rows_of_value(k, out.min(views_[k]));
      if (pivot == kNone || fewer.size() < rows.size()) std::tie(pivot, rows) = std::pair{k, fewer};
    }
    if (pivot != kNone) out.add_value(views_[pivot]);
    out.store().ticks += std::ssize(live_) / 4 + 4 * std::ssize(rows);
    doomed_.assign(live_.size(), 0);
    for (const int32_t row : rows) {
      if (matters(row)) blame(row, rows.size() > kFewRows, out);
    }
  }

 private:
  Reason reason(Space& space, int32_t k, Value first, Value end, bool is_outside = false) const {
    return because(space.stash({k, first, end, Value{is_outside}}));
  }
  int32_t first_slot(int32_t k) const { return rows_.column(k).first_slot; }
  int32_t end_slot(int32_t k) const {
    return first_slot(k) + static_cast<int32_t>(rows_.column(k).values.size());
  }
  Value value_of(int32_t k, int32_t slot) const { return rows_.column(k).values[slot - first_slot(k)]; }
  // Of the least value that is not below this one.
  int32_t slot_from(int32_t k, Value value) const {
    const std::vector<Value>& values = rows_.column(k).values;
    return first_slot(k) + static_cast<int32_t>(std::ranges::lower_bound(values, value) - values.begin());
  }
  std::span<const int32_t> rows_of_value(int32_t k, Value value) const {
    const int32_t slot = slot_from(k, value);
    return rows_.rows_with(slot, slot + (slot < end_slot(k) && value_of(k, slot) == value ? 1 : 0));
  }
  bool is_valid(int32_t row) const {
    return std::ranges::all_of(rows_.slots_of(row),
                               [&](int32_t slot) { return has_bit(live_.data(), slot); });
  }

  Word members(Space& space, int32_t k, int32_t word) const {
    const View x = views_[k];
    if (!rows_.column(k).is_contiguous || (space.has_holes(x.var) && !space.has_bits(x.var))) {
      Word found = 0;
      space.ticks += std::popcount(live_[word]);
      for (const int32_t slot : BitsOf(live_[word], word))
        found |= space.contains(x, value_of(k, slot)) ? bit_of(slot) : 0;
      return found;
    }
    const Value first = value_of(k, 64 * word);
    const Wide low = Wide{space.min(x)} - first;
    const Wide high = Wide{space.max(x)} - first;
    if (low > 63 || high < 0) return 0;
    return (low > 0 ? bits_from(static_cast<Value>(low)) : kAllBits) &
           (high < 63 ? bits_up_to(static_cast<Value>(high)) : kAllBits) & ~space.holes_from(x, first);
  }

  // Returns how many rows their slots have.
  Value drop(Space& space, int32_t k, int32_t word, Word slots) {
    Value count = 0;
    for (const int32_t slot : BitsOf(slots, word)) count += std::ssize(rows_.rows_with(slot));
    space.ticks += std::popcount(slots);
    space.assign_cell(live_[word], live_[word] & ~slots);
    space.assign_cell(live_rows_[k], live_rows_[k] - count);
    return count;
  }

  Value read_domain(Space& space, int32_t k) {
    Value count = 0;
    for (int32_t word = first_slot(k) / 64; 64 * word < end_slot(k); ++word) {
      ++space.ticks;
      const Word lost = live_[word] == 0 ? 0 : live_[word] & ~members(space, k, word);
      if (lost == 0) continue;
      gone_.emplace_back(word, lost);
      count += drop(space, k, word, lost);
    }
    return count;
  }

  void sweep(Space& space, int32_t k) {
    doomed_ = live_;
    space.ticks += 2 * live_rows_[k];
    for (int32_t word = first_slot(k) / 64; 64 * word < end_slot(k); ++word) {
      for (const int32_t slot : BitsOf(live_[word], word)) {
        for (const int32_t row : rows_.rows_with(slot)) {
          if (!is_valid(row)) continue;
          for (const int32_t supported : rows_.slots_of(row)) {
            doomed_[supported / 64] &= ~bit_of(supported);
            watches_[supported] = row;
          }
        }
      }
    }
  }

  void follow_losses(Space& space) {
    const auto watch_another = [&](int32_t slot) {
      const std::span<const int32_t> rows = rows_.rows_with(slot);
      // Going on from the last one spares the rows that failed before it.
      const auto last = std::ranges::lower_bound(rows, watches_[slot]);
      auto found = std::find_if(last, rows.end(), [&](int32_t row) { return ++space.ticks, is_valid(row); });
      if (found == rows.end()) {
        found = std::find_if(rows.begin(), last, [&](int32_t row) { return ++space.ticks, is_valid(row); });
        if (found == last) return set_bit(doomed_.data(), slot);
      }
      watches_[slot] = *found;
    };
    for (const auto& [word, lost] : gone_) {
      for (const int32_t gone : BitsOf(lost, word)) {
        space.ticks += 2 * std::ssize(rows_.rows_with(gone));
        for (const int32_t row : rows_.rows_with(gone)) {
          for (const int32_t slot : rows_.slots_of(row)) {
            if (watches_[slot] == row && has_bit(live_.data(), slot) && !has_bit(doomed_.data(), slot))
              watch_another(slot);
          }
        }
      }
    }
  }

  // Bounds go first, since each takes many values in one step. A wide domain may keep its inner ones.
  bool prune(Space& space, int32_t k) {
    const View x = views_[k];
    int32_t least = kNone;
    int32_t most = kNone;
    for (int32_t word = first_slot(k) / 64; 64 * word < end_slot(k); ++word) {
      if (doomed_[word] != 0) drop(space, k, word, doomed_[word]);
      if (live_[word] == 0) continue;
      if (least == kNone) least = 64 * word + std::countr_zero(live_[word]);
      most = 64 * word + 63 - std::countl_zero(live_[word]);
    }
    if (least == kNone) return space.fail(reason(space, kNone, 0, 0, true));
    if (least == most)
      return (space.is_fixed(x) && space.min(x) == value_of(k, least)) ||
             space.fix(x, value_of(k, least), reason(space, k, least, least + 1, true));
    if (space.min(x) < value_of(k, least) &&
        !space.set_min(x, value_of(k, least), reason(space, k, first_slot(k), least)))
      return false;
    if (space.max(x) > value_of(k, most) &&
        !space.set_max(x, value_of(k, most), reason(space, k, most + 1, end_slot(k))))
      return false;
    for (int32_t word = least / 64; word <= most / 64; ++word) {
      for (const int32_t slot : BitsOf(doomed_[word], word)) {
        if (!space.contains(x, value_of(k, slot))) continue;
        space.ticks += 4;
        if (!space.remove(x, value_of(k, slot), reason(space, k, slot, slot + 1))) return false;
      }
    }
    return true;
  }

  // Blames a value that is in the reason already, or else the row's earliest loss. `doomed_` marks the
  // former.
  void blame(int32_t row, bool is_one_of_many, Explanation& out) {
    const std::span<const int32_t> slots = rows_.slots_of(row);
    if (std::ranges::any_of(slots, [&](int32_t slot) { return has_bit(doomed_.data(), slot); })) return;
    std::pair<int32_t, int32_t> earliest{out.event(), 0};
    for (int32_t k = 0; k < rows_.arity(); ++k) {
      const Atom absence = differs(views_[k], value_of(k, slots[k]));
      if (out.store().is_true(absence)) earliest = std::min(earliest, {out.store().cause(absence), k});
    }
    const int32_t k = earliest.second;
    const View x = views_[k];
    const Value value = value_of(k, slots[k]);
    const auto mark = [&](int32_t first, int32_t end) {
      for (int32_t slot = first; slot < end; ++slot) set_bit(doomed_.data(), slot);
    };
    if (earliest.first == kNone || !is_one_of_many || (out.min(x) < value && value < out.max(x))) {
      if (earliest.first != kNone) out.add(differs(x, value));
      mark(slots[k], slots[k] + 1);
    } else if (value < out.min(x)) {
      out.add_min(x);
      mark(first_slot(k), slot_from(k, out.min(x)));
    } else {
      out.add_max(x);
      mark(slot_from(k, out.max(x) + 1), end_slot(k));
    }
  }

  std::vector<View> views_;
  std::shared_ptr<const IndexedRows> shared_;
  const IndexedRows& rows_;
  std::vector<Word> live_;        // The slots that are in their domain, and have a valid row.
  std::vector<Value> live_rows_;  // For each column, the rows of its live slots.
  std::vector<int32_t> watches_;
  bool has_run_ = false;

  std::vector<std::pair<int32_t, Word>> gone_;
  std::vector<Word> doomed_;
};

}  // namespace

void add_watched_table(Space& space, std::vector<View> views, std::shared_ptr<const IndexedRows> rows) {
  std::vector<Value> present;
  for (int32_t k = 0; k < rows->arity() && !space.refuted(); ++k) {
    const IndexedRows::Column& column = rows->column(k);
    present.clear();
    for (int32_t slot = column.first_slot; const Value value : column.values) {
      if (!rows->rows_with(slot++).empty()) present.push_back(value);
    }
    restrict_to_values(space, views[k], present);
    if (!space.refuted()) space.make_dense(views[k].var);
  }
  if (!space.refuted()) space.add<WatchedTable>(Cost::Global, std::move(views), std::move(rows));
}

}  // namespace tauten
