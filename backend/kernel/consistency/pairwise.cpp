#include "consistency/pairwise.hpp"

#include <map>

#include "consistency/overlaps.hpp"

namespace tauten {
namespace {

// Past this many tuples, an explanation would cost more than it teaches.
constexpr int64_t kMostTuplesExplained = 20'000;

class Pairwise;

// The keys of an overlap that every table still has, and for each of the others, a member that lacks it.
struct SharedKeys {
  std::vector<Word> live;
  std::vector<const Member*> lost_by;
  Value losses = 0;
};

struct PairNetwork {
  std::deque<Overlap> overlaps;
  std::map<const Overlap*, SharedKeys> keys;
  std::vector<Pairwise*> tables;
  PairMethod method;
  bool full;
  std::vector<Word> offered;
};

class Pairwise final : public Propagator {
 public:
  Pairwise(CompactTable& weak, std::shared_ptr<PairNetwork> network,
           const std::vector<const Member*>& members)
      : weak_(weak),
        masks_(weak.masks()),
        network_(std::move(network)),
        alive_(masks_.tuple_count()),
        residues_(masks_.value_count()) {
    family_ = Family::Pairs;
    scope_ = weak.scope();
    for (const Member* member : members) sides_.push_back({member, &network_->keys[member->overlap]});
    if (deletes()) killed_by_.resize(masks_.tuple_count());
    for (int32_t k = 0; network_->method == PairMethod::Bounding && k < masks_.arity(); ++k) {
      numbers_.push_back(masks_.numbers(k));
    }
  }

  void subscribe(Engine& engine) override {
    for (int32_t k = 0; k < masks_.arity(); ++k) engine.watch_domain({masks_.column(k).var}, id());
    engine.adaptation().note_overlapping(scope_);
  }

  bool propagate(Engine& engine) override {
    engine.ticks += 4 + std::ssize(alive_.active());
    const bool lost_valid = alive_.keep(engine, [&](int32_t index) { return weak_.valid().word(index); });
    bool deleted = false;
    for (Side& side : sides_) {
      const auto is_open = [&](Var var) { return !engine.is_fixed({var}); };
      // On one open variable, two tables agree as soon as both support its values.
      side.matters = std::ranges::count_if(side.own->overlap->variables, is_open) > 1;
      if (deletes() && side.matters) deleted |= delete_unsupported(engine, side);
    }
    if (alive_.empty()) return engine.fail(because(TupleMasks::kNoSlot));
    if (network_->method == PairMethod::Counting) {
      if (lost_valid || deleted || has_offered_ == 0) withdraw_keys(engine);
    } else if (network_->full && (deleted || lost_valid || !deletes())) {
      wake_neighbours_if_changed(engine, deleted);
    }
    return drop_unsupported_values(engine);
  }

  void explain(uint32_t slot, const Atom& /*needed*/, Explanation& out) override {
    std::vector<Atom> atoms;
    Explanation traced(out.store(), out.event(), atoms);
    if (!trace(slot, traced)) {
      out.add_decisions();
      return;
    }
    for (const Atom& atom : atoms) out.add(atom);
  }

 private:
  struct Side {
    const Member* own;
    SharedKeys* keys;
    Value losses_seen = 0;
    bool matters = true;
  };

  bool deletes() const { return network_->method >= PairMethod::Sweeping; }
  Pairwise& table_of(const Member& member) const { return *network_->tables[member.table]; }
  bool offers(int32_t tuple) const {
    return weak_.valid().contains(tuple) && (!deletes() || alive_.contains(tuple));
  }

  // The neighbour in which a tuple has no support, if there is one.
  const Member* objector(Engine& engine, const Side& side, int32_t tuple) const {
    const int32_t key = side.own->key_of[tuple];
    if (network_->method == PairMethod::Counting) {
      return has_bit(side.keys->live.data(), key) ? nullptr : side.keys->lost_by[key];
    }
    for (const Member& other : side.own->overlap->members) {
      if (&other == side.own) continue;
      const Pairwise& table = table_of(other);
      const std::span<const int32_t> agreeing = other.tuples_with(key);
      engine.ticks += 3 + std::ssize(agreeing) / 2;
      if (agreeing.empty()) return &other;
      if (network_->method == PairMethod::Bounding
              ? table.has_passed(*other.overlap, agreeing.back())
              : std::ranges::none_of(agreeing, [&](int32_t t) { return table.offers(t); })) {
        return &other;
      }
    }
    return nullptr;
  }

  // Whether, for one of the tuple's shared values, the first valid tuple with that value comes after it.
  bool has_passed(const Overlap& overlap, int32_t tuple) const {
    for (int32_t k = 0; k < masks_.arity(); ++k) {
      if (!std::ranges::binary_search(overlap.variables, masks_.column(k).var)) continue;
      const Word* having = masks_.mask(64 * masks_.first_word(k) + numbers_[k][tuple]);
      int32_t index = tuple >> 6;
      Word earlier = having[index] & weak_.valid().word(index) & bits_up_to(tuple);
      while (earlier == 0 && --index >= 0) earlier = having[index] & weak_.valid().word(index);
      if (earlier == 0) return true;
    }
    return false;
  }

