// One solution of a binary network, or none.
//
// First it assumes each value in turn. One that fails goes, and the pairs that the others rule out are taken
// from the relations: conservative dual consistency (Lecoutre, Cardon and Vion, 2007). Then it searches with
// arc consistency, by weighted degree (Boussemart et al., 2004). Staying on the variable of the last conflict
// took eight times the nodes on dense random networks. A variable revises all its neighbours at once, in one
// vector operation for each value and 256 bits.
#pragma once

#include "binary/matrices.hpp"

namespace tauten::binary {

using elimination::Step;

struct Policy {
  double most_bytes;
  int64_t probing_ticks;  // For a round of assumptions that removes no value.
  int64_t first_run;      // In failures. Each run is twice the last, and teaches the next its weights.
  int restarts;           // They are few, since the nogoods are not kept.
};

class BitSearch final : public elimination::Method {
 public:
  BitSearch(elimination::Network given, const Policy& policy);

  Step step(int64_t tick_limit) override;
  // What `step` does, for it to compile once more with AVX2.
  Step advance(int64_t tick_limit);
  bool is_probing() const { return probed_ >= 0; }
  bool is_past_restarts() const { return !is_probing() && policy_.restarts <= 0; }
  // Once this search is past its restarts: hands the other branch of its first decision, if it has one, to an
  // idle search on the same network. Each is then exhausted when its own part is.
  bool share_with(BitSearch& other);

  int64_t removed_values = 0;
  int64_t removed_pairs = 0;

 private:
  struct Change {
    int word;
    Word before;
  };
  struct Choice {
    size_t mark;
    int bit;
  };

  int size_of(const Field& field) const;
  void enqueue(int variable, int size, bool has_shrunk);
  void narrow(int word, Word kept);
  bool note_changes(size_t mark);
  bool assign(int bit);
  bool refute(int bit);
  bool revise_neighbours(const Field& source);
  bool propagate();
  void undo(size_t mark);

  bool probe_next();
  void keep_pairs_of(int bit);
  int choose_variable();
  int choose_value(const Field& field) const;
  bool branch(int variable);
  void restart();
  void list_best(int /*variable*/, std::vector<int>& /*best*/) override {}

  Policy policy_;
  Matrices matrices_;
  std::vector<Change> trail_;  // Each change removes a value, so it has a bound.
  size_t changes_ = 0;
  std::vector<Choice> path_;
  std::vector<int> queue_;
  int waiting_ = 0;
  std::vector<int> queued_sizes_;  // 0 unless it is in the queue.
  std::vector<const Word*> rows_;
  std::vector<int64_t> weights_;
  int wiped_ = 0;
  int probed_ = 0;           // The next bit to assume, or -1 once the search has begun.
  int quiet_bits_ = 0;       // Assumed since the last removal.
  int64_t quiet_since_ = 0;  // In ticks.
  int64_t restart_at_;
  bool is_exhausted_ = false;
};

}  // namespace tauten::binary
