// Divides a cube into even parts, as in cube-and-conquer (Heule, Kullmann, Wieringa and Biere, 2011): both
// sides of a few decisions are propagated, and the one with the least branching factor is taken. That factor
// also estimates each side's share of the work (Kullmann, 2009). Two propagations for each candidate.
//
// The candidates are the search's own next variable, halved, and the most active atoms. An enumeration has
// only the first, so that its parts add up to about the tree that one search would walk.
#pragma once

#include <optional>
#include <vector>

#include "search/brancher.hpp"
#include "search/exchange.hpp"
#include "search/outputs.hpp"

namespace tauten {

// A part of the search space: where all these atoms hold.
using Cube = std::vector<Atom>;

struct CubePart {
  Cube atoms;
  double share;  // Of the cube that was divided.
};

class LookAhead {
 public:
  // At the root. With `outputs`, only they are decided.
  LookAhead(Space& space, Brancher& brancher, const Exchange& exchange, Outputs* outputs);

  // Once. Where the ticks run out, parts stay larger.
  std::vector<CubePart> divide(const Cube& cube, double parts, int64_t ticks);

 private:
  struct Split {
    Atom atom;
    double share;   // Of the side where the atom holds.
    double growth;  // The logarithm of the branching factor.
  };

  void descend(std::span<const Atom> atoms, double share, double parts, int64_t end);
  Propagation impose(std::span<const Atom> atoms, int64_t end);
  // Sets `state` if the cube fails, or its propagation is cut short.
  std::optional<Split> choose(int64_t choice_end, int64_t end, Propagation& state);
  std::optional<Atom> halving();
  // The bits by which the atom shrinks the search, or nothing if it fails.
  std::optional<double> reduction(const Atom& atom, int64_t end, double& share_of_values);

  Space& space_;
  Brancher& brancher_;
  const Exchange& exchange_;
  Outputs* outputs_;
  std::vector<Atom> active_;
  Cube path_;
  std::vector<CubePart> parts_;
};

}  // namespace tauten
