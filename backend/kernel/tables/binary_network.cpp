#include "tables/binary_network.hpp"

namespace tauten {
namespace {

constexpr int32_t kMostWords = 8;
constexpr uint32_t kMostValues = 64 * kMostWords;

// Revises every neighbour of one variable.
class ReviseNeighbours final : public Propagator {
 public:
  ReviseNeighbours(const Engine& engine, const std::vector<const Arc*>& arcs) : source_(arcs[0]->source) {
    for (const Arc* arc : arcs) {
      neighbours_.push_back(
          {arc->rows.data(), arc, arc->target, arc->row_words, most_conflicts(engine, *arc)});
    }
  }

  void subscribe(Engine& engine) override { engine.watch_domain({source_}, id()); }

  bool propagate(Engine& engine) override {
    std::array<int32_t, kMostValues> values;
    int32_t size = 0;
    for (int32_t word = 0; word < engine.word_count(source_); ++word) {
      for (const int32_t value : BitsOf(engine.word(source_, word), word)) values[size++] = value;
    }
    for (const Neighbour& neighbour : neighbours_) {
      if (size > neighbour.most_conflicts) continue;
      engine.ticks += (2 + size / 2) * neighbour.words;
      for (int32_t word = 0; word < neighbour.words; ++word) {
        Word supported = 0;
        for (int32_t i = 0; i < size; ++i) supported |= neighbour.rows[values[i] * neighbour.words + word];
        const Word unsupported = engine.word(neighbour.var, word) & ~supported;
        if (unsupported == 0) continue;
        const Reason reason = because((&neighbour - neighbours_.data()) * kMostValues);
        if (engine.remove_bits(neighbour.var, word, unsupported, reason)) continue;
        scope_ = neighbour.arc->scope;
        return false;
      }
    }
    return true;
  }

  void explain(uint32_t payload, const Atom& /*needed*/, Explanation& out) override {
    const Arc& back = *neighbours_[payload / kMostValues].arc->reverse;
    if (out.is_fixed({source_})) {
      out.add_value({source_});
      return;
    }
    const Word* supports = back.row(static_cast<int32_t>(payload % kMostValues));
    for (int32_t word = 0; word < back.row_words; ++word) {
      for (const int32_t value : BitsOf(supports[word], word)) {
        out.add(differs({source_}, out.store().origin(source_) + value));
      }
    }
  }

 private:
  struct Neighbour {
    const Word* rows;
    const Arc* arc;
    Var var;
    int32_t words;
    int32_t most_conflicts;  // While the source has more values than this, every value here has a support.
  };

  static int32_t most_conflicts(const Engine& engine, const Arc& arc) {
    int32_t most = 0;
    for (int32_t word = 0; word < arc.row_words; ++word) {
      for (const int32_t value : BitsOf(engine.word(arc.target, word), word)) {
        int32_t conflicts = 0;
        for (int32_t other = 0; other < arc.reverse->row_words; ++other) {
          conflicts += std::popcount(engine.word(arc.source, other) & ~arc.reverse->row(value)[other]);
        }
        most = std::max(most, conflicts);
      }
    }
    return most;
  }

  Var source_;
  std::vector<Neighbour> neighbours_;
};

}  // namespace

bool BinaryNetwork::accepts(const TupleTable& table) {
  const auto is_small = [](const Column& column) {
    return column.is_dense() && column.word_count <= kMostWords;
  };
  return table.arity() == 2 && std::ranges::all_of(table.columns, is_small);
}

void BinaryNetwork::add(const TupleTable& table) {
  std::array<Arc*, 2> pair{};
  for (const int side : {0, 1}) {
    const Column& source = table.columns[side];
    const Column& target = table.columns[1 - side];
    Arc fresh{source.var, target.var, target.word_count, table.scope, {}};
    fresh.rows.resize(64 * source.word_count * target.word_count);
    for (int32_t i = 0; i < table.count; ++i) {
      set_bit(&fresh.rows[table.tuple(i)[side] * fresh.row_words], table.tuple(i)[1 - side]);
    }
    pair[side] = &arcs_.try_emplace({source.var, target.var}, fresh).first->second;
    for (size_t i = 0; i < fresh.rows.size(); ++i) pair[side]->rows[i] &= fresh.rows[i];
  }
  pair[0]->reverse = pair[1];
  pair[1]->reverse = pair[0];
}

void BinaryNetwork::add_propagators(Engine& engine) const {
  std::vector<const Arc*> from_one;
  for (auto entry = arcs_.begin(); entry != arcs_.end();) {
    from_one.push_back(&(entry++)->second);
    if (entry != arcs_.end() && entry->second.source == from_one[0]->source) continue;
    engine.add<ReviseNeighbours>(Cost::Binary, engine, from_one);
    from_one.clear();
  }
}

}  // namespace tauten
