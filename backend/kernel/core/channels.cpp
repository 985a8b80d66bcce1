// The literals that stand for atoms on integers: making them, keeping them true, and recycling them.
#include "core/store.hpp"

namespace tauten {
namespace {

// Channels hold `x >= value` and `x = value`. Every other atom is the negation of one of those.
bool is_channel_form(const Atom& atom) { return atom.relation != Relation::Differs && !is_negated(atom.var); }

}  // namespace

void Store::settle_channels(Var var, Value before, int32_t event) {
  const std::vector<Channel>& channels = interiors_[index_of(var)].channels;
  const bool rising = !is_negated(var);
  const Value low = rising ? before : -lower_[var];
  const Value high = rising ? lower_[var] : -before;
  const Value survivor = rising ? high : low;
  for (const Channel& channel : std::span(channels).subspan(first_channel_from(channels, low))) {
    if (channel.value > high) break;
    if (channel.at_least != kNone && channel.value > low)
      mark_true(rising ? channel.at_least : flip(channel.at_least), event);
    if (channel.equal != kNone && channel.value != survivor && is_open(channel.equal))
      mark_true(flip(channel.equal), event);
  }
}

void Store::attach(Lit lit, const Atom& atom) {
  const Atom form = is_channel_form(atom) ? atom : negation(atom);
  std::vector<Channel>& channels = interiors_[index_of(atom.var)].channels;
  auto channel = channels.begin() + static_cast<ptrdiff_t>(first_channel_from(channels, form.value));
  if (channel == channels.end() || channel->value != form.value)
    channel = channels.insert(channel, {form.value});
  (form.relation == Relation::Equal ? channel->equal : channel->at_least) =
      is_channel_form(atom) ? lit : flip(lit);
  traits_[index_of(atom.var)] |= kHasChannels;
  traits_[index_of(lit)] |= kChannelled;
  meanings_[lit] = atom;
  meanings_[flip(lit)] = negation(atom);
}

Lit Store::literal(const Atom& atom) {
  Lit lit = find_literal(atom);
  if (lit != kNone) return lit;
  const bool is_settled = is_true(atom) || is_true(negation(atom));
  const int sign = is_true(atom) ? 0 : 1;
  const int32_t event = is_settled ? cause(sign == 0 ? atom : negation(atom)) : kNone;
  if (is_settled && event == kNone && (learning_ || level_ == 0)) return kTrue ^ sign;
  if (recycled_.empty()) {
    lit = add_variable(0, 1);
  } else {
    lit = recycled_.back();
    recycled_.pop_back();
  }
  traits_[index_of(lit)] = kBoolean | kRecyclable;
  attach(lit, atom);
  if (is_settled) {
    // Without learning there are no events, so callers ask only for open atoms below the root.
    mark_true(lit ^ sign, event);
    literals_.pop_back();
    levels_[events_[event].level - 1].late_literals.push_back(lit ^ sign);
  }
  return lit;
}

Lit Store::pinned_literal(const Atom& atom) {
  const Lit lit = literal(atom);
  traits_[index_of(lit)] &= ~kRecyclable;
  return lit;
}

bool Store::channel(Lit lit, const Atom& atom) {
  if (is_channelled(lit) || !is_open(lit) || find_literal(atom) != kNone) return false;
  if (is_true(atom) || is_true(negation(atom))) return false;
  attach(lit, atom);
  return true;
}

void Store::recycle_literals(const std::vector<uint8_t>& in_use) {
  const auto release = [&](Lit& lit) {
    if (lit == kNone || !has(lit, kRecyclable) || in_use[index_of(lit)] != 0 || !is_open(lit)) return;
    traits_[index_of(lit)] = kBoolean | kRecycled;
    recycled_.push_back(positive(lit));
    lit = kNone;
  };
  for (Var var = 0; var < 2 * variable_count(); var += 2) {
    if (!has(var, kHasChannels) || keeps_literals(var)) continue;
    std::vector<Channel>& channels = interiors_[index_of(var)].channels;
    for (Channel& channel : channels) {
      release(channel.at_least);
      release(channel.equal);
    }
    std::erase_if(channels,
                  [](const Channel& channel) { return channel.at_least == kNone && channel.equal == kNone; });
  }
}

}  // namespace tauten
