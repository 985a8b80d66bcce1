// Arc consistency on binary relations held as bit matrices (Lecoutre and Vion, 2008). When a domain shrinks,
// each neighbour keeps the union of the rows of the values left: O(d * d / 64) for each neighbour.
//
// Relations on the same two variables are intersected into one.
#pragma once

#include <map>
#include <memory>
#include <vector>

#include "tables/relation.hpp"

namespace tauten {

// One direction of a relation. Row `a` holds the values of `target` that go with value `a` of `source`.
struct Arc {
  Var source;
  Var target;
  int32_t row_words;
  int32_t scope;
  std::vector<Word> rows;
  const Arc* reverse = nullptr;

  const Word* row(int32_t value) const { return &rows[static_cast<size_t>(value) * row_words]; }
};

class BinaryNetwork {
 public:
  static bool accepts(const TupleTable& table);
  void add(const TupleTable& table);
  // The network must outlive the engine's use of it.
  void add_propagators(Engine& engine) const;

 private:
  std::map<std::pair<Var, Var>, Arc> arcs_;
};

}  // namespace tauten
