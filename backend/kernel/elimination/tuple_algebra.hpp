// Joins and projections on lists of allowed or forbidden tuples, and on constraints with memory (Sánchez,
// Meseguer and Larrosa, "Using Constraints with Memory to Implement Variable Elimination", sections 2 and 3).
//
// A tuple is its place in the dense table of its scope. Each operation costs a sort of its inputs and output.
#pragma once

#include "elimination/method.hpp"

namespace tauten::elimination {

using Codes = std::vector<int64_t>;

struct TupleList {
  Scope scope;
  Codes codes;  // In increasing order.
  bool is_negative = false;
};

inline bool allows(const Network& network, const TupleList& list, const std::vector<int>& values) {
  int64_t code = 0;
  for (const int variable : list.scope) code = code * network.sizes[variable] + values[variable];
  return std::ranges::binary_search(list.codes, code) != list.is_negative;
}

// Constraints that stay in the network. A tuple that one of them forbids need not be stored again.
using Known = std::vector<const TupleList*>;

// Tuples, each with the non-empty set of values that support it in the variable that was projected out.
struct Memory {
  Scope scope;
  Codes codes;
  std::vector<uint64_t> supports;
  size_t words = 1;

  double mean_support() const;
};

// Counts the tuples that it stores, and throws TooLarge rather than pass the limit.
class TupleAlgebra {
 public:
  TupleAlgebra(Method& method, double most_bytes)
      : method_(method), network_(method.network), most_bytes_(most_bytes) {}

  // Every result is taken to be in use until this says how many tuples still are.
  void set_live_tuples(int64_t count) { bytes_ = 8.0 * static_cast<double>(count); }

  TupleList in_form(const TupleList& list, bool negative);
  // Both must have the same form.
  TupleList join(const TupleList& first, const TupleList& second);
  TupleList project(const TupleList& list, int variable);

  // Of a negative list. Its original nogoods are what `project` gives.
  Memory remember(const TupleList& list, int variable, bool skip_universal, const Known& known);
  // Returns the inferred nogoods, and puts the join in `joined` unless that is null.
  TupleList infer(const Memory& first, const Memory& second, Memory* joined, const Known& known);

 private:
  void claim(const Scope& scope, double tuples, size_t words);
  bool is_new(const Scope& scope, int64_t code, const Known& known);
  TupleList stored(TupleList list);
  // Each tuple's contribution to a code on `onto`, from those of its variables that are in `from`.
  Codes recoded(const Scope& scope, const Codes& codes, const Scope& from, const Scope& onto);
  Codes extended(const TupleList& list, const Scope& onto);
  template <class Visit>
  void each_match(const Scope& first, const Codes& ours, const Scope& second, const Codes& theirs,
                  size_t words, Visit visit);

  Method& method_;
  const Network& network_;
  double most_bytes_;
  double bytes_ = 0;
};

}  // namespace tauten::elimination
