#include "binary/matrices.hpp"

namespace tauten::binary {

using elimination::Network;

Matrices::Matrices(const Network& network, double most_bytes, int64_t& ticks) {
  lay_out(network, most_bytes);
  for (const Network::Table& table : network.tables) {
    add(network, table);
    ticks += 10 + static_cast<int64_t>(network.span(table.scope)) / 8;
  }
  count_conflicts(ticks);
}

void Matrices::lay_out(const Network& network, double most_bytes) {
  int next = 0;
  for (const int size : network.sizes) {
    if ((next & 63) + size > 64) next = 64 * static_cast<int>(words_for(next));
    fields.push_back({next, size, size > 64 ? kAllBits : bits_up_to(size - 1) << (next & 63), {}, {}});
    next += size > 64 ? 64 * static_cast<int>(words_for(size)) : size;
  }
  const auto padding = static_cast<int>(words_for(next));
  domains.resize(padding + 1);
  owners.resize(64 * domains.size());
  for (const Network::Table& table : network.tables) {
    for (size_t side = 0; table.scope.size() == 2 && side < 2; ++side) {
      const Field& other = fields[table.scope[1 - side]];
      Field& field = fields[table.scope[side]];
      ++field.degree;
      for (int word = other.first_word(); word < other.end_word(); ++word) field.words.push_back(word);
    }
  }
  double bytes = 0;
  for (int variable = 0; variable < network.count(); ++variable) {
    Field& field = fields[variable];
    std::ranges::sort(field.words);
    field.words.erase(std::unique(field.words.begin(), field.words.end()), field.words.end());
    while (field.words.size() % kBlock != 0) field.words.push_back(padding);
    bytes += static_cast<double>(sizeof(Word) * field.words.size()) * field.size;
    if (bytes > most_bytes) throw elimination::TooLarge(2, bytes);
    // One word more, so that a variable without neighbours has a row to point at.
    field.rows.assign(field.size * field.words.size() + 1, kAllBits);
    for (int bit = field.first_bit; bit < field.first_bit + field.size; ++bit) set_bit(domains.data(), bit);
    std::fill(owners.begin() + field.first_bit, owners.begin() + 64 * field.end_word(), variable);
  }
}

void Matrices::add(const Network& network, const Network::Table& table) {
  const elimination::Weight* cost = &network.costs[table.start];
  if (table.scope.empty()) {
    is_contradictory |= *cost != 0;
    return;
  }
  Field& first = fields[table.scope[0]];
  if (table.scope.size() == 1) {
    for (int bit = first.first_bit; bit < first.first_bit + first.size; ++bit) {
      if (*cost++ != 0) domains[bit >> 6] &= ~bit_of(bit);
    }
    return;
  }
  Field& second = fields[table.scope[1]];
  // A variable's words are adjacent in a row.
  const auto offset = [](const Field& field, const Field& other) {
    return std::ranges::lower_bound(field.words, other.first_word()) - field.words.begin() -
           other.first_word();
  };
  const auto there = offset(first, second);
  const auto back = offset(second, first);
  for (int ours = first.first_bit; ours < first.first_bit + first.size; ++ours) {
    for (int theirs = second.first_bit; theirs < second.first_bit + second.size; ++theirs) {
      if (*cost++ == 0) continue;
      first.row(ours)[there + (theirs >> 6)] &= ~bit_of(theirs);
      second.row(theirs)[back + (ours >> 6)] &= ~bit_of(ours);
    }
  }
}

void Matrices::forbid(int bit, int other) {
  Field& field = fields[owners[bit]];
  const auto place = std::ranges::lower_bound(field.words, other >> 6);
  if (place != field.words.end() && *place == other >> 6)
    field.row(bit)[place - field.words.begin()] &= ~bit_of(other);
}

void Matrices::count_conflicts(int64_t& ticks) {
  conflicts.assign(owners.size(), 0);
  for (Field& field : fields) {
    std::vector<int> opponents(64 * field.words.size() + 1);
    for (int bit = field.first_bit; bit < field.first_bit + field.size; ++bit) {
      for (int place = 0; has_bit(domains.data(), bit) && place < std::ssize(field.words); ++place) {
        for (const int other : BitsOf(domains[field.words[place]] & ~field.row(bit)[place], place)) {
          ++opponents[other];
          ++conflicts[bit];
        }
      }
      ticks += (std::ssize(field.words) + conflicts[bit]) / 8;
    }
    field.most_conflicts = std::ranges::max(opponents);
  }
}

}  // namespace tauten::binary
