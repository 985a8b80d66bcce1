// Gives a decision a value, and changes others with it so that its global constraints stay satisfied, as in
// Björdal, Monette, Flener and Pearson (2015): values are swapped, shifted or reversed, a tour is spliced,
// and a table takes its nearest row. The last goes on from table to table, and so along an automaton.
#pragma once

#include <array>

#include "local_search/jumps.hpp"

namespace tauten::local {

class Moves {
 public:
  // Each group is a Repeats or Circuit node's worth of operands: decisions that differ. No two share one.
  struct Group {
    std::span<const Operand> members;
    bool is_tour;
  };

  Moves(Network& network, Random& random, std::vector<Group> groups);

  // Values for all the nodes, at random, that satisfy the groups as far as a greedy choice does.
  std::vector<Value> start();
  // Settles the network. Returns false if the move cannot be made, and must be undone.
  bool make(Jump jump);
  // After each whole move: whether it was a gain.
  void learn(bool has_paid);

 private:
  struct Seat {
    int32_t group = kNone;
    int32_t place = 0;
    int32_t first_peer = 0;
    int32_t peer_count = 0;
  };

  enum Form : uint8_t { kSwap, kReversal, kRotation, kShift, kForms };
  struct Record {
    double gains = 1;
    double ticks = 1;
    double uses = 1;
  };

  Form draw_form();
  bool put(const Operand& member, Value value);
  bool permute(std::span<const Operand> members, size_t place, Value value);
  bool splice(std::span<const Operand> members, Value from, Value to);
  bool exchange(Jump jump);
  void repair_tables();
  bool take_nearest_row(const Node& table);

  Network& network_;
  Random& random_;
  std::vector<Group> groups_;
  std::vector<Seat> seats_;
  std::vector<int32_t> peers_;  // The decisions, by their range.
  bool has_tables_ = false;
  std::vector<Value> values_;
  std::array<Record, kForms> records_;
  std::optional<std::pair<Form, int64_t>> tried_;  // The move's first permutation, and when it began.
};

}  // namespace tauten::local
