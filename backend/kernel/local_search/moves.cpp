#include "local_search/moves.hpp"

#include <numeric>
#include <set>
#include <utility>

namespace tauten::local {

Moves::Moves(Network& network, Random& random, std::vector<Group> groups)
    : network_(network),
      random_(random),
      groups_(std::move(groups)),
      seats_(network.size()),
      peers_(network.decisions().begin(), network.decisions().end()) {
  for (int32_t group = 0; group < std::ssize(groups_); ++group) {
    for (int32_t place = 0; const Operand& member : groups_[group].members)
      seats_[member.node] = {group, place++};
  }
  const auto range = [&](int32_t node) { return std::pair{network[node].low, network[node].high}; };
  std::ranges::stable_sort(peers_, {}, range);
  for (const int32_t node : peers_) {
    const auto alike = std::ranges::equal_range(peers_, range(node), {}, range);
    seats_[node].first_peer = static_cast<int32_t>(alike.begin() - peers_.begin());
    seats_[node].peer_count = static_cast<int32_t>(alike.size());
  }
  for (int32_t node = 0; node < network.size(); ++node) has_tables_ |= network[node].op == Op::Table;
}

std::vector<Value> Moves::start() {
  constexpr Value kNarrow = 256;
  std::vector<Value> values(network_.size());
  const auto draw = [&](const Node& node) {
    return node.low + static_cast<Value>(random_.below(node.high - node.low + 1));
  };
  for (const int32_t index : network_.decisions()) {
    const Node& node = network_[index];
    // Booleans and amounts are mostly zero.
    if (node.high - node.low > 1 && node.high - node.low < kNarrow) values[index] = draw(node);
  }
  for (const auto& [members, is_tour] : groups_) {
    std::vector<size_t> order(members.size());
    for (size_t i = 0; i < order.size(); ++i) order[i] = std::exchange(order[random_.below(i + 1)], i);
    const auto width = [&](size_t i) {
      return network_[members[i].node].high - network_[members[i].node].low;
    };
    if (!is_tour) std::ranges::stable_sort(order, {}, width);
    std::set<Value> taken;
    for (size_t i = 0; i < order.size(); ++i) {
      const Operand& member = members[order[i]];
      const Node& node = network_[member.node];
      Value& own = values[member.node] = draw(node);
      for (size_t tries = 0; tries < members.size() && taken.contains(member.factor * own + member.offset);
           ++tries)
        own = own < node.high ? own + 1 : node.low;
      taken.insert(member.factor * own + member.offset);
      if (is_tour) own = member.factor * (static_cast<Value>(order[(i + 1) % order.size()]) - member.offset);
    }
  }
  return values;
}

bool Moves::make(Jump jump) {
  const Seat& seat = seats_[jump.node];
  bool is_made = true;
  // Now and then a lone change, since a group may have started out violated.
  if (seat.group != kNone && (network_.violated().empty() || random_.below(16) != 0)) {
    const auto& [members, is_tour] = groups_[seat.group];
    const Value value = members[seat.place].factor * jump.value + members[seat.place].offset;
    values_.clear();
    for (const Operand& member : members) values_.push_back(network_.value(member));
    network_.ticks += std::ssize(members) / 2;
    is_made = is_tour ? splice(members, seat.place, value) : permute(members, seat.place, value);
  } else if (random_.below(3) != 0 || !exchange(jump)) {
    network_.set(jump.node, jump.value);
  }
  network_.settle();
  if (is_made && has_tables_) repair_tables();
  return is_made;
}

// Each form gets time by its recent gains for a tick.
Moves::Form Moves::draw_form() {
  if (tried_) return kSwap;
  std::array<double, kForms> totals{};
  double total = 0;
  for (size_t form = 0; form < kForms; ++form) {
    const Record& record = records_[form];
    totals[form] = total += record.gains * record.uses / (record.ticks * record.ticks);
  }
  const auto form =
      static_cast<Form>(std::ranges::lower_bound(totals, total * random_.share()) - totals.begin());
  tried_ = {form, network_.ticks};
  return form;
}

void Moves::learn(bool has_paid) {
  constexpr double kMemory = 0.999;
  constexpr double kBenefitOfDoubt = 0.001;
  if (!tried_) return;
  Record& record = records_[tried_->first];
  record = {kMemory * record.gains + (has_paid ? 1 : kBenefitOfDoubt),
            kMemory * record.ticks + static_cast<double>(network_.ticks - tried_->second),
            kMemory * record.uses + 1};
  tried_.reset();
}

bool Moves::put(const Operand& member, Value value) {
  const Value own = member.factor * (value - member.offset);
  if (own == network_[member.node].value) return true;
  if (network_[member.node].op != Op::Decision || network_.nearest(member.node, own) != own) return false;
  network_.set(member.node, own);
  return true;
}

bool Moves::permute(std::span<const Operand> members, size_t place, Value value) {
  const size_t holder = std::ranges::find(values_, value) - values_.begin();
  if (holder == members.size()) return put(members[place], value);
  const auto first = values_.begin() + std::ptrdiff_t(std::min(place, holder));
  const auto last = values_.begin() + std::ptrdiff_t(std::max(place, holder)) + 1;
  const Value before = values_[place];
  const Form form = draw_form();
  if (form == kSwap) return put(members[place], value) && put(members[holder], before);
  switch (form) {
    case kReversal:
      std::reverse(first, last);
      break;
    case kRotation:
      std::rotate(first, holder > place ? last - 1 : first + 1, last);
      break;
    default:  // The same shift, where the values are the positions.
      for (Value& each : values_) {
        if (std::min(before, value) <= each && each <= std::max(before, value))
          each += before < value ? -1 : 1;
      }
      values_[place] = value;
  }
  for (size_t i = 0; i < members.size(); ++i) {
    if (!put(members[i], values_[i])) return false;
  }
  return true;
}

// Makes `to` follow `from`.
bool Moves::splice(std::span<const Operand> members, Value from, Value to) {
  const Value count = std::ssize(members);
  const std::vector<Value>& next = values_;
  const auto before = [&](Value node) { return std::ranges::find(next, node) - next.begin(); };
  const auto link = [&](Value tail, Value head) { return tail < count && put(members[tail], head); };
  if (to < 0 || to >= count ||
      std::ranges::any_of(next, [&](Value node) { return node < 0 || node >= count; }))
    return link(from, to);
  if (to == from) return link(before(from), next[from]) && link(from, from);
  if (next[to] == to) {
    if (next[from] == from || random_.below(2) == 0) return link(to, next[from]) && link(from, to);
    // It takes the place of the next stop.
    return link(to, next[next[from]]) && link(next[from], next[from]) && link(from, to);
  }
  if (next[from] == from) return link(before(to), from) && link(from, to);
  if (random_.below(3) == 0) {
    Value steps = 0;
    Value head = next[to];
    for (Value node = next[from]; head != to && steps < count;
         head = std::exchange(node, next[node]), ++steps) {
      if (!link(node, head)) return false;
    }
    return link(from, to);
  }
  Value last = to;
  for (uint64_t more = random_.below(random_.below(4) == 0 ? count : 3); more > 0 && next[last] != from;
       --more)
    last = next[last];
  return link(before(to), next[last]) && link(last, next[from]) && link(from, to);
}

// With a decision of the same range that has the value now, more likely a near one. That keeps any counts.
bool Moves::exchange(Jump jump) {
  constexpr int kDraws = 8;
  constexpr uint64_t kNear = 16;
  const Seat& seat = seats_[jump.node];
  const std::span<const int32_t> peers = std::span(peers_).subspan(seat.first_peer, seat.peer_count);
  const size_t own = std::ranges::lower_bound(peers, jump.node) - peers.begin();
  const Value before = network_[jump.node].value;
  for (int draw = 0; draw < kDraws && peers.size() > 1; ++draw) {
    const size_t shift =
        draw % 2 == 0 ? random_.below(peers.size()) : kNear * (peers.size() - 1) + random_.below(2 * kNear);
    const int32_t peer = peers[(own + shift) % peers.size()];
    const Value value = network_[peer].value;
    if (value == before || (value != jump.value && draw < kDraws - 2) || network_.is_touched(peer) ||
        seats_[peer].group != kNone || network_.nearest(peer, before) != before ||
        network_.nearest(jump.node, value) != value)
      continue;
    network_.set(jump.node, value);
    network_.set(peer, before);
    return true;
  }
  return false;
}

void Moves::repair_tables() {
  constexpr int kMostRepairs = 200;
  size_t place = 0;
  for (int repairs = 0; place < network_.trail().size() && repairs < kMostRepairs; ++place) {
    const Node& node = network_[network_.trail()[place].node];
    if (node.op != Op::Table || node.violation == 0) continue;
    if (!take_nearest_row(node) && repairs > 0) return;
    network_.settle();
    ++repairs;
  }
}

// Of the rows that agree with what the move has changed, and with what is defined. A change counts for as
// many constraints as it touches, so an automaton changes its states before its symbols.
bool Moves::take_nearest_row(const Node& table) {
  constexpr size_t kMostRows = 64;
  constexpr size_t kImpossible = size_t{1} << 40;
  const size_t arity = table.operands.size();
  const auto is_pinned = [&](const Operand& operand) {
    const Node& node = network_[operand.node];
    return node.op != Op::Decision || node.low == node.high || network_.is_touched(operand.node);
  };
  const RowOrders& orders = network_.row_orders(table);
  std::span<const int32_t> rows = orders[0];
  // In the first order, each pinned column of a leading run narrows the rows further.
  std::span<const int32_t> by_prefix = orders[0];
  bool is_prefix = true;
  for (size_t column = 0; column < arity; ++column) {
    is_prefix &= is_pinned(table.operands[column]);
    if (!is_pinned(table.operands[column])) continue;
    const std::span<const int32_t> found = std::ranges::equal_range(
        is_prefix ? by_prefix : orders[column], network_.value(table.operands[column]), {},
        [&](int32_t row) { return table.constants[row * arity + column]; });
    if (is_prefix) by_prefix = found;
    if (found.size() < rows.size()) rows = found;
  }
  std::pair<size_t, const Value*> best{kImpossible, nullptr};
  const size_t first = random_.below(rows.size());
  for (size_t i = 0; i < std::min(rows.size(), kMostRows) && best.first > 1; ++i) {
    const Value* row = &table.constants[rows[(first + i) % rows.size()] * arity];
    size_t changes = 0;
    for (size_t column = 0; column < arity; ++column) {
      const Operand& operand = table.operands[column];
      if (network_.value(operand) == row[column]) continue;
      const Wide own = operand.factor * (Wide{row[column]} - operand.offset);
      const bool is_allowed = !is_pinned(operand) && network_.nearest(operand.node, saturate(own)) == own;
      changes += is_allowed ? network_.user_count(operand.node) : kImpossible;
    }
    network_.ticks += std::ssize(table.operands);
    if (changes < best.first) best = {changes, row};
  }
  for (size_t column = 0; column < arity && best.second != nullptr; ++column)
    put(table.operands[column], best.second[column]);
  return best.second != nullptr;
}

}  // namespace tauten::local