  bool delete_unsupported(Engine& engine, Side& side) {
    if (network_->method == PairMethod::Counting) {
      if (side.losses_seen == side.keys->losses) return false;
      engine.assign_cell(side.losses_seen, side.keys->losses);
    }
    return alive_.keep(engine, [&](int32_t index) {
      Word kept = alive_.word(index);
      engine.ticks += 1 + std::popcount(kept);
      for (const int32_t tuple : BitsOf(kept, index)) {
        const Member* other = objector(engine, side, tuple);
        if (other == nullptr) continue;
        killed_by_[tuple] = other;
        kept &= ~bit_of(tuple);
      }
      return kept;
    });
  }

  void wake_neighbours(Engine& engine, const Side& side) const {
    for (const Member& other : side.own->overlap->members) {
      if (&other != side.own) engine.agenda().wake(table_of(other).id());
    }
  }

  // Without deletions, what the neighbours rely on is the valid tuples, so their number shows a change.
  void wake_neighbours_if_changed(Engine& engine, bool deleted) {
    Value count = 0;
    for (const int32_t index : weak_.valid().active()) count += std::popcount(weak_.valid().word(index));
    if (!deleted && count == valid_count_) return;
    engine.assign_cell(valid_count_, count);
    for (const Side& side : sides_) wake_neighbours(engine, side);
  }

  void withdraw_keys(Engine& engine) {
    if (has_offered_ == 0) engine.assign_cell(has_offered_, 1);
    std::vector<Word>& offered = network_->offered;
    for (Side& side : sides_) {
      if (!side.matters) continue;
      SharedKeys& keys = *side.keys;
      offered.assign(keys.live.size(), 0);
      int64_t work = std::ssize(offered);
      alive_.for_each([&, key_of = side.own->key_of.data()](int32_t tuple) {
        ++work;
        set_bit(offered.data(), key_of[tuple]);
      });
      engine.ticks += work;
      bool lost = false;
      for (int32_t word = 0; word < std::ssize(offered); ++word) {
        const Word gone = keys.live[word] & ~offered[word];
        if (gone == 0) continue;
        lost = true;
        engine.assign_cell(keys.live[word], keys.live[word] & offered[word]);
        if (!engine.explaining() && engine.level() > 0) continue;
        for (const int32_t key : BitsOf(gone, word)) keys.lost_by[key] = side.own;
      }
      if (!lost) continue;
      engine.assign_cell(keys.losses, keys.losses + 1);
      engine.assign_cell(side.losses_seen, keys.losses);
      if (network_->full) wake_neighbours(engine, side);
    }
  }

  bool is_supported(Engine& engine, int32_t tuple) const {
    return std::ranges::all_of(
        sides_, [&](const Side& side) { return !side.matters || objector(engine, side, tuple) == nullptr; });
  }

  // Seeks a pairwise-supported tuple with one value. Here the residue is a tuple.
  bool seek_tuple(Engine& engine, const Word* having, int32_t& residue) {
    if (alive_.contains(residue) && has_bit(having, residue) && is_supported(engine, residue)) return true;
    bool found = false;
    engine.ticks += std::ssize(alive_.active());
    alive_.keep(engine, [&](int32_t index) {
      Word rejected = 0;
      for (const int32_t tuple : BitsOf(found ? 0 : alive_.word(index) & having[index], index)) {
        found = is_supported(engine, tuple);
        if (found) {
          residue = tuple;
          break;
        }
        rejected |= bit_of(tuple);
      }
      return network_->method == PairMethod::Residual ? kAllBits : ~rejected;
    });
    return found;
  }

  bool drop_unsupported_values(Engine& engine) {
    const auto is_all_alive = [&](int32_t index) { return alive_.word(index) == weak_.valid().word(index); };
    if (deletes() && std::ranges::all_of(weak_.valid().active(), is_all_alive)) return true;
    for (int32_t k = 0; k < masks_.arity(); ++k) {
      const Column& column = masks_.column(k);
      if (!engine.adaptation().wants(scope_, column.var)) continue;
      const int32_t first = masks_.first_word(k);
      for (int32_t word = 0; word < column.word_count; ++word) {
        Word unsupported = 0;
        for (const int32_t slot :
             BitsOf(column.members(engine, word) & masks_.present()[first + word], first + word)) {
          const int64_t row = masks_.row_of(slot);
          engine.ticks += 3;
          const bool supported = deletes() ? alive_.meets(masks_.row(row), residues_[row])
                                           : seek_tuple(engine, masks_.row(row), residues_[row]);
          if (!supported) unsupported |= bit_of(slot);
        }
        if (unsupported != 0 && !column.remove(engine, word, unsupported, because(64 * first))) return false;
      }
    }
    if (deletes() && !engine.explaining() && engine.adaptation().wants_all()) weak_.keep_only(engine, alive_);
    return true;
  }

