// result = max(x[i]), at bounds consistency, in linear time. Negated views give the minimum, and
// max(x, -x) the absolute value.
#include "constraints/posters.hpp"

namespace tauten {
namespace {

class Maximum final : public Propagator {
 public:
  Maximum(View result, std::vector<View> operands) : result_(result), operands_(std::move(operands)) {}

  void subscribe(Space& space) override {
    space.watch_bounds(result_, id());
    for (const View operand : operands_) space.watch_bounds(operand, id());
  }

  bool propagate(Space& space) override {
    space.ticks += 2 * std::ssize(operands_);
    size_t highest_min = 0;
    for (size_t i = 0; i < operands_.size(); ++i) {
      if (space.min(operands_[i]) > space.min(operands_[highest_min])) highest_min = i;
    }
    if (!push(space, result_, operands_[highest_min], reason(kRaiseResult, highest_min))) return false;
    Value highest = -kLargest;
    size_t candidate = 0;
    size_t candidates = 0;
    for (size_t i = 0; i < operands_.size(); ++i) {
      if (!push(space, -operands_[i], -result_, reason(kLowerOperand, i))) return false;
      highest = std::max(highest, space.max(operands_[i]));
      if (space.max(operands_[i]) < space.min(result_)) continue;
      candidate = i;
      ++candidates;
    }
    if (!space.set_max(result_, highest, reason(kLowerResult, 0))) return false;
    return candidates != 1 ||
           space.set_min(operands_[candidate], space.min(result_), reason(kRaiseOperand, candidate));
  }

  void explain(uint32_t payload, const Atom& needed, Explanation& out) override {
    const size_t which = payload / 4;
    const View operand = operands_[which];
    const auto bound_on = [&](View view) { return saturate(Wide{needed.value} + view.offset); };
    switch (payload % 4) {
      case kRaiseResult:
        out.add(at_least(operand, bound_on(result_)));
        break;
      case kLowerOperand:
        out.add(at_least(-result_, bound_on(-operand)));
        break;
      case kLowerResult:
        for (const View each : operands_) out.add(at_least(-each, bound_on(-result_)));
        break;
      default:
        explain_sole_candidate(which, bound_on(operand), out);
    }
  }

  std::optional<Push> push_behind(uint32_t payload, const Space& /*space*/,
                                  std::vector<Atom>& /*premises*/) const override {
    const View operand = operands_[payload / 4];
    return payload % 4 == kRaiseResult ? push_of(result_, operand) : push_of(-operand, -result_);
  }

 private:
  enum Inference : uint8_t { kRaiseResult, kLowerOperand, kLowerResult, kRaiseOperand };

  Reason reason(Inference inference, size_t operand) const { return because(4 * operand + inference); }

  bool push(Space& space, View target, View source, Reason why) const {
    return space.min(source) <= space.min(target) ||
           (space.set_min(target, space.min(source), why) &&
            space.creep().note(space, target.var, this, why.payload));
  }

  void explain_sole_candidate(size_t candidate, Value least, Explanation& out) const {
    for (size_t i = 0; i < operands_.size(); ++i) {
      if (i != candidate) least = std::max(least, out.max(operands_[i]) + 1);
    }
    out.add(at_least(result_, least));
    for (size_t i = 0; i < operands_.size(); ++i) {
      if (i != candidate) out.add(at_most(operands_[i], least - 1));
    }
  }

  View result_;
  std::vector<View> operands_;
};

void add_maximum(Space& space, View result, std::vector<View> operands) {
  space.require(!operands.empty());
  if (operands.empty()) return;
  if (operands.size() == 2 && operands[0] == -operands[1]) space.require(space.set_min(result, 0, kByModel));
  space.add<Maximum>(operands.size() <= 2 ? Cost::Binary : Cost::Linear, result, std::move(operands));
}

}  // namespace

void post_absolute(Builder& builder, const Row& row) {
  add_maximum(builder.space, row.view(1), {row.view(0), -row.view(0)});
}

void post_maximum(Builder& builder, const Row& row) { add_maximum(builder.space, row.view(0), row.views(1)); }

void post_minimum(Builder& builder, const Row& row) {
  std::vector<View> operands = row.views(1);
  for (View& operand : operands) operand = -operand;
  add_maximum(builder.space, -row.view(0), std::move(operands));
}

}  // namespace tauten
