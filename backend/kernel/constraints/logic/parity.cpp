// An odd number of the literals are true. Linear in their number; infers the last open one.
#include "constraints/logic/parity.hpp"

#include "constraints/posters.hpp"

namespace tauten {
namespace {

// Up to here, the clauses that forbid each even assignment are faster than a propagator.
constexpr size_t kMostForClauses = 4;

class OddParity final : public Propagator {
 public:
  explicit OddParity(std::vector<Lit> literals) : literals_(std::move(literals)) {}

  void subscribe(Space& space) override {
    for (const Lit lit : literals_) space.watch_fix({lit}, id());
  }

  bool propagate(Space& space) override {
    const size_t none = literals_.size();
    size_t open = none;
    bool odd = false;
    for (size_t i = 0; i < none; ++i) {
      ++space.ticks;
      odd ^= space.is_true(literals_[i]);
      if (space.is_open(literals_[i]) && std::exchange(open, i) != none) return true;
    }
    if (open == none) return odd || space.fail(because(none));
    return space.set_true(odd ? flip(literals_[open]) : literals_[open], because(open));
  }

  void explain(uint32_t payload, const Atom& /*needed*/, Explanation& out) override {
    for (size_t i = 0; i < literals_.size(); ++i) {
      if (i != payload) out.add_value({literals_[i]});
    }
  }

 private:
  std::vector<Lit> literals_;
};

}  // namespace

void add_odd_parity(Space& space, std::vector<Lit> literals) {
  std::erase_if(literals, [&](Lit lit) { return space.is_false(lit); });
  if (literals.size() > kMostForClauses) {
    space.add<OddParity>(Cost::Linear, std::move(literals));
    return;
  }
  for (unsigned trues = 0; trues < 1U << literals.size(); ++trues) {
    if (std::popcount(trues) % 2 != 0) continue;
    std::vector<Lit> clause = literals;
    for (const int32_t i : BitsOf(trues)) clause[i] = flip(clause[i]);
    space.add_clause(clause);
  }
}

void post_parity(Builder& builder, const Row& row) {
  std::vector<Lit> literals;
  for (const View boolean : row.views(0)) literals.push_back(builder.literal(boolean));
  add_odd_parity(builder.space, std::move(literals));
}

}  // namespace tauten
