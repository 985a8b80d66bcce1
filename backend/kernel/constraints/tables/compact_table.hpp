// Compact-Table (Demeulenaere et al., 2016): generalised arc consistency on a positive table. A bit set holds
// the valid tuples, and a value stays while its mask meets them. O(arity * values * tuples / 64) a run.
//
// A removal is explained lazily, by the earliest removals that between them killed all its tuples.
#pragma once

#include "constraints/tables/tuple_masks.hpp"
#include "constraints/tables/tuple_set.hpp"

namespace tauten {

class CompactTable final : public Propagator {
 public:
  explicit CompactTable(std::shared_ptr<const TupleMasks> masks);

  void subscribe(Space& space) override;
  bool propagate(Space& space) override;
  void explain(uint32_t payload, const Atom& needed, Explanation& out) override;

  int32_t scope() const { return scope_; }
  const TupleMasks& masks() const { return masks_; }
  const TupleSet& valid() const { return valid_; }
  // The tuples that an explanation of this slot's removal, or of a failure, has to account for.
  void tuples_to_explain(uint32_t slot, std::vector<Word>& tuples) const;
  Word valid_at_root(int32_t index) const { return root_valid_[index]; }
  // Takes over a stronger propagator's deletions. Only where nothing has to be explained.
  void keep_only(Space& space, const TupleSet& tuples);

 private:
  bool drop_invalid_tuples(Space& space, int32_t k);
  bool drop_unsupported_values(Space& space, int32_t k);

  std::shared_ptr<const TupleMasks> shared_;
  const TupleMasks& masks_;
  std::vector<int32_t> residues_;
  std::vector<Word> seen_;  // The domains that `valid_` reflects, by slot.
  TupleSet valid_;
  std::vector<Word> root_valid_;

  std::vector<const Word*> operands_;
  std::vector<Word> unexplained_;
};

}  // namespace tauten
