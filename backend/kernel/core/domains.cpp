#include "core/domains.hpp"

namespace tauten {

Word Domains::holes_from(View x, Value first) const {
  if (!has(x.var, kDenseHoles)) return 0;
  const BitSet& bits = bits_of(x.var);
  const Value start = (is_negated(x.var) ? x.offset - first - 63 : first - x.offset) - bits.origin;
  const auto holes = [&](Value index) {
    return index < 0 || index >= bits.word_count ? 0 : ~bits.words()[index];
  };
  const Word found = holes(start >> 6) >> (start & 63) | holes((start >> 6) + 1) << 1 << (63 - (start & 63));
  if (!is_negated(x.var)) return found;
  Word mirrored = 0;
  for (const int32_t bit : BitsOf(found)) mirrored |= bit_of(63 - bit);
  return mirrored;
}

uint64_t Domains::size(View x) const {
  const Var var = positive(x.var);
  const Value low = lower_[var];
  const Value high = -lower_[flip(var)];
  uint64_t count = static_cast<uint64_t>(high) - static_cast<uint64_t>(low) + 1;
  if (!has_holes(var)) return count;
  if (has(var, kDenseHoles)) {
    const BitSet& bits = bits_of(var);
    count = 0;
    const auto last = static_cast<int32_t>((high - bits.origin) >> 6);
    for (auto index = static_cast<int32_t>((low - bits.origin) >> 6); index <= last; ++index) {
      count += std::popcount(word(var, index));
    }
    return count;
  }
  ticks += std::ssize(channels_of(var));
  for (const Channel& channel : channels_from(var, low)) {
    if (channel.value > high) break;
    if (channel.equal != kNone && is_false(channel.equal) && find_gap(var, channel.value) == nullptr) --count;
  }
  for (const Gap& gap : gaps_of(var)) {
    if (gap.low > low && gap.high < high) count -= static_cast<uint64_t>(Wide{gap.high} - gap.low + 1);
  }
  return count;
}

std::vector<std::array<Value, 2>> Domains::ranges(View x) const {
  // A range ends just before a hole. In a large domain, only a gap or a channel can begin one.
  ticks += (has_bits(x.var) ? 64 * word_count(x.var) : 0) + 8 * std::ssize(channels_of(x.var));
  std::vector<Value> ends{max(x)};
  const auto consider = [&](Value inner) {
    const Value hole = (is_negated(x.var) ? -inner : inner) + x.offset;
    if (hole > min(x) && hole < max(x) && contains(x, hole - 1) && !contains(x, hole))
      ends.push_back(hole - 1);
  };
  if (has(x.var, kDenseHoles)) {
    for (Value bit = 0; bit < bits_of(x.var).width; ++bit) consider(origin(x.var) + bit);
  } else {
    for (const Channel& channel : channels_of(x.var)) consider(channel.value);
    for (const Gap& gap : gaps_of(x.var)) consider(is_negated(x.var) ? gap.high : gap.low);
  }
  std::ranges::sort(ends);
  std::vector<std::array<Value, 2>> found;
  for (const Value end : ends) {
    if (found.empty() || end != found.back()[1])
      found.push_back({found.empty() ? min(x) : next_member(x, found.back()[1] + 1), end});
  }
  return found;
}

bool Domains::is_true(const Atom& atom) const {
  const View x{atom.var};
  if (atom.relation == Relation::AtLeast) return min(x) >= atom.value;
  if (atom.relation == Relation::Differs) return !contains(x, atom.value);
  return is_fixed(x) && min(x) == atom.value;
}

const Domains::Gap* Domains::find_gap(Var var, Value value) const {
  const std::span<const Gap> gaps = gaps_of(var);
  const auto gap = std::ranges::lower_bound(gaps, value, {}, &Gap::high);
  return gap != gaps.end() && gap->low <= value ? &*gap : nullptr;
}

// Walks the gaps and the channels side by side, upwards or, for a negation, downwards.
Value Domains::skip_sparse_holes(Var var, Value value) const {
  const std::span<const Gap> gaps = gaps_of(var);
  const std::span<const Channel> channels = channels_of(var);
  const Value step = is_negated(var) ? -1 : 1;
  Value at = step * value;
  auto gap = std::ranges::lower_bound(gaps, at, {}, &Gap::high) - gaps.begin();
  auto channel = static_cast<ptrdiff_t>(first_channel_from(channels, at));
  if (step < 0) {
    gap = std::min(gap, std::ssize(gaps) - 1);
    channel = std::min(channel, std::ssize(channels) - 1);
  }
  const auto is_in = [](ptrdiff_t place, const auto& items) {
    return place >= 0 && place < std::ssize(items);
  };
  const auto is_passed = [&](Value end) { return step > 0 ? end < at : end > at; };
  for (;; at += step) {
    ++ticks;
    while (is_in(gap, gaps) && is_passed(step > 0 ? gaps[gap].high : gaps[gap].low)) gap += step;
    if (is_in(gap, gaps) && gaps[gap].low <= at && at <= gaps[gap].high) {
      at = step > 0 ? gaps[gap].high : gaps[gap].low;
      continue;
    }
    while (is_in(channel, channels) && is_passed(channels[channel].value)) channel += step;
    if (!is_in(channel, channels) || channels[channel].value != at || channels[channel].equal == kNone ||
        !is_false(channels[channel].equal))
      return step * at;
  }
}

Value Domains::skip_holes(Var var, Value value) const {
  if (!has(var, kDenseHoles)) return skip_sparse_holes(var, value);
  const BitSet& bits = bits_of(var);
  const Value position = (is_negated(var) ? -value : value) - bits.origin;
  Value index = position >> 6;
  if (is_negated(var)) {
    Word members = bits.words()[index] & bits_up_to(position);
    while (members == 0) members = bits.words()[--index];
    return -(bits.origin + index * 64 + 63 - std::countl_zero(members));
  }
  Word members = bits.words()[index] & bits_from(position);
  while (members == 0) members = bits.words()[++index];
  return bits.origin + index * 64 + std::countr_zero(members);
}

size_t Domains::first_channel_from(std::span<const Channel> channels, Value value) {
  if (channels.empty() || value <= channels.front().value) return 0;
  // Values are distinct, so this is as far in as it can be, and is exact when no value lacks a channel.
  const uint64_t distance = static_cast<uint64_t>(value) - static_cast<uint64_t>(channels.front().value);
  size_t count = std::min<uint64_t>(distance, channels.size());
  if (channels[count - 1].value < value) return count;
  size_t first = 0;
  while (count > 1) {
    const size_t half = count / 2;
    first += channels[first + half - 1].value < value ? half : 0;
    count -= half;
  }
  return first;
}

const Domains::Channel* Domains::find_channel(Var var, Value value) const {
  const std::span<const Channel> channels = channels_of(var);
  const size_t position = first_channel_from(channels, value);
  return position < channels.size() && channels[position].value == value ? &channels[position] : nullptr;
}

bool Domains::is_literal_hole(Var var, Value value) const {
  const Channel* channel = find_channel(var, value);
  return channel != nullptr && channel->equal != kNone && is_false(channel->equal);
}

Lit Domains::find_literal(const Atom& atom) const {
  const View x{atom.var};
  if (atom.relation == Relation::AtLeast) {
    if (atom.value <= root_min(x)) return kTrue;
    if (atom.value > root_max(x)) return kFalse;
    if (is_boolean(atom.var)) return atom.var;
    const Channel* channel = find_channel(atom.var, is_negated(atom.var) ? 1 - atom.value : atom.value);
    return channel == nullptr || channel->at_least == kNone ? kNone : channel->at_least ^ (atom.var & 1);
  }
  const int sign = atom.relation == Relation::Differs ? 1 : 0;
  if (atom.value < root_min(x) || atom.value > root_max(x)) return kFalse ^ sign;
  if (is_boolean(atom.var)) return (atom.value == 1 ? atom.var : flip(atom.var)) ^ sign;
  const Channel* channel = find_channel(atom.var, atom.value);
  return channel == nullptr || channel->equal == kNone ? kNone : channel->equal ^ sign;
}

}  // namespace tauten
