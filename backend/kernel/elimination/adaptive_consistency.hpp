// Adaptive consistency on lists of tuples: ADC joins a bucket's allowed tuples, ADC- its forbidden ones, and
// ADC-F replaces it by several factorised lists of nogoods (Sánchez, Meseguer and Larrosa, "Using Constraints
// with Memory to Implement Variable Elimination"). Time and space are exponential in the induced width at
// worst.
//
// Unlike the paper's Figure 2, ADC-F takes original nogoods in every bucket, since derived lists have them
// too. It also keeps no tuple that a list outside the bucket forbids, so nogoods are factorised across
// buckets.
#pragma once

#include <memory>

#include "elimination/method.hpp"

namespace tauten::elimination {

// These match their namesakes in `_engines/elimination/branching.py`.
enum class Form : uint8_t { ByTightness, Positive, Negative, Factorised };
enum class JoinOrder : uint8_t { LeastArity, MostNogoods };

// For a network without costs. Hidden variables must come first in the order.
std::unique_ptr<Method> make_adaptive_consistency(Network network, Scope order, Form form,
                                                  JoinOrder join_order, double most_bytes);

}  // namespace tauten::elimination
