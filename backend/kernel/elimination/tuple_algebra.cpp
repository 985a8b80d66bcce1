#include "elimination/tuple_algebra.hpp"

#include <bit>
#include <numeric>
#include <ranges>

namespace tauten::elimination {
namespace {

Scope lacking(const Scope& scope, const Scope& removed) {
  Scope rest;
  std::ranges::set_difference(scope, removed, std::back_inserter(rest));
  return rest;
}

}  // namespace

double Memory::mean_support() const {
  double total = 0;
  for (const uint64_t word : supports) total += std::popcount(word);
  return codes.empty() ? 0 : total / static_cast<double>(codes.size());
}

// A word more for each tuple covers the keys and copies made along the way.
void TupleAlgebra::claim(const Scope& scope, double tuples, size_t words) {
  constexpr double kMostCodes = 0x1p62;
  if (network_.span(scope) > kMostCodes) throw TooLarge(scope.size(), network_.span(scope));
  bytes_ += 8 * tuples * static_cast<double>(words + 1);
  if (bytes_ > most_bytes_) throw TooLarge(scope.size(), bytes_);
  method_.ticks += 100 + static_cast<int64_t>(tuples) * (10 + std::ssize(scope));
  method_.lookout.at(method_.ticks);
}

bool TupleAlgebra::is_new(const Scope& scope, int64_t code, const Known& known) {
  if (known.empty()) return true;
  for (const int variable : std::views::reverse(scope)) {
    method_.values[variable] = static_cast<int>(code % network_.sizes[variable]);
    code /= network_.sizes[variable];
  }
  return std::ranges::all_of(known, [&](const TupleList* list) {
    method_.ticks += 10;
    method_.lookout.at(method_.ticks);
    return allows(network_, *list, method_.values);
  });
}

TupleList TupleAlgebra::stored(TupleList list) {
  std::ranges::sort(list.codes);
  list.codes.erase(std::unique(list.codes.begin(), list.codes.end()), list.codes.end());
  list.codes.shrink_to_fit();
  method_.lookout.after(10 * std::ssize(list.codes));
  method_.stored_tuples += std::ssize(list.codes);
  return list;
}

Codes TupleAlgebra::recoded(const Scope& scope, const Codes& codes, const Scope& from, const Scope& onto) {
  const std::vector<int64_t> old_strides = network_.strides(scope);
  const std::vector<int64_t> new_strides = network_.strides(onto);
  Codes result(codes.size());
  for (const int variable : from) {
    const int64_t old_stride = old_strides[std::ranges::find(scope, variable) - scope.begin()];
    const int64_t new_stride = new_strides[std::ranges::find(onto, variable) - onto.begin()];
    const int64_t size = network_.sizes[variable];
    method_.lookout.after(std::ssize(codes));
    for (size_t i = 0; i < codes.size(); ++i) result[i] += codes[i] / old_stride % size * new_stride;
  }
  return result;
}

template <class Visit>
void TupleAlgebra::each_match(const Scope& first, const Codes& ours, const Scope& second, const Codes& theirs,
                              size_t words, Visit visit) {
  const Scope both = united(first, second);
  const Scope added = lacking(second, first);
  const Scope shared = lacking(second, added);
  claim(both, static_cast<double>(ours.size() + theirs.size()), 1);
  const Codes our_keys = recoded(first, ours, shared, shared);
  const Codes their_keys = recoded(second, theirs, shared, shared);
  std::vector<size_t> by_key(theirs.size());
  std::iota(by_key.begin(), by_key.end(), 0);
  const auto key_of = [&](size_t index) { return their_keys[index]; };
  std::ranges::sort(by_key, {}, key_of);
  const auto matches = [&](int64_t key) {
    method_.lookout.after(20);
    return std::ranges::equal_range(by_key, key, {}, key_of);
  };
  double count = 0;
  for (const int64_t key : our_keys) count += static_cast<double>(matches(key).size());
  claim(both, count, words);
  const Codes our_parts = recoded(first, ours, first, both);
  const Codes their_parts = recoded(second, theirs, added, both);
  for (size_t i = 0; i < ours.size(); ++i) {
    for (const size_t j : matches(our_keys[i])) visit(i, j, our_parts[i] + their_parts[j]);
  }
}

TupleList TupleAlgebra::in_form(const TupleList& list, bool negative) {
  if (list.is_negative == negative) return list;
  const double span = network_.span(list.scope);
  claim(list.scope, span - static_cast<double>(list.codes.size()), 1);
  TupleList other{list.scope, {}, negative};
  auto listed = list.codes.begin();
  for (int64_t code = 0; code < static_cast<int64_t>(span); ++code) {
    if (listed != list.codes.end() && *listed == code) {
      ++listed;
    } else {
      other.codes.push_back(code);
    }
  }
  return stored(std::move(other));
}

Codes TupleAlgebra::extended(const TupleList& list, const Scope& onto) {
  if (list.codes.empty()) return {};
  const Scope added = lacking(onto, list.scope);
  claim(onto, network_.span(added) * static_cast<double>(list.codes.size()), 1);
  Codes fillers(static_cast<size_t>(network_.span(added)));
  std::iota(fillers.begin(), fillers.end(), 0);
  fillers = recoded(added, fillers, added, onto);
  Codes result;
  result.reserve(fillers.size() * list.codes.size());
  for (const int64_t part : recoded(list.scope, list.codes, list.scope, onto)) {
    for (const int64_t filler : fillers) result.push_back(part + filler);
  }
  return result;
}

TupleList TupleAlgebra::join(const TupleList& first, const TupleList& second) {
  TupleList result{united(first.scope, second.scope), {}, first.is_negative};
  if (first.is_negative) {
    claim(result.scope, 0, 1);
    result.codes = extended(first, result.scope);
    const Codes more = extended(second, result.scope);
    result.codes.insert(result.codes.end(), more.begin(), more.end());
  } else {
    each_match(first.scope, first.codes, second.scope, second.codes, 1,
               [&](size_t, size_t, int64_t code) { result.codes.push_back(code); });
  }
  return stored(std::move(result));
}

TupleList TupleAlgebra::project(const TupleList& list, int variable) {
  TupleList result{without(list.scope, variable), {}, list.is_negative};
  claim(result.scope, static_cast<double>(list.codes.size()), 0);
  Codes codes = recoded(list.scope, list.codes, result.scope, result.scope);
  if (list.is_negative) {
    std::ranges::sort(codes);
    const size_t last = network_.sizes[variable] - 1;
    for (size_t i = last; i < codes.size(); ++i) {
      if (codes[i] == codes[i - last]) result.codes.push_back(codes[i]);
    }
  } else {
    result.codes = std::move(codes);
  }
  return stored(std::move(result));
}

Memory TupleAlgebra::remember(const TupleList& list, int variable, bool skip_universal, const Known& known) {
  const int size = network_.sizes[variable];
  Memory memory{without(list.scope, variable), {}, {}, static_cast<size_t>(size + 63) / 64};
  const double span = network_.span(memory.scope);
  const auto listed = static_cast<double>(list.codes.size());
  claim(memory.scope, listed, 3);
  claim(memory.scope, skip_universal ? listed : span, 1 + memory.words);
  const Codes tuples = recoded(list.scope, list.codes, memory.scope, memory.scope);
  const Codes values = recoded(list.scope, list.codes, {variable}, {variable});
  std::vector<std::pair<int64_t, int64_t>> forbidden(tuples.size());
  for (size_t i = 0; i < tuples.size(); ++i) forbidden[i] = {tuples[i], values[i]};
  std::ranges::sort(forbidden);
  std::vector<uint64_t> every(memory.words);
  for (int value = 0; value < size; ++value) every[value / 64] |= uint64_t{1} << (value % 64);
  std::vector<uint64_t> support;
  auto next = forbidden.begin();
  for (int64_t code = 0; skip_universal || code < static_cast<int64_t>(span); ++code) {
    if (skip_universal && next == forbidden.end()) break;
    if (skip_universal) code = next->first;
    support = every;
    int left = size;
    for (; next != forbidden.end() && next->first == code; ++next, --left) {
      support[next->second / 64] ^= uint64_t{1} << (next->second % 64);
    }
    if (left == 0 || !is_new(memory.scope, code, known)) continue;
    memory.codes.push_back(code);
    memory.supports.insert(memory.supports.end(), support.begin(), support.end());
  }
  method_.stored_tuples += std::ssize(memory.codes);
  return memory;
}

TupleList TupleAlgebra::infer(const Memory& first, const Memory& second, Memory* joined, const Known& known) {
  TupleList nogoods{united(first.scope, second.scope), {}, true};
  const size_t words = first.words;
  if (joined != nullptr) *joined = {nogoods.scope, {}, {}, words};
  std::vector<uint64_t> common(words);
  each_match(first.scope, first.codes, second.scope, second.codes, joined != nullptr ? 1 + words : 0,
             [&](size_t i, size_t j, int64_t code) {
               uint64_t any = 0;
               for (size_t word = 0; word < words; ++word) {
                 any |= common[word] = first.supports[i * words + word] & second.supports[j * words + word];
               }
               if ((any != 0 && joined == nullptr) || !is_new(nogoods.scope, code, known)) return;
               if (any == 0) {
                 nogoods.codes.push_back(code);
               } else {
                 joined->codes.push_back(code);
                 joined->supports.insert(joined->supports.end(), common.begin(), common.end());
               }
             });
  if (joined != nullptr) method_.stored_tuples += std::ssize(joined->codes);
  return stored(std::move(nogoods));
}

}  // namespace tauten::elimination
