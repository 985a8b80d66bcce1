// Combines dense tables and projects one variable out, without storing the combination.
//
// Costs (tables in the bucket) x (entries of the result) x (values of the variable). The result is made a
// block at a time. Each table's part of a block is laid out like the block, so the inner loops are over plain
// arrays. Threads take equal runs of the blocks.
#pragma once

#include <atomic>
#include <future>
#include <utility>

#include "elimination/method.hpp"

namespace tauten::elimination {

template <class Entry>
struct DenseTable {
  Scope scope;
  std::vector<int64_t> strides;
  const Entry* entries = nullptr;
  std::unique_ptr<Entry[]> owned;
  int64_t owned_count = 0;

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

template <class Entry, class Times>
void combine(std::vector<BlockReader<Entry>>& readers, const std::vector<int>& values,
             std::span<Entry> combined, Entry unit, Times times) {
  if (readers.empty()) {
    std::ranges::fill(combined, unit);
    return;
  }
  std::copy_n(readers[0].block(values), combined.size(), combined.data());
  for (BlockReader<Entry>& reader : std::span(readers).subspan(1))
    std::transform(combined.begin(), combined.end(), reader.block(values), combined.begin(), times);
}

// `times` combines tables, starting from `unit`, and `plus` gathers the variable's values.
template <class Entry, class Times, class Plus>
DenseTable<Entry> join_and_project(Method& method, const std::vector<DenseTable<Entry>>& bucket, int variable,
                                   const Scope& scope, Entry unit, Times times, Plus plus) {
  constexpr int64_t kLeastWorkForThread = 1 << 21;  // About a hundred times what starting one costs.
  const Network& network = method.network;
  constexpr int64_t kLongestBlock = 1024;
  size_t split = scope.size();
  int64_t length = 1;
  while (split > 0 && (length == 1 || length * network.sizes[scope[split - 1]] <= kLongestBlock)) {
    length *= network.sizes[scope[--split]];
  }
  Scope outer(scope.begin(), scope.begin() + static_cast<int64_t>(split));
  const Scope inner(scope.begin() + static_cast<int64_t>(split), scope.end());
  outer.push_back(variable);
  const auto count = static_cast<int64_t>(network.span(scope));
  // Left unwritten, so that each thread maps its own pages.
  DenseTable<Entry> result{scope, network.strides(scope), nullptr, std::unique_ptr<Entry[]>(new Entry[count]),
                           count};
  result.entries = result.owned.get();

  std::atomic<bool> is_abandoned = false;
  const auto fill = [&](int64_t first_block, int64_t end_block, std::vector<int>& values) {
    std::vector<BlockReader<Entry>> readers;
    readers.reserve(bucket.size());
    for (const DenseTable<Entry>& table : bucket) readers.emplace_back(network, table, outer, inner);
    int64_t rest = first_block;
    for (size_t place = split; place-- > 0; rest /= network.sizes[scope[place]])
      values[scope[place]] = static_cast<int>(rest % network.sizes[scope[place]]);
    std::vector<Entry> scratch(length);
    for (int64_t block = first_block; block < end_block && !is_abandoned; ++block) {
      // The first run is the calling thread's.
      if (first_block == 0) method.lookout.after(length * network.sizes[variable]);
      Entry* const gathered = result.owned.get() + block * length;
      for (int value = 0; value < network.sizes[variable]; ++value) {
        values[variable] = value;
        combine(readers, values, std::span(value == 0 ? gathered : scratch.data(), length), unit, times);
        if (value > 0) std::transform(gathered, gathered + length, scratch.data(), gathered, plus);
      }
      for (size_t place = split; place-- > 0;) {
        if (++values[scope[place]] < network.sizes[scope[place]]) break;
        values[scope[place]] = 0;
      }
    }
  };
  const int64_t blocks = count / length;
  const int64_t work = count * network.sizes[variable] * (std::ssize(bucket) + 1);
  const int64_t threads =
      std::max<int64_t>(1, std::min({method.threads, blocks, work / kLeastWorkForThread}));
  std::vector<std::future<void>> others;
  for (int64_t thread = 1; thread < threads; ++thread) {
    // Where no thread can be started, it runs in `get`.
    others.push_back(
        std::async(std::launch::async | std::launch::deferred, [&, thread, values = method.values]() mutable {
          fill(blocks * thread / threads, blocks * (thread + 1) / threads, values);
        }));
  }
  try {
    fill(0, blocks / threads, method.values);
  } catch (...) {
    is_abandoned = true;
    throw;
  }
  for (std::future<void>& other : others) other.get();
  return result;
}

}  // namespace tauten::elimination
