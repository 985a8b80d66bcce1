#include "binary/search.hpp"

#include <array>
#include <limits>
#include <utility>

namespace tauten::binary {
namespace {

#if defined(__x86_64__) && defined(__GLIBC__)
[[gnu::flatten, gnu::target("avx2")]] Step advance_with_avx2(BitSearch& search, int64_t tick_limit) {
  return search.advance(tick_limit);
}
#endif

}  // namespace

BitSearch::BitSearch(elimination::Network given, const Policy& policy)
    : Method(std::move(given)),
      policy_(policy),
      matrices_(network, policy.most_bytes, ticks),
      trail_(matrices_.owners.size() + 1),
      queue_(network.count() + 1),
      queued_sizes_(network.count()),
      restart_at_(policy.first_run),
      is_exhausted_(matrices_.is_contradictory) {
  for (int variable = 0; variable < network.count(); ++variable) {
    const Field& field = matrices_.fields[variable];
    rows_.resize(std::max<size_t>(rows_.size(), field.size));
    weights_.push_back(1 + field.degree);
    is_exhausted_ |= size_of(field) == 0;
    enqueue(variable, std::max(size_of(field), 1), true);
  }
  is_exhausted_ = is_exhausted_ || !propagate();
  quiet_since_ = ticks;
}

int BitSearch::size_of(const Field& field) const {
  if (field.size <= 64) return std::popcount(matrices_.domains[field.first_word()] & field.mask);
  int size = 0;
  for (int word = field.first_word(); word < field.end_word(); ++word)
    size += std::popcount(matrices_.domains[word]);
  return size;
}

// Whether a variable waits is as good as random, so this has no branch.
void BitSearch::enqueue(int variable, int size, bool has_shrunk) {
  const int is_due =
      static_cast<int>(has_shrunk) & static_cast<int>(size <= matrices_.fields[variable].most_conflicts);
  int& queued = queued_sizes_[variable];
  queue_[waiting_] = variable;
  waiting_ += is_due & static_cast<int>(queued == 0);
  queued += is_due * (size - queued);
}

void BitSearch::narrow(int word, Word kept) {
  Word& domain = matrices_.domains[word];
  trail_[changes_] = {word, domain};
  changes_ += (domain & ~kept) != 0 ? 1 : 0;
  domain &= kept;
}

// Enqueues what has shrunk since the mark. Returns false if a domain is empty.
bool BitSearch::note_changes(size_t mark) {
  constexpr int kFewOwners = 3;
  ticks += 2 * static_cast<int64_t>(changes_ - mark);
  for (; mark < changes_; ++mark) {
    const auto [word, before] = trail_[mark];
    const int first = matrices_.owners[64 * word];
    const int last = matrices_.owners[64 * word + 63];
    Word lost = before & ~matrices_.domains[word];
    const auto survives = [&](int variable) {
      const Field& field = matrices_.fields[variable];
      const int size = size_of(field);
      wiped_ = variable;
      enqueue(variable, size, (lost & field.mask) != 0);
      lost &= ~field.mask;
      return size != 0;
    };
    for (int variable = first; last - first < kFewOwners && variable <= last; ++variable) {
      if (!survives(variable)) return false;
    }
    while (lost != 0) {
      if (!survives(matrices_.owners[64 * word + std::countr_zero(lost)])) return false;
    }
  }
  return true;
}

bool BitSearch::assign(int bit) {
  const Field& field = matrices_.fields[matrices_.owners[bit]];
  for (int word = field.first_word(); word < field.end_word(); ++word)
    narrow(word, ~field.mask | (word == bit >> 6 ? bit_of(bit) : 0));
  enqueue(matrices_.owners[bit], 1, true);
  return propagate();
}

bool BitSearch::refute(int bit) {
  const size_t mark = changes_;
  narrow(bit >> 6, ~bit_of(bit));
  return note_changes(mark) && propagate();
}

bool BitSearch::revise_neighbours(const Field& source) {
  const Word** const rows = rows_.data();
  int count = 0;
  for (int word = source.first_word(); word < source.end_word(); ++word) {
    for (const int bit : BitsOf(matrices_.domains[word] & source.mask, word)) rows[count++] = source.row(bit);
  }
  const auto width = std::ssize(source.words);
  const size_t mark = changes_;
  ticks += 4 + width * (4 + count) / 16;
  for (int64_t block = 0; block < width; block += kBlock) {
    std::array<Word, kBlock> supported{};
    for (int i = 0; i < count; ++i) {
      for (int k = 0; k < kBlock; ++k) supported[k] |= rows[i][block + k];
    }
    for (int k = 0; k < kBlock; ++k) narrow(source.words[block + k], supported[k]);
  }
  return note_changes(mark);
}

// A small domain goes first, since it removes most.
bool BitSearch::propagate() {
  constexpr int kLookedAt = 24;
  while (waiting_ > 0) {
    int64_t least = std::numeric_limits<int64_t>::max();
    for (int place = std::max(waiting_ - kLookedAt, 0); place < waiting_; ++place)
      least = std::min(least, int64_t{queued_sizes_[queue_[place]]} << 32 | place);
    const int source = std::exchange(queue_[static_cast<uint32_t>(least)], queue_[--waiting_]);
    queued_sizes_[source] = 0;
    if (revise_neighbours(matrices_.fields[source])) continue;
    ++weights_[source];
    ++weights_[wiped_];
    while (waiting_ > 0) queued_sizes_[queue_[--waiting_]] = 0;
    return false;
  }
  return true;
}

void BitSearch::undo(size_t mark) {
  for (; changes_ > mark; --changes_)
    matrices_.domains[trail_[changes_ - 1].word] = trail_[changes_ - 1].before;
}

// Returns false once the network is refuted.
bool BitSearch::probe_next() {
  const auto bit_count = static_cast<int>(matrices_.owners.size());
  if (++quiet_bits_ > bit_count || ticks - quiet_since_ > policy_.probing_ticks) {
    probed_ = -1;
    matrices_.count_conflicts(ticks);
    for (int variable = 0; variable < network.count(); ++variable)
      enqueue(variable, size_of(matrices_.fields[variable]), true);
    return propagate();
  }
  const int bit = std::exchange(probed_, (probed_ + 1) % bit_count);
  if (!has_bit(matrices_.domains.data(), bit)) return true;
  changes_ = 0;
  const bool survives = assign(bit);
  if (survives) keep_pairs_of(bit);
  undo(0);
  if (survives) return true;
  ++removed_values;
  quiet_bits_ = 0;
  quiet_since_ = ticks;
  return refute(bit);
}

// At the fixpoint of assuming it.
void BitSearch::keep_pairs_of(int bit) {
  Field& field = matrices_.fields[matrices_.owners[bit]];
  for (const auto& [word, before] : std::span(trail_).first(changes_)) {
    const auto place = std::ranges::lower_bound(field.words, word);
    ticks += 2;
    if (place == field.words.end() || *place != word) continue;
    Word& allowed = field.row(bit)[place - field.words.begin()];
    for (const int other : BitsOf(allowed & before & ~matrices_.domains[word], word)) {
      if (matrices_.owners[other] == matrices_.owners[bit]) continue;
      allowed &= ~bit_of(other);
      matrices_.forbid(other, bit);
      ++removed_pairs;
      ++ticks;
    }
  }
}

// -1 if all are fixed.
int BitSearch::choose_variable() {
  int chosen = -1;
  int64_t best_size = 1;
  int64_t best_weight = 0;
  for (int variable = 0; variable < network.count(); ++variable) {
    const int size = size_of(matrices_.fields[variable]);
    if (size == 1 || size * best_weight >= best_size * weights_[variable]) continue;
    chosen = variable;
    best_size = size;
    best_weight = weights_[variable];
  }
  ticks += 4 + network.count() / 4;
  return chosen;
}

int BitSearch::choose_value(const Field& field) const {
  int chosen = -1;
  for (int word = field.first_word(); word < field.end_word(); ++word) {
    for (const int bit : BitsOf(matrices_.domains[word] & field.mask, word)) {
      if (chosen < 0 || matrices_.conflicts[bit] < matrices_.conflicts[chosen]) chosen = bit;
    }
  }
  return chosen;
}

// Returns false once the tree is exhausted.
bool BitSearch::branch(int variable) {
  path_.push_back({changes_, choose_value(matrices_.fields[variable])});
  ++nodes;
  bool is_consistent = assign(path_.back().bit);
  while (!is_consistent) {
    ++failures;
    if (path_.empty()) return false;
    const Choice choice = path_.back();
    path_.pop_back();
    undo(choice.mark);
    ++nodes;
    is_consistent = refute(choice.bit);
  }
  return true;
}

void BitSearch::restart() {
  if (!path_.empty()) undo(path_[0].mark);
  path_.clear();
  restart_at_ = --policy_.restarts > 0 ? 2 * failures : std::numeric_limits<int64_t>::max();
}

bool BitSearch::share_with(BitSearch& other) {
  if (path_.empty() || is_exhausted_) return false;
  // What probing takes from the relations must hold in every part.
  while (other.is_probing() && other.probe_next()) {
  }
  const Choice first = path_.front();
  path_.erase(path_.begin());
  std::ranges::copy(matrices_.domains, other.matrices_.domains.begin());
  for (size_t change = changes_; change-- > first.mark;)
    other.matrices_.domains[trail_[change].word] = trail_[change].before;
  other.weights_ = weights_;
  other.path_.clear();
  other.changes_ = 0;
  other.restart_at_ = restart_at_;
  other.policy_.restarts = 0;
  for (int variable = 0; variable < network.count(); ++variable)
    other.enqueue(variable, other.size_of(matrices_.fields[variable]), true);
  other.is_exhausted_ = !other.refute(first.bit);
  return true;
}

Step BitSearch::advance(int64_t tick_limit) {
  while (!is_exhausted_) {
    if (ticks > tick_limit) return Step::Paused;
    if (is_probing()) {
      is_exhausted_ = !probe_next();
    } else if (failures >= restart_at_) {
      restart();
    } else if (const int variable = choose_variable(); variable >= 0) {
      is_exhausted_ = !branch(variable);
    } else {
      for (int each = 0; each < network.count(); ++each)
        values[each] = choose_value(matrices_.fields[each]) - matrices_.fields[each].first_bit;
      return Step::Solution;
    }
  }
  return Step::Exhausted;
}

Step BitSearch::step(int64_t tick_limit) {
#if defined(__x86_64__) && defined(__GLIBC__)
  if (__builtin_cpu_supports("avx2")) return advance_with_avx2(*this, tick_limit);
#endif
  return advance(tick_limit);
}

}  // namespace tauten::binary
