// Reals that equal one of several: the greater or lesser of two, and an element. By bounds, in linear time.
//
// A maximum comes with the difference of its operands, so that one split, at zero, makes it linear.
#include "constraints/posters.hpp"

namespace tauten::real {
namespace {

Residual difference_of(const Operand& x, const Operand& y, const Point& point, bool is_equation) {
  return {
      {{y, -1}, {x, 1}}, point[x] - point[y], std::max(scale_of(point[x]), std::abs(point[y])), is_equation};
}

class Greater final : public Constraint {
 public:
  Greater(Reals& reals, const Operand& x, const Operand& y, const Operand& lead, const Operand& result)
      : Constraint(reals), x_(x), y_(y), lead_(lead), result_(result) {}

  void subscribe(Space& space) override {
    for (const Operand& each : {x_, y_, lead_, result_}) space.watch_bounds(each.view, id());
  }

  bool propagate(Space& /*space*/) override {
    const Interval greater{std::max(bounds(x_).low, bounds(y_).low),
                           std::max(bounds(x_).high, bounds(y_).high)};
    return narrow(result_, greater, {x_, y_}) && follow(x_, y_, lead_) && follow(y_, x_, -lead_);
  }

  void state(std::vector<Row>& rows) override {
    for (const Operand& each : {x_, y_}) rows.push_back({{{result_, 1}, {each, -1}}, kNonNegative});
  }

  void separate(const Point& point, std::vector<Row>& rows) const override {
    const Interval lead = bounds(lead_);
    if (!lead.straddles_zero()) {
      offer(point, {{result_, 1}, {lead.low < 0 ? y_ : x_, -1}}, -kNonNegative, {lead_}, rows);
    } else if (lead.is_finite()) {
      const double slope = lead.high / lead.width();
      const double side = -slope * lead.low + kNoise * lead.width();
      offer(point, {{result_, 1}, {y_, -1}, {lead_, -slope}}, {-kEndless, side}, {lead_}, rows);
    }
  }

  void linearise(const Point& point, std::vector<Residual>& residuals) const override {
    const bool leads = point[x_] > point[y_];
    residuals.push_back(difference_of(x_, result_, point, leads));
    residuals.push_back(difference_of(y_, result_, point, !leads));
    // It has no slope in the other operand, but depends on it.
    residuals[residuals.size() - (leads ? 2 : 1)].slopes.push_back({leads ? y_ : x_, 0});
  }

  std::vector<Operand> arguments() const override { return {lead_}; }
  bool is_kinked() const override { return true; }

 private:
  bool follow(const Operand& own, const Operand& other, const Operand& lead) const {
    if (!narrow(own, {-kEndless, bounds(result_).high}, {result_})) return false;
    if (above(bounds(other).high) < bounds(result_).low && !narrow(lead, kNonNegative, {other, result_}))
      return false;
    return bounds(lead).low < 0 ||
           (narrow(own, bounds(result_), {lead, result_}) && narrow(result_, bounds(own), {lead, own}));
  }

  Operand x_;
  Operand y_;
  Operand lead_;  // x - y
  Operand result_;
};

class Selected final : public Constraint {
 public:
  Selected(Reals& reals, View place, std::vector<Operand> entries, const Operand& result)
      : Constraint(reals), place_(place), entries_(std::move(entries)), result_(result) {}

  void subscribe(Space& space) override {
    space.watch_domain(place_, id());
    space.watch_bounds(result_.view, id());
    for (const Operand& entry : entries_) space.watch_bounds(entry.view, id());
  }

  bool propagate(Space& space) override {
    Interval hull = kNothing;
    const Interval wanted = around(bounds(result_).low, bounds(result_).high);
    const bool is_consistent = space.all_members(place_, [&](Value i) {
      space.ticks += 4;
      const Interval entry = bounds(entries_[i]);
      if (!(entry & wanted).is_empty()) {
        hull = hull | entry;
        return true;
      }
      const View side = entry.low > wanted.high ? entries_[i].view : -entries_[i].view;
      return space.remove(place_, i, [&](Explanation& out) {
        out.add_min(side);
        out.add_max(entry.low > wanted.high ? result_.view : -result_.view);
      });
    });
    if (!is_consistent) return false;
    if (space.is_fixed(place_)) {
      const Operand& entry = entries_[space.min(place_)];
      return narrow(result_, bounds(entry), {{place_}, entry}) &&
             narrow(entry, bounds(result_), {{place_}, result_});
    }
    for (const bool is_upper : {false, true}) {
      const auto why = [&](Explanation& out) {
        out.add_domain(positive(place_.var));
        space.all_members(place_, [&](Value i) {
          out.add_min(is_upper ? -entries_[i].view : entries_[i].view);
          return true;
        });
      };
      if (!reals_.raise(is_upper ? -result_ : result_, is_upper ? -hull.high : hull.low, why)) return false;
    }
    return true;
  }

  void separate(const Point& point, std::vector<Row>& rows) const override {
    if (!reals_.space.is_fixed(place_)) return;
    const size_t before = rows.size();
    offer(point, {{result_, 1}, {entries_[reals_.space.min(place_)], -1}}, {0, 0}, {{place_}}, rows);
    if (rows.size() > before) rows.back().is_envelope = false;
  }

  void linearise(const Point& point, std::vector<Residual>& residuals) const override {
    residuals.push_back(difference_of(entries_[reals_.space.min(place_)], result_, point, true));
  }

 private:
  View place_;  // From zero.
  std::vector<Operand> entries_;
  Operand result_;
};

}  // namespace
}  // namespace tauten::real

namespace tauten {

void post_real_greater(Builder& builder, const Row& row) {
  const auto operand = [&](size_t argument) {
    const real::Operand x = builder.operand(row.integer(argument));
    return row.integer(4) != 0 ? x : -x;
  };
  builder.reals.add<real::Greater>(Cost::Binary, operand(0), operand(1), operand(2), operand(3));
}

void post_real_element(Builder& builder, const Row& row) {
  std::vector<real::Operand> entries;
  for (const Value variable : row.integers(1)) entries.push_back(builder.operand(variable));
  const View place = builder.as_positions({row.view(0)}, 1, entries.size())[0];
  if (builder.space.refuted()) return;
  builder.reals.add<real::Selected>(Cost::Linear, place, std::move(entries), builder.operand(row.integer(2)));
}

}  // namespace tauten
