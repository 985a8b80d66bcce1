// A network of binary relations as one bit matrix. Every value of every variable is a bit, and small domains
// share a word. A value's row holds the values that go with it, but only in the words that have a neighbour.
#pragma once

#include "core/bits.hpp"
#include "elimination/method.hpp"

namespace tauten::binary {

// Rows are padded to whole vector registers.
constexpr int kBlock = 4;

struct Field {
  int first_bit;
  int size;
  Word mask;               // Its part of each of its words.
  std::vector<int> words;  // That its rows cover, in increasing order, and then padding.
  std::vector<Word> rows;
  int most_conflicts = 0;  // While it has more values than this, it supports every value of its neighbours.
  int degree = 0;

  int first_word() const { return first_bit >> 6; }
  int end_word() const { return static_cast<int>(words_for(first_bit + size)); }
  const Word* row(int bit) const { return &rows[(bit - first_bit) * words.size()]; }
  Word* row(int bit) { return &rows[(bit - first_bit) * words.size()]; }
};

class Matrices {
 public:
  // No table may have more than two variables.
  Matrices(const elimination::Network& network, double most_bytes, int64_t& ticks);

  // Takes `other` out of the row of `bit`, if the row covers it.
  void forbid(int bit, int other);
  // Call after rows or domains have shrunk for good.
  void count_conflicts(int64_t& ticks);

  std::vector<Field> fields;
  std::vector<int> owners;     // By bit. A spare bit has the owner of the one before it.
  std::vector<int> conflicts;  // By bit: how many values it rules out.
  std::vector<Word> domains;   // The last word is always empty, and is what padding refers to.
  bool is_contradictory = false;

 private:
  void lay_out(const elimination::Network& network, double most_bytes);
  void add(const elimination::Network& network, const elimination::Network::Table& table);
};

}  // namespace tauten::binary
