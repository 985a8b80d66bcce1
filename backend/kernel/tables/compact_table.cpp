#include "tables/compact_table.hpp"

#include "tables/tuple_set.hpp"

namespace tauten {
namespace {

class CompactTable final : public Propagator {
 public:
  explicit CompactTable(const TupleTable& table)
      : columns_(table.columns), tuple_words_(words_for(table.count)), live_(table.count) {
    int32_t word_total = 0;
    for (const Column& column : columns_) first_word_.push_back(std::exchange(word_total, word_total + column.word_count));
    present_.resize(word_total);
    for (int32_t tuple = 0; tuple < table.count; ++tuple) {
      for (int32_t k = 0; k < table.arity(); ++k) set_bit(&present_[first_word_[k]], table.tuple(tuple)[k]);
    }
    int32_t value_total = 0;
    for (const Word word : present_) rank_.push_back(std::exchange(value_total, value_total + std::popcount(word)));
    masks_.resize(value_total * tuple_words_);
    residues_.resize(value_total);
    for (int32_t tuple = 0; tuple < table.count; ++tuple) {
      for (int32_t k = 0; k < table.arity(); ++k) {
        set_bit(&masks_[row_of(64 * first_word_[k] + table.tuple(tuple)[k]) * tuple_words_], tuple);
      }
    }
    seen_ = present_;
  }

  void subscribe(Engine& engine) override {
    // A Boolean may be tied to another column, and change with it.
    idempotent_ = std::ranges::none_of(columns_, [&](const Column& c) { return engine.is_boolean(c.var); });
    for (const Column& column : columns_) engine.watch_domain({column.var}, id());
  }

  bool propagate(Engine& engine) override {
    int32_t changed_count = 0;
    int32_t changed = kNone;
    for (int32_t k = 0; k < std::ssize(columns_); ++k) {
      if (!drop_dead_tuples(engine, k)) continue;
      if (live_.empty()) return engine.fail(because(kWholeTable));
      ++changed_count;
      changed = k;
    }
    if (changed_count == 0) return true;
    for (int32_t k = 0; k < std::ssize(columns_); ++k) {
      // A column that changed alone has lost no support for the values that it kept.
      if (changed_count == 1 && k == changed) continue;
      if (!drop_unsupported_values(engine, k)) return false;
    }
    return true;
  }

  void explain(uint32_t payload, const Atom& /*needed*/, Explanation& out) override {
    unexplained_.clear();
    for (int32_t index = 0; index < tuple_words_; ++index) {
      const Word tuples = payload == kWholeTable ? kAllBits : mask(payload)[index];
      if (tuples != 0) unexplained_.emplace_back(index, tuples);
    }
    list_killers(payload, out);
    for (const Killer& killer : killers_) {
      const Word* tuples = mask(killer.slot);
      const Word keep_if = killer.atom.relation == Relation::Equal ? 0 : kAllBits;
      Word killed = 0;
      size_t kept = 0;
      for (auto [index, word] : unexplained_) {
        const Word left = word & (tuples[index] ^ keep_if);
        killed |= word ^ left;
        unexplained_[kept] = {index, left};
        kept += left != 0 ? 1 : 0;
      }
      unexplained_.resize(kept);
      if (killed != 0) out.add(killer.atom);
      if (kept == 0) break;
    }
  }

 private:
  // A slot is a value of a column: its bit in `present_` and `seen_`.
  static constexpr uint32_t kWholeTable = ~uint32_t{0};

  struct Killer {
    int32_t event;
    uint32_t slot;
    Atom atom;
  };

  int64_t row_of(uint32_t slot) const {
    return rank_[slot >> 6] + std::popcount(present_[slot >> 6] & (bit_of(slot) - 1));
  }
  const Word* mask(uint32_t slot) const { return &masks_[row_of(slot) * tuple_words_]; }

