// A schedule as the searches on it read it. `_structure/schedule/view.py` says what the parts mean.
#pragma once

#include <algorithm>
#include <compare>
#include <functional>
#include <span>
#include <vector>

#include "core/types.hpp"

namespace tauten::schedules {

// Before any time, however many lags are added to it.
constexpr Value kNever = -(Value{1} << 60);

struct Node {
  Value earliest;
  Value latest;
  Value weight;
};

struct Option {
  int32_t choice;
  Value cost;
};

struct Arc {
  int32_t tail;
  int32_t head;
  int32_t choice;
  int64_t lags;  // Plus an option of that choice, the place of its lag.
  bool is_back;  // It closes a cycle, so the searches only check it.
};

struct Use {
  int32_t resource;
  int32_t node;
  int32_t option;
  Value offset;
  Value duration;
  Value demand;
  int32_t place;  // In its machine's matrix of set-up times.
};

struct Resource {
  Value capacity;
  int64_t setups;  // Where its matrix starts.
  int64_t size;    // Of that matrix, or zero.
};

// Under the option, the node's time is not from `first` to `last`.
struct Closure {
  int32_t node;
  int32_t option;
  Value first;
  Value last;
};

struct Expense {
  int32_t budget;
  int32_t option;
  Value amount;
};

struct Score {
  double violation = 0;
  double cost = 0;
  auto operator<=>(const Score&) const = default;
};

struct Plan {
  std::vector<int32_t> options;  // By choice.
  std::vector<Value> times;      // By node.
  Score score;
};

// Items by a key, each key's in their given order.
template <class Item>
class Groups {
 public:
  Groups() = default;
  template <class Key>
  Groups(std::vector<Item> items, size_t count, const Key& key)
      : items_(std::move(items)), starts_(count + 1) {
    std::ranges::stable_sort(items_, {}, key);
    for (const Item& item : items_) ++starts_[std::invoke(key, item) + 1];
    for (size_t i = 0; i < count; ++i) starts_[i + 1] += starts_[i];
  }
  std::span<const Item> operator[](size_t key) const {
    return {items_.data() + starts_[key], items_.data() + starts_[key + 1]};
  }
  std::span<Item> operator[](size_t key) {
    return {items_.data() + starts_[key], items_.data() + starts_[key + 1]};
  }

 private:
  std::vector<Item> items_;
  std::vector<int32_t> starts_;
};

// Node 0 is the origin of time, and choice 0 has only option 0. Nodes are in the order of the forward arcs.
struct Tables {
  std::vector<Node> nodes;
  std::vector<Option> options;  // By their choices.
  std::vector<Arc> arcs;
  std::vector<Value> lags;
  std::vector<Use> uses;
  std::vector<Resource> resources;
  std::vector<Value> setups;
  std::vector<Closure> closures;
  std::vector<Expense> expenses;
  std::vector<Value> budgets;

  // With time running backwards.
  Tables mirrored() const;
};

struct Instance : Tables {
  explicit Instance(Tables tables);

  int32_t node_count() const { return static_cast<int32_t>(nodes.size()); }
  int32_t choice_count() const { return static_cast<int32_t>(first_option.size()) - 1; }
  int32_t option_count(int32_t choice) const { return first_option[choice + 1] - first_option[choice]; }
  Value lag(const Arc& arc, std::span<const int32_t> chosen) const {
    return lags[arc.lags + chosen[arc.choice]];
  }
  bool is_taken(int32_t option, std::span<const int32_t> chosen) const {
    return option == 0 || chosen[options[option].choice] == option;
  }
  Value setup(const Use& before, const Use& after) const {
    const Resource& machine = resources[before.resource];
    return machine.size == 0 ? 0 : setups[machine.setups + before.place * machine.size + after.place];
  }
  // Resources and closures are not looked at: the searches never violate them.
  Score score(const Plan& plan) const;

  std::vector<int32_t> first_option;  // By choice, and one more.
  std::vector<int32_t> choice_at;     // By node: that of its uses, or else of its arcs.
  Groups<Arc> into, out_of;
  Groups<Use> uses_at;
  Groups<Closure> closures_at;  // By their first times.
  Groups<Expense> expenses_of;  // By option.
};

// What is left of each budget.
class Purse {
 public:
  explicit Purse(const Instance& instance) : instance_(instance) {}

  void open(std::span<const int32_t> chosen) {
    left_ = instance_.budgets;
    if (left_.empty()) return;
    for (const int32_t option : chosen) spend(option, 1);
  }
  void trade(int32_t given, int32_t taken) {
    spend(given, -1);
    spend(taken, 1);
  }
  // By how much more the budgets would then be overdrawn.
  Value excess_of_trade(int32_t given, int32_t taken) {
    if (left_.empty()) return 0;
    const Value excess = spend(given, -1) + spend(taken, 1);
    trade(taken, given);
    return excess;
  }
  double excess() const {
    double total = 0;
    for (const Value left : left_) total += static_cast<double>(std::max<Value>(-left, 0));
    return total;
  }

 private:
  Value spend(int32_t option, Value sign) {
    Value excess = 0;
    for (const Expense& expense : instance_.expenses_of[option]) {
      Value& left = left_[expense.budget];
      excess += std::min<Value>(left, 0);
      left -= sign * expense.amount;
      excess -= std::min<Value>(left, 0);
    }
    return excess;
  }

  const Instance& instance_;
  std::vector<Value> left_;
};

}  // namespace tauten::schedules
