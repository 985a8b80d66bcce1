// The cost function network at one search node, and the changes to it that can be undone.
//
// Every change keeps the least cost of each remaining assignment: `lower`, plus its values' unary costs, plus
// its functions' costs. None of these is ever negative, so `lower` is a lower bound. Tables are never
// written: a function records what has moved out of it, for each value (Cooper and Schiex, 2004).
#pragma once

#include <deque>

#include "core/bits.hpp"
#include "elimination/method.hpp"

namespace tauten::elimination {

// Far above any bound, even after costs have moved in and out.
constexpr Weight kForbidden = Weight{1} << 60;

struct Function {
  Scope scope;  // Two or more variables, in increasing order.
  std::vector<int64_t> strides;
  const Weight* table = nullptr;
  std::vector<Weight> owned;
  std::vector<int> firsts;  // Where each variable's values start in `moved` and `residues`.
  std::vector<Weight> moved;
  std::vector<int> residues;
  Weight is_live = 1;
  int origin = 0;  // The network's table that its failures count against.
  int side = 0;    // The variable that the bound of PFC-MRDAC credits it to.

  bool is_binary() const { return scope.size() == 2; }
  int place_of(int variable) const {
    return static_cast<int>(std::ranges::find(scope, variable) - scope.begin());
  }
  // Of a binary function, with `ours` at `place`.
  [[gnu::always_inline]] Weight cost(int place, int ours, int theirs) const {
    return table[ours * strides[place] + theirs * strides[1 - place]] - moved[firsts[place] + ours] -
           moved[firsts[1 - place] + theirs];
  }
  Weight cost(const std::vector<int>& values) const {
    int64_t entry = 0;
    Weight out = 0;
    for (size_t place = 0; place < scope.size(); ++place) {
      entry += strides[place] * values[scope[place]];
      out += moved[firsts[place] + values[scope[place]]];
    }
    return table[entry] - out;
  }
};

// Variables that await some work, each listed once.
class Pending {
 public:
  explicit Pending(int count) : words_(words_for(count)) {}
  bool empty() const { return last_word_ < 0; }
  void add(int variable) {
    set_bit(words_.data(), variable);
    last_word_ = std::max(last_word_, variable >> 6);
  }
  int take_last() {
    const int variable = 64 * last_word_ + 63 - std::countl_zero(words_[last_word_]);
    words_[last_word_] ^= bit_of(variable);
    while (last_word_ >= 0 && words_[last_word_] == 0) --last_word_;
    return variable;
  }
  void clear() {
    while (last_word_ >= 0) words_[last_word_--] = 0;
  }

 private:
  std::vector<Word> words_;
  int last_word_ = -1;
};

class Subproblem {
 public:
  struct Mark {
    size_t trail;
    size_t functions;
  };

  Subproblem(Method& method, double most_bytes);

  int count() const { return network_.count(); }
  bool is_future(int variable) const { return is_future_[variable] != 0; }
  // Removing a value disturbs only the places from its own on, so a loop that removes must run backwards.
  std::span<const int> domain(int variable) const {
    return {members_.data() + firsts_[variable], static_cast<size_t>(sizes_[variable])};
  }
  bool contains(int variable, int value) const {
    return places_[firsts_[variable] + value] < sizes_[variable];
  }
  Weight unary(int variable, int value) const { return unaries_[firsts_[variable] + value]; }
  Weight lower() const { return lower_; }
  // A further cost of this much cannot be afforded.
  Weight slack() const { return upper - lower_; }
  bool has_failed() const { return is_wiped_out_ || lower_ >= upper; }
  // Some may no longer be live.
  const std::vector<Function*>& functions_on(int variable) const { return incident_[variable]; }
  Function* function_on(const Scope& scope) const;
  Scope neighbours(int variable) const;
  // Whether its binary functions alone give it more neighbours than this.
  bool has_more_pairs(int variable, int most) const;

  void remove(int variable, int value);
  // Moves a cost from a function to one of its values, which goes if it cannot afford that. Negative moves it
  // back.
  void shift(Function& function, int place, int value, Weight cost);
  // Moves what all of a variable's values cost into `lower`.
  void settle(int variable);
  void fail() { is_wiped_out_ = true; }
  // Both take the variable out of the future. The first needs it to have one value left.
  void condition(int variable);
  void eliminate(int variable, const Scope& others);

  void look() const { method_.lookout.at(ticks); }
  Mark mark() const { return {trail_.size(), functions_.size()}; }
  void undo(Mark mark);

  // Calls `visit` with `values` set to each tuple of the current domains.
  template <class Visit>
  void each_tuple(std::span<const int> scope, const Visit& visit) {
    if (scope.empty()) {
      ++ticks;
      visit();
      return;
    }
    for (const int value : domain(scope[0])) {
      values[scope[0]] = value;
      each_tuple(scope.subspan(1), visit);
    }
  }

  Weight upper;  // Only solutions that cost less are wanted.
  std::vector<int> values;
  int64_t& ticks;
  int culprit = -1;  // The origin of the function that last moved a cost.
  Pending shrunk;    // It lost a value, or has a new function.
  Pending raised;    // A unary cost rose.
  Pending loosened;  // It lost a function or all values but one.

 private:
  void set(Weight& cell, Weight value) {
    trail_.emplace_back(&cell, cell);
    cell = value;
  }
  void raise(int variable, int value, Weight cost);
  void retire(Function& function);
  Function shaped(const Scope& scope, int origin) const;
  template <class CostOf>
  Function tabulated(const Scope& scope, int origin, const CostOf& cost_of);
  void add(Function function);
  void push(Function function);

  Method& method_;
  const Network& network_;
  double bytes_left_;
  double most_bytes_;
  std::vector<Weight> costs_;
  std::vector<int> firsts_;
  std::vector<int> members_;
  std::vector<int> places_;
  std::vector<Weight> sizes_;
  std::vector<Weight> unaries_;
  std::vector<Weight> is_future_;
  Weight lower_ = 0;
  bool is_wiped_out_ = false;
  std::deque<Function> functions_;
  std::vector<std::vector<Function*>> incident_;
  std::vector<std::pair<Weight*, Weight>> trail_;
};

}  // namespace tauten::elimination
