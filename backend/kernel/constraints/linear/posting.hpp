// Sums, for the constraints that are made of them.
#pragma once

#include "constraints/builder.hpp"

namespace tauten {

// condition -> the weighted sum is at most the bound
void post_inequality(Builder& builder, const std::vector<View>& views, const std::vector<Value>& coefficients,
                     Value bound, Lit condition);

// With a family, also by reachable sums.
void post_equation(Builder& builder, const std::vector<View>& views, const std::vector<Value>& coefficients,
                   Value total, std::optional<Family> by_reachable_sums);

}  // namespace tauten
