// cumulative and disjunctive: which tasks matter, and which filters they get.
#include "constraints/linear/posting.hpp"
#include "constraints/posters.hpp"
#include "constraints/scheduling/cumulative.hpp"
#include "constraints/scheduling/edge_finding.hpp"
#include "constraints/scheduling/energy.hpp"

namespace tauten {
namespace {

// Without demands, each is one.
std::vector<Task> tasks_of(Builder& builder, const Row& row, bool has_demands) {
  Engine& engine = builder.engine;
  const std::vector<View> starts = row.views(0);
  const std::vector<View> durations = row.views(1);
  const std::vector<View> demands = has_demands ? row.views(2) : std::vector(starts.size(), constant(1));
  std::vector<Task> tasks;
  for (size_t i = 0; i < starts.size(); ++i) {
    engine.require(engine.set_min(durations[i], 0, kGiven) && engine.set_min(demands[i], 0, kGiven));
    for (const View view : {starts[i], durations[i], demands[i]}) builder.require_moderate(view, "a task");
    tasks.push_back({starts[i], durations[i], demands[i]});
  }
  return tasks;
}

// Where a duration has only one positive value, such as an optional task's, that constant serves.
View lasting_duration(const Engine& engine, View duration) {
  const bool has_one =
      engine.max(duration) > 0 &&
      engine.next_member(duration, std::max<Value>(engine.min(duration), 1)) == engine.max(duration);
  return has_one ? constant(engine.max(duration)) : duration;
}

void post_order_literal(Builder& builder, const Task& a, const Task& b, bool is_strict) {
  Engine& engine = builder.engine;
  const auto duration = [&](const Task& task) {
    return is_strict ? task.duration : lasting_duration(engine, task.duration);
  };
  const auto is_surely_before = [&](const Task& first, const Task& second) {
    return engine.max(first.start) + engine.max(first.duration) <= engine.min(second.start);
  };
  if (engine.refuted() || is_surely_before(a, b) || is_surely_before(b, a)) return;
  const Lit forwards = engine.add_variable(0, 1);
  Lit backwards = flip(forwards);
  // Unless both tasks take time, neither order may hold, or both. The literals are then decided by the rest.
  if (engine.min(a.duration) == 0 || engine.min(b.duration) == 0) {
    backwards = engine.add_variable(0, 1);
    const auto is_instant = [&](const Task& task) {
      return is_strict ? kFalse : engine.literal(at_most(task.duration, 0));
    };
    engine.add_clause({forwards, backwards, is_instant(a), is_instant(b)});
  }
  post_inequality(builder, {a.start, duration(a), b.start}, {1, 1, -1}, 0, forwards);
  post_inequality(builder, {b.start, duration(b), a.start}, {1, 1, -1}, 0, backwards);
}

void post_no_overlap(Builder& builder, const std::vector<Task>& tasks, bool is_strict) {
  Engine& engine = builder.engine;
  const bool has_instant =
      std::ranges::any_of(tasks, [&](const Task& task) { return engine.min(task.duration) == 0; });
  if (std::ssize(tasks) > engine.tuning.most_tasks_for_pairs && !(is_strict && has_instant)) {
    add_time_table(engine, tasks, constant(1));
    return;
  }
  for (size_t i = 0; i < tasks.size(); ++i) {
    for (size_t j = 0; j < i; ++j) post_order_literal(builder, tasks[j], tasks[i], is_strict);
  }
  if (tasks.size() > 2 && std::ssize(tasks) <= engine.tuning.most_tasks_for_edge_finding)
    add_edge_finding(engine, tasks);
}

}  // namespace

void post_disjunctive(Builder& builder, const Row& row) {
  const std::vector<Task> tasks = tasks_of(builder, row, false);
  if (builder.engine.refuted()) return;
  builder.resources.push_back({tasks, constant(1), builder.engine.graph().latest()});
  post_no_overlap(builder, tasks, row.integer(2) != 0);
}

void post_cumulative(Builder& builder, const Row& row) {
  Engine& engine = builder.engine;
  std::vector<Task> tasks = tasks_of(builder, row, true);
  const View capacity = row.view(3);
  builder.require_moderate(capacity, "a capacity");
  engine.require(engine.set_min(capacity, 0, kGiven));
  if (engine.refuted()) return;
  std::erase_if(tasks, [&](const Task& task) {
    return engine.max(task.duration) == 0 || engine.max(task.demand) == 0;
  });
  std::vector<Task> large;
  for (const Task& task : tasks) {
    // The profile cannot see that a task is too large for the resource until the task has a compulsory part.
    if (engine.max(task.demand) > engine.min(capacity)) {
      post_inequality(builder, {task.demand, capacity}, {1, -1}, 0,
                      engine.pinned_literal(at_least(task.duration, 1)));
    }
    if (2 * engine.min(task.demand) > engine.max(capacity))
      large.push_back({task.start, task.duration, constant(1)});
  }
  if (std::ssize(large) <= engine.tuning.most_tasks_for_pairs && !engine.refuted())
    post_no_overlap(builder, large, false);
  if (large.size() < tasks.size()) add_energy_windows(engine, tasks, capacity);
  builder.resources.push_back({tasks, capacity, engine.graph().latest()});
  add_time_table(engine, std::move(tasks), capacity);
}

}  // namespace tauten
