// Combines dense tables and projects one variable out, without storing the combination.
//
// Costs (tables in the bucket) x (entries of the result) x (values of the variable). The result is made a
// block at a time. Each table's part of a block is laid out like the block, so the inner loops are over plain
// arrays.
#pragma once

#include <utility>

#include "elimination/method.hpp"

namespace tauten::elimination {

template <class Entry>
struct DenseTable {
  Scope scope;
  std::vector<int64_t> strides;
  const Entry* entries = nullptr;
  std::vector<Entry> owned;

  int64_t stride_of(int variable) const {
    const auto found = std::ranges::find(scope, variable);
    return found == scope.end() ? 0 : strides[found - scope.begin()];
  }
};

// Reads one table in blocks. `outer` are the variables that are fixed within a block, and `inner` the rest.
template <class Entry>
class BlockReader {
 public:
  BlockReader(const Network& network, const DenseTable<Entry>& table, const Scope& outer, const Scope& inner)
      : entries_(table.entries), offsets_{0} {
    for (const int variable : inner) {
      const int64_t stride = table.stride_of(variable);
      std::vector<int64_t> longer;
      longer.reserve(offsets_.size() * network.sizes[variable]);
      for (const int64_t offset : offsets_) {
        for (int value = 0; value < network.sizes[variable]; ++value)
          longer.push_back(offset + value * stride);
      }
      offsets_ = std::move(longer);
    }
    for (size_t i = 0; i < offsets_.size(); ++i) is_contiguous_ &= offsets_[i] == static_cast<int64_t>(i);
    for (const int variable : outer) {
      if (table.stride_of(variable) == 0) continue;
      outer_.push_back(variable);
      strides_.push_back(table.stride_of(variable));
    }
    if (is_contiguous_) return;
    const double blocks = network.span(outer_);
    if (blocks * static_cast<double>(offsets_.size()) <= kMostKept && blocks < network.span(outer)) {
      slot_strides_ = network.strides(outer_);
      is_filled_.resize(static_cast<size_t>(blocks));
    }
    blocks_.resize(offsets_.size() * std::max<size_t>(is_filled_.size(), 1));
  }

  const Entry* block(const std::vector<int>& values) {
    const Entry* first = entries_ + place_of(outer_, strides_, values);
    if (is_contiguous_) return first;
    const int64_t slot = is_filled_.empty() ? 0 : place_of(outer_, slot_strides_, values);
    const size_t length = offsets_.size();
    Entry* __restrict block = blocks_.data() + slot * length;
    if (is_filled_.empty() || std::exchange(is_filled_[slot], 1) == 0) {
      const int64_t* offsets = offsets_.data();
      for (size_t i = 0; i < length; ++i) block[i] = first[offsets[i]];
    }
    return block;
  }

 private:
  static constexpr double kMostKept = 1 << 17;

  const Entry* entries_;
  std::vector<int64_t> offsets_;
  bool is_contiguous_ = true;
  Scope outer_;
  std::vector<int64_t> strides_;
  std::vector<int64_t> slot_strides_;
  std::vector<uint8_t> is_filled_;
  std::vector<Entry> blocks_;
};

// `times` combines tables, starting from `unit`, and `plus` gathers the variable's values. `values` is
// scratch.
template <class Entry, class Times, class Plus>
DenseTable<Entry> join_and_project(const Network& network, const std::vector<DenseTable<Entry>>& bucket,
                                   int variable, const Scope& scope, std::vector<int>& values, Entry unit,
                                   Times times, Plus plus) {
  constexpr int64_t kLongestBlock = 1024;
  size_t split = scope.size();
  int64_t length = 1;
  while (split > 0 && (length == 1 || length * network.sizes[scope[split - 1]] <= kLongestBlock)) {
    length *= network.sizes[scope[--split]];
  }
  Scope outer(scope.begin(), scope.begin() + static_cast<int64_t>(split));
  const Scope inner(scope.begin() + static_cast<int64_t>(split), scope.end());
  outer.push_back(variable);
  std::vector<BlockReader<Entry>> readers;
  readers.reserve(bucket.size());
  for (const DenseTable<Entry>& table : bucket) readers.emplace_back(network, table, outer, inner);

  DenseTable<Entry> result{scope, network.strides(scope), nullptr, {}};
  result.owned.resize(static_cast<size_t>(network.span(scope)));
  result.entries = result.owned.data();
  for (const int other : outer) values[other] = 0;
  std::vector<Entry> scratch(length);
  for (int64_t start = 0; start < std::ssize(result.owned); start += length) {
    Entry* gathered = result.owned.data() + start;
    for (int value = 0; value < network.sizes[variable]; ++value) {
      values[variable] = value;
      Entry* combined = value == 0 ? gathered : scratch.data();
      if (readers.empty()) {
        std::fill_n(combined, length, unit);
      } else {
        std::copy_n(readers[0].block(values), length, combined);
      }
      for (size_t index = 1; index < readers.size(); ++index) {
        const Entry* block = readers[index].block(values);
        for (int64_t i = 0; i < length; ++i) combined[i] = times(combined[i], block[i]);
      }
      if (value == 0) continue;
      for (int64_t i = 0; i < length; ++i) gathered[i] = plus(gathered[i], combined[i]);
    }
    for (size_t place = split; place-- > 0;) {
      if (++values[scope[place]] < network.sizes[scope[place]]) break;
      values[scope[place]] = 0;
    }
  }
  return result;
}

}  // namespace tauten::elimination
