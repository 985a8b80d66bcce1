// The order of the tasks on each machine, with the times that follow: the longest paths to each node (its
// head) and from it (its tail). A topological order is kept, so that a move is one pass over what comes after
// it, and one over what comes before.
//
// Deadlines are paths too. With a target for the makespan, a node's tail is at least the target less its
// deadline, so a longest path that meets the target meets every deadline.
#pragma once

#include <optional>

#include "schedules/serial.hpp"

namespace tauten::schedules {

class Orders {
 public:
  // A way to do a task. One that needs no machine has one of its own.
  struct Mode {
    int32_t option;
    int32_t machine;
    const Use* use;
    Value lead;                                   // From the node's time to when it takes the machine,
    Value hold;                                   // and to when it leaves it.
    std::vector<std::pair<Value, Value>> closed;  // Disjoint, and in order.
  };
  struct Task {
    Value head = kNever;
    Value tail = kNever;
    Value job_head = 0;  // Without the machine.
    Value job_tail = 0;
    Value lead = 0;
    Value hold = 0;
    int32_t before = 0;  // On the machine. At either end it is `none()`.
    int32_t after = 0;
    int32_t place = 0;  // There.
    int32_t rank = 0;   // In the topological order.
    const Mode* mode = nullptr;
  };
  struct Link {
    int32_t node;
    int32_t other;
    Value lag;
    const Arc* arc;
  };

  // Whether every resource is a machine, each task takes one at a time, and the cost is at most one time.
  static bool suits(const Instance& instance);
  Orders(const Instance& instance, Effort& effort);

  void load(std::span<const int32_t> list, std::span<const int32_t> options);
  // To this place among the others on the mode's machine. Changes nothing, and says so, if that makes a
  // cycle.
  bool move(int32_t node, const Mode& mode, int32_t place);
  // Times before this one for the cost's node are wanted.
  void aim_below(Value time);
  Plan plan() const;

  int32_t none() const { return instance_.node_count(); }
  const Task& operator[](int32_t node) const { return tasks_[node]; }
  std::span<const Mode> modes(int32_t node) const { return modes_[node]; }
  std::span<const int32_t> sequence(int32_t machine) const { return sequences_[machine]; }
  std::span<const Link> into(int32_t node) const { return into_[node]; }
  std::span<const Link> out_of(int32_t node) const { return out_of_[node]; }
  Value least_tail(int32_t node) const { return least_tails_[node]; }
  Value length() const { return length_; }
  // Where a longest path ends.
  int32_t last() const { return last_; }
  bool meets_target() const { return length_ <= target_; }
  std::optional<int32_t> goal() const { return goal_; }
  Purse& purse() { return purse_; }
  bool has_setups() const { return has_setups_; }

  // Between the times of two tasks, when the second follows the first on a machine.
  Value gap(const Task& first, const Task& second) const {
    const Value plain = first.hold - second.lead;
    if (!has_setups_ || first.mode == nullptr || second.mode == nullptr) return plain;
    return plain + instance_.setup(*first.mode->use, *second.mode->use);
  }
  Value open_head(const Task& task, Value head) const { return has_calendars_ ? delayed(task, head) : head; }
  Value open_tail(const Task& task, Value tail) const {
    return has_calendars_ ? length_ - advanced(task, length_ - tail) : tail;
  }

 private:
  void make_modes(int32_t node, int32_t& machines);
  static Value delayed(const Task& task, Value time);
  static Value advanced(const Task& task, Value time);
  void take_mode(int32_t node, const Mode& mode);
  void relink(int32_t node, const Mode& mode, int32_t place);
  void link(int32_t machine, int32_t from);
  template <bool kForwards>
  bool reorder(int32_t node, int32_t other);
  void update(int32_t first_rank, int32_t last_rank);

  const Instance& instance_;
  Effort& effort_;
  std::vector<std::vector<Mode>> modes_;
  std::vector<Task> tasks_;
  Groups<Link> into_, out_of_;
  Groups<std::pair<int32_t, Link*>> links_of_;  // By choice.
  std::vector<std::vector<int32_t>> sequences_;
  std::vector<int32_t> options_;
  std::vector<int32_t> order_;
  std::vector<int32_t> shifted_;
  std::vector<uint8_t> is_shifted_;
  std::vector<Value> least_tails_;
  std::vector<int32_t> ends_;  // The nodes at which a longest path may end.
  std::optional<int32_t> goal_;
  Value target_ = 0;
  Value length_ = 0;
  int32_t last_ = 0;
  bool has_setups_;
  bool has_calendars_ = false;
  Purse purse_;
  ListWalk walk_;
};

}  // namespace tauten::schedules
