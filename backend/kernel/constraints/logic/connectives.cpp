// Disjunctions and conjunctions, plain or under a control variable. They need only clauses.
#include "constraints/posters.hpp"

namespace tauten {
namespace {

// A conjunction is the negated disjunction of the negated literals.
template <bool kConjunction>
void post_connective(Builder& builder, const Row& row) {
  constexpr int kSign = kConjunction ? 1 : 0;
  std::vector<Lit> literals;
  for (const View view : row.views(0)) literals.push_back(builder.literal(view) ^ kSign);
  for (const View view : row.views(1)) literals.push_back(flip(builder.literal(view)) ^ kSign);
  const Lit result = builder.literal(row.view(2)) ^ kSign;
  const bool equivalent = static_cast<Control>(row.integer(3)) == Control::Equivalent;
  if ((equivalent || kConjunction) && !builder.space.is_true(result)) {
    for (const Lit lit : literals) builder.space.add_clause({flip(lit), result});
  }
  if (equivalent || !kConjunction) {
    literals.push_back(flip(result));
    builder.space.add_clause(std::move(literals));
  }
}

}  // namespace

void post_disjunction(Builder& builder, const Row& row) { post_connective<false>(builder, row); }

void post_conjunction(Builder& builder, const Row& row) { post_connective<true>(builder, row); }

}  // namespace tauten
