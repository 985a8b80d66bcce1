// Atoms that the search decides before any other (Eén and Sörensson, 2003). They are only decisions, so what
// is learnt under them holds without them.
#pragma once

#include <optional>
#include <vector>

#include "core/space.hpp"

namespace tauten {

class Assumptions {
 public:
  explicit Assumptions(Space& space) : space_(space) {}

  // At the root. If they are `soft`, those that fail at the first attempt are dropped.
  void set(std::vector<Atom> atoms, bool soft) {
    atoms_ = std::move(atoms);
    next_ = 0;
    held_ = soft ? 0 : std::ssize(atoms_);
  }
  // Less those that were dropped.
  std::vector<Atom> take() {
    std::erase(atoms_, holds(kTrue));
    return std::exchange(atoms_, {});
  }
  bool empty() const { return atoms_.empty(); }
  const Atom& operator[](int32_t place) const { return atoms_[place]; }

  // The place of the first that is not true yet.
  std::optional<int32_t> next() {
    const Value count = std::ssize(atoms_);
    if (count == 0) return std::nullopt;
    Value place = next_;
    for (; place < count; ++place) {
      Atom& atom = atoms_[place];
      if (held_ < count && space_.is_true(negation(atom))) atom = holds(kTrue);
      if (!space_.is_true(atom)) break;
    }
    space_.ticks += place - next_;
    if (place != next_) space_.assign_cell(next_, place);
    held_ = std::max(held_, place);
    return place < count ? std::optional(static_cast<int32_t>(place)) : std::nullopt;
  }

 private:
  Space& space_;
  std::vector<Atom> atoms_;
  Value next_ = 0;
  Value held_ = 0;  // How many have, at some time, been in force together. Hard ones all count.
};

}  // namespace tauten