  // Returns whether any tuple died.
  bool drop_dead_tuples(Engine& engine, int32_t k) {
    const Column& column = columns_[k];
    const int32_t first = first_word_[k];
    gone_.clear();
    int32_t left = 0;
    for (int32_t word = 0; word < column.word_count; ++word) {
      const Word before = seen_[first + word];
      const Word now = before == 0 ? 0 : column.members(engine, word) & before;
      left += std::popcount(now);
      if (now == before) continue;
      engine.assign_cell(seen_[first + word], now);
      for (const int32_t slot : BitsOf(before & ~now, first + word)) gone_.push_back(mask(slot));
    }
    engine.ticks += column.word_count;
    if (gone_.empty()) return false;
    const Word invert = std::ssize(gone_) < left ? kAllBits : 0;
    if (invert == 0) {
      gone_.clear();
      for (int32_t word = first; word < first + column.word_count; ++word) {
        for (const int32_t slot : BitsOf(seen_[word], word)) gone_.push_back(mask(slot));
      }
    }
    engine.ticks += std::ssize(live_.active()) * (1 + std::ssize(gone_)) / 2;
    if (gone_.size() == 1) return live_.keep(engine, [only = gone_[0], invert](int32_t i) { return only[i] ^ invert; });
    return live_.keep(engine, [&](int32_t index) {
      Word any = 0;
      for (const Word* tuples : gone_) any |= tuples[index];
      return any ^ invert;
    });
  }

  bool drop_unsupported_values(Engine& engine, int32_t k) {
    const Column& column = columns_[k];
    const int32_t first = first_word_[k];
    if (column.word_count == 1 && std::has_single_bit(seen_[first])) return true;
    for (int32_t word = 0; word < column.word_count; ++word) {
      Word& values = seen_[first + word];
      Word unsupported = 0;
      for (const int32_t slot : BitsOf(values, first + word)) {
        const int64_t row = row_of(slot);
        if (!live_.meets(&masks_[row * tuple_words_], residues_[row])) unsupported |= bit_of(slot);
      }
      engine.ticks += 2 * std::popcount(values) + std::popcount(unsupported) * std::ssize(live_.active()) / 2;
      if (unsupported == 0) continue;
      engine.assign_cell(values, values & ~unsupported);
      unsupported &= column.members(engine, word);
      if (unsupported != 0 && !column.remove(engine, word, unsupported, because(64 * first))) return false;
    }
    return true;
  }

  // What was known about the other columns before the inference, earliest first.
  void list_killers(uint32_t payload, const Explanation& out) {
    const Store& store = out.store();
    killers_.clear();
    for (int32_t k = 0; k < std::ssize(columns_); ++k) {
      const Column& column = columns_[k];
      const int32_t first = first_word_[k];
      if (payload != kWholeTable && static_cast<int32_t>(payload >> 6) - first >= 0 &&
          static_cast<int32_t>(payload >> 6) - first < column.word_count) {
        continue;
      }
      const size_t start = killers_.size();
      Killer fixed{kNone, kWholeTable, {}};
      for (int32_t word = 0; word < column.word_count; ++word) {
        for (const int32_t number : BitsOf(present_[first + word], word)) {
          const Value value = column.value(store, number);
          const auto slot = static_cast<uint32_t>(64 * first + number);
          if (!store.contains({column.var}, value)) {
            const Atom atom = differs({column.var}, value);
            const int32_t event = store.cause(atom);
            if (event < out.event()) killers_.push_back({event, slot, atom});
          } else if (out.is_fixed({column.var})) {
            const Atom atom = equal({column.var}, value);
            fixed = {store.cause(atom), slot, atom};
          }
        }
      }
      if (fixed.slot == kWholeTable) continue;
      killers_.resize(start);
      killers_.push_back(fixed);
    }
    std::ranges::stable_sort(killers_, {}, &Killer::event);
  }

  std::vector<Column> columns_;
  std::vector<int32_t> first_word_;
  std::vector<Word> present_;  // The values that some tuple has.
  std::vector<int32_t> rank_;  // How many of those come before each word.
  int64_t tuple_words_;
  std::vector<Word> masks_;
  std::vector<int32_t> residues_;
  std::vector<Word> seen_;  // The domains that `live_` reflects.
  TupleSet live_;

  std::vector<const Word*> gone_;
  std::vector<Killer> killers_;
  std::vector<std::pair<int32_t, Word>> unexplained_;
};

}  // namespace

void add_compact_table(Engine& engine, const TupleTable& table) {
  engine.add<CompactTable>(Cost::Linear, table);
}

}  // namespace tauten
