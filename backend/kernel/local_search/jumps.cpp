#include "local_search/jumps.hpp"

#include <bit>

namespace tauten::local {
namespace {

// An operand of a function has the factor 1 or -1.
Jump making(const Operand& operand, Value value) {
  return {operand.node, operand.factor * (value - operand.offset)};
}

}  // namespace

Jump Jumps::away(int32_t index) {
  const Node& node = network_[index];
  const auto width = static_cast<uint64_t>(node.high - node.low);
  if (width == 0) return {index, node.value};
  if (const auto holes = node.constants.size(); node.op == Op::Decision && holes > 2 && random_.below(2) == 0)
    return {index, node.constants[random_.below(holes)]};
  if (width <= 8 || random_.below(3) == 0) {
    const Value other = node.low + static_cast<Value>(random_.below(width));
    return {index, other + (other >= node.value ? 1 : 0)};
  }
  const auto step =
      static_cast<Value>(1 + random_.below(uint64_t{1} << random_.below(std::bit_width(width))));
  const bool rises = node.value == node.low || (node.value < node.high && random_.below(2) == 0);
  return {index, rises ? node.value + step : node.value - step};
}

bool Jumps::may_change(const Operand& operand) const {
  const Node& node = network_[operand.node];
  return node.low < node.high && !(node.op == Op::Decision && network_.is_touched(operand.node));
}

template <class Test>
const Operand* Jumps::any_operand(std::span<const Operand> operands, const Test& test) {
  constexpr size_t kDraws = 6;
  size_t place = 0;
  for (size_t tries = 0; !operands.empty() && tries < operands.size() + kDraws; ++tries) {
    place = tries < kDraws ? random_.below(operands.size()) : (place + 1 < operands.size() ? place + 1 : 0);
    ++network_.ticks;
    if (test(operands[place]) && may_change(operands[place])) return &operands[place];
  }
  return nullptr;
}

std::optional<Jump> Jumps::towards(Jump wish) {
  bool is_anything_else = false;
  while (network_[wish.node].op != Op::Decision) {
    const Node& node = network_[wish.node];
    Value raw = node.sign * (std::clamp(wish.value, node.low, node.high) - node.offset);
    if (node.is_test && raw > 0) {
      raw = std::clamp(node.raw, node.test_low, node.test_high);
    } else if (node.is_test) {
      const bool rises = node.test_low == -kLargest || (node.test_high < kLargest && random_.below(2) == 0);
      raw = rises ? node.test_high + 1 : node.test_low - 1;
    }
    is_anything_else = node.is_test && node.test_low == node.test_high && raw != node.test_low;
    const std::optional<Jump> next = through(node, raw);
    if (!next) return std::nullopt;
    wish = *next;
    network_.ticks += 4;
  }
  Value value = network_.nearest(wish.node, wish.value);
  if (is_anything_else || value == network_[wish.node].value)
    value = network_.nearest(wish.node, away(wish.node).value);
  return Jump{wish.node, value};
}

std::optional<Jump> Jumps::through(const Node& node, Value raw) {
  if (node.op == Op::Sum) return through_sum(node, raw - node.raw);
  if (node.op == Op::Element || node.op == Op::VariableElement) return through_element(node, raw);
  if (node.op == Op::Cumulative || node.op == Op::Disjunctive) {
    if (const std::optional<Jump> jump = through_resource(node)) return jump;
  }
  const bool is_lowering = node.op == Op::Maximum && raw < node.raw;
  const Operand* operand = any_operand(
      node.operands, [&](const Operand& each) { return !is_lowering || network_.value(each) > raw; });
  if (operand == nullptr) return std::nullopt;
  const Value own = network_.value(*operand);
  if (node.op == Op::Maximum) return making(*operand, raw);
  if (node.op == Op::Absolute) return making(*operand, own < 0 ? -raw : raw);
  if (node.op == Op::Outside && raw == 0 && !node.constants.empty())
    return making(*operand,
                  std::clamp(node.constants[random_.below(node.constants.size())], -kWidest, kWidest));
  if (node.op == Op::Product) {
    const Value other = network_.value(node.operands[operand == node.operands.data() ? 1 : 0]);
    if (other != 0 && raw / other != own) return making(*operand, raw / other);
  }
  return away(operand->node);
}

std::optional<Jump> Jumps::through_sum(const Node& node, Value change) {
  const auto rises = [&](const Operand& operand) { return (operand.factor > 0) == (change > 0); };
  const Operand* operand = any_operand(node.operands, [&](const Operand& each) {
    const Node& input = network_[each.node];
    if (!each.is_indicator) return input.value != (rises(each) ? input.high : input.low);
    return (input.value != each.offset) == rises(each) && input.low <= each.offset &&
           each.offset <= input.high;
  });
  if (operand == nullptr) return std::nullopt;
  if (operand->is_indicator)
    return rises(*operand) ? Jump{operand->node, operand->offset} : away(operand->node);
  const Value step = std::max<Value>(ceil_div(std::abs(change), std::abs(operand->factor)), 1);
  return Jump{operand->node, network_[operand->node].value + (rises(*operand) ? step : -step)};
}

// The best of some indices, or else the entry that is chosen now.
std::optional<Jump> Jumps::through_element(const Node& node, Value raw) {
  const Operand& index = node.operands[0];
  const bool is_constant = node.op == Op::Element;
  const Value count = is_constant ? std::ssize(node.constants) : std::ssize(node.operands) - 1;
  if (count == 0) return std::nullopt;
  const Value now = std::clamp<Value>(network_.value(index), 1, count);
  if (!is_constant && may_change(node.operands[now]) && (!may_change(index) || random_.below(2) == 0))
    return making(node.operands[now], raw);
  if (!may_change(index)) return std::nullopt;
  std::pair<Wide, Value> best{4 * Wide{kLargest}, now};
  const int64_t draws = int64_t{1} << random_.below(std::bit_width(static_cast<uint64_t>(count)));
  network_.ticks += draws;
  for (int64_t draw = 0; draw < draws; ++draw) {
    const Value place = 1 + static_cast<Value>(random_.below(count));
    const Value entry = is_constant ? node.constants[place - 1] : network_.value(node.operands[place]);
    // Going past the wish is no worse than meeting it, unless the wish is for just that value.
    const Wide miss = raw < node.raw ? Wide{entry} - raw : Wide{raw} - entry;
    if (place != now) best = std::min(best, {miss < 0 ? Wide{1} : 2 * miss, place});
  }
  return making(index, best.second);
}

// Puts one task just before or after another that it overlaps.
std::optional<Jump> Jumps::through_resource(const Node& node) {
  const size_t count = node.operands.size() / (node.op == Op::Cumulative ? 3 : 2);
  const std::span<const Operand> starts = node.operands.first(count);
  const auto duration = [&](const Operand& start) {
    return network_.value(node.operands[&start - starts.data() + count]);
  };
  const Operand* moved = any_operand(starts, [](const Operand& /*start*/) { return true; });
  if (moved == nullptr) return std::nullopt;
  const Operand* other = any_operand(starts, [&](const Operand& each) {
    const Value lead = network_.value(each) - network_.value(*moved);
    return &each != moved && lead < duration(*moved) && -lead < duration(each);
  });
  if (other == nullptr) return std::nullopt;
  return making(*moved,
                network_.value(*other) + (random_.below(2) == 0 ? duration(*other) : -duration(*moved)));
}

}  // namespace tauten::local
