// What `Proof` is for a program with reals: the rows are added up in doubles, and each step allows for its
// rounding (Neumaier and Shcherbina, 2004). Linear in the rows that are used.
//
// A coefficient that cancels to twelve digits counts as zero, beyond the reach of the solution. Decimal data
// are not exact in doubles, so without that no column could do without bounds.
#pragma once

#include "relaxation/program.hpp"

namespace tauten::lp {

// Relative to the terms that were added up.
constexpr double kCancelled = 0x1p-38;

// Nothing wakes it: it is a propagator only so that it can explain.
class MixedProof final : public Propagator {
 public:
  explicit MixedProof(Program& program) : program_(program), sums_(program.width()) {}

  void subscribe(Engine& /*engine*/) override {}
  bool propagate(Engine& /*engine*/) override { return true; }
  void explain(uint32_t payload, const Atom& needed, Explanation& out) override;

  // Returns false on failure. Multipliers are by the position of their row.
  bool infer(std::span<const Entry> multipliers, bool uses_costs);

 private:
  struct Sum {
    double value = 0;
    double size = 0;  // Of its terms.
    double count = 0;

    void add(double term) { *this = {value + term, size + std::abs(term), count + 1}; }
    double error() const { return size * (real::kNoise + count * 0x1p-52); }
    bool is_cancelled() const { return std::abs(value) <= kCancelled * size + error(); }
  };

  Sum add_up(std::span<const Entry> multipliers, bool uses_costs);
  double least_term(int32_t j, const Interval& range) const;
  // Leaves out the bounds that the spare amount makes up for.
  Reason remember(double spare, bool uses_costs);
  bool tighten(int32_t j, double slack, const auto& why);

  Program& program_;
  std::vector<Sum> sums_;  // By column.
  std::vector<Atom> row_premises_;
  std::vector<std::vector<Atom>> reasons_;  // A stack, whose height backtracking restores.
  Value reason_count_ = 0;
};

}  // namespace tauten::lp
