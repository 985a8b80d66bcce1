// Max restricted path consistency on binary relations: a value needs, on each constraint, a support such that
// the pair has a witness in every third variable that is constrained with both (Paparrizou, 2013, chapter 4).
//
// A witness test is one AND of two rows and a domain, so a revision is O(d * d * triangles * d / 64) at
// worst. The variants differ in where the search for a new support starts. A light one does not look again at
// a support when a third variable shrinks. A removal is explained by the missing supports and witnesses.
#pragma once

#include "constraints/tables/binary_network.hpp"

namespace tauten {

// Matches `_engines/kernel/levels.py`.
enum class SupportSearch : uint8_t {
  Trailed,   // maxRPC3: after the last support, which backtracking restores.
  Residue,   // maxRPC3rm: from the start; a support found serves both directions.
  Circular,  // maxRPC3-resOpt: after the last support, round to where the search began at this node.
  Leftmost,  // maxRPC3-start: from the first support at the root.
};

// Past `most_triangles`, the remaining arcs stay at arc consistency.
void add_path_consistency(Space& space, const BinaryNetwork& network, SupportSearch search, bool light,
                          int64_t most_triangles);

}  // namespace tauten
