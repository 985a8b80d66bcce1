// The meanings of the constraints on reals. Each holds if it is off by at most the tolerance, times the
// greater of 1 and its largest term.
#pragma once

#include "check/instance.hpp"

namespace tauten::check {

bool real_linear(const Instance& c);
bool real_function(const Instance& c);
bool real_extreme(const Instance& c);
bool real_element(const Instance& c);

}  // namespace tauten::check