  // A neighbour whose agreeing tuples were all invalid before the inference.
  const Member* past_objector(int32_t tuple, std::map<const Pairwise*, std::vector<Word>>& valid_then,
                              const Explanation& out) const {
    for (const Side& side : sides_) {
      for (const Member& other : side.own->overlap->members) {
        const Pairwise& table = table_of(other);
        const auto [entry, is_new] = valid_then.try_emplace(&table);
        if (is_new) {
          std::vector<Atom> unused;
          Explanation scratch(out.store(), out.event(), unused);
          table.weak_.tuples_to_explain(TupleMasks::kNoSlot, entry->second);
          table.masks_.explain_invalid(entry->second, TupleMasks::kNoSlot, scratch);
        }
        const auto was_valid = [valid = entry->second.data()](int32_t t) { return has_bit(valid, t); };
        if (std::ranges::none_of(other.tuples_with(side.own->key_of[tuple]), was_valid)) return &other;
      }
    }
    return nullptr;
  }

  // Accounts for each tuple of the slot: it was invalid, or so were those that agree with it, and so on.
  bool trace(uint32_t slot, Explanation& out) const {
    std::map<int32_t, std::vector<Word>> pending;
    std::map<int32_t, std::vector<Word>> visited;
    std::map<const Pairwise*, std::vector<Word>> valid_then;
    weak_.tuples_to_explain(slot, pending[sides_[0].own->table]);
    int64_t budget = kMostTuplesExplained;
    for (; !pending.empty() && budget > 0; slot = TupleMasks::kNoSlot) {
      auto next = pending.extract(pending.begin());
      const Pairwise& table = *network_->tables[next.key()];
      std::vector<Word>& tuples = next.mapped();
      table.masks_.explain_invalid(tuples, slot, out);
      budget -= std::ssize(tuples) + table.masks_.value_count();
      for (int32_t index = 0; index < std::ssize(tuples); ++index) {
        for (const int32_t tuple : BitsOf(tuples[index], index)) {
          const Member* other =
              deletes() ? table.killed_by_[tuple] : table.past_objector(tuple, valid_then, out);
          if (other == nullptr || --budget < 0) return false;
          const Side& side =
              *std::ranges::find(table.sides_, other->overlap, [](const Side& s) { return s.own->overlap; });
          const Pairwise& neighbour = table_of(*other);
          std::vector<Word>& done = visited[other->table];
          done.resize(neighbour.masks_.tuple_words());
          for (const int32_t agreeing : other->tuples_with(side.own->key_of[tuple])) {
            if (has_bit(done.data(), agreeing) ||
                (neighbour.weak_.valid_at_root(agreeing >> 6) & bit_of(agreeing)) == 0)
              continue;
            set_bit(done.data(), agreeing);
            set_bit(pending.try_emplace(other->table, done.size()).first->second.data(), agreeing);
          }
        }
      }
    }
    return pending.empty();
  }

  CompactTable& weak_;
  const TupleMasks& masks_;
  std::shared_ptr<PairNetwork> network_;
  std::vector<Side> sides_;
  TupleSet alive_;  // The valid tuples, less those known to lack a pairwise support.
  std::vector<const Member*> killed_by_;
  std::vector<int32_t> residues_;
  std::vector<std::vector<int32_t>> numbers_;  // By column and tuple, for PairMethod::Bounding.
  Value has_offered_ = 0;
  Value valid_count_ = kNone;
};

}  // namespace

void add_pairwise_consistency(Engine& engine, const std::vector<CompactTable*>& tables, PairMethod method,
                              bool full, int64_t bytes) {
  const auto network = std::make_shared<PairNetwork>();
  network->method = method;
  network->full = full;
  network->overlaps = find_overlaps(tables, full && method >= PairMethod::Sweeping, bytes);
  std::vector<std::vector<const Member*>> members(tables.size());
  for (const Overlap& overlap : network->overlaps) {
    for (const Member& member : overlap.members) members[member.table].push_back(&member);
    if (method != PairMethod::Counting) continue;
    SharedKeys& keys = network->keys[&overlap];
    keys.live.assign(words_for(overlap.key_count), kAllBits);
    keys.live.back() = bits_up_to(overlap.key_count - 1);
    keys.lost_by.assign(overlap.key_count, &overlap.members[0]);
  }
  network->tables.resize(tables.size());
  for (size_t table = 0; table < tables.size(); ++table) {
    if (!members[table].empty())
      network->tables[table] = &engine.add<Pairwise>(Cost::Strong, *tables[table], network, members[table]);
  }
}

}  // namespace tauten
