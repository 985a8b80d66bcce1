#include "constraints/scheduling/edge_finding.hpp"

#include "core/sorting.hpp"

namespace tauten {
namespace {

// Works on each task's shortest form. Mirrored, time runs backwards, and the same rule lowers latest starts.
class EdgeFinding final : public Propagator {
 public:
  EdgeFinding(const std::vector<Task>& tasks, bool mirrored) : mirrored_(mirrored) {
    family_ = Family::Globals;
    for (const Task& task : tasks) jobs_.push_back({task});
  }

  void subscribe(Space& space) override {
    for (const Job& job : jobs_) {
      space.watch_bounds(job.task.start, id());
      space.watch_min(job.task.duration, id());
    }
  }

  bool propagate(Space& space) override {
    for (Job& job : jobs_) {
      job.length = space.min(job.task.duration);
      job.start = mirrored_ ? -job.task.start + -job.length : job.task.start;
      job.release = space.min(job.start);
      job.deadline = space.max(job.start) + job.length;
    }
    resort(jobs_, [](const Job& job) { return job.length == 0 ? kLargest : job.release; });
    busy_ = {jobs_.begin(), std::ranges::find(jobs_, 0, &Job::length)};
    space.ticks += 2 * std::ssize(jobs_) + std::ssize(busy_) * std::ssize(busy_) / 2;
    return std::ranges::all_of(busy_, [&](const Job& job) {
      return !may_prune(job.deadline) || check_deadline(space, job.deadline);
    });
  }

 private:
  struct Job {
    Task task;
    View start{};
    Value length = 0;
    Value release = 0;
    Value deadline = 0;
    // Of the jobs from here on that meet the deadline: their work, when they end at the earliest, and the
    // release from which that end follows.
    Value work = 0;
    Value end = 0;
    Value end_from = 0;
  };

  // Whether the window is so full that the longest job which reaches out of it could not join.
  bool may_prune(Value deadline) const {
    Value end = -kLargest;
    Value longest = 0;
    for (const Job& job : busy_) {
      const bool is_inside = job.deadline <= deadline;
      end = is_inside ? std::max(end, job.release) + job.length : end;
      longest = std::max(longest, !is_inside && job.release < deadline ? job.length : 0);
    }
    return end + longest > deadline;
  }

  // Adds that the jobs of the window from `from` on start there, or from `inner_from` on if they do, and end
  // by `limit`, which is the latest deadline that would still be too early.
  void explain_window(Value from, Value inner_from, Value deadline, Value limit, Explanation& out) const {
    for (const Job& job : busy_) {
      if (job.release < from || job.deadline > deadline) continue;
      out.add(at_least(job.start, job.release >= inner_from ? inner_from : from));
      out.add(at_most(job.start, limit - job.length));
      out.add(at_least(job.task.duration, job.length));
    }
  }

  bool check_deadline(Space& space, Value deadline) {
    space.ticks += 2 * std::ssize(busy_);
    Value work = 0;
    Value end = -kLargest;
    Value end_from = 0;
    for (auto job = busy_.rbegin(); job != busy_.rend(); ++job) {
      if (job->deadline <= deadline) {
        work += job->length;
        if (job->release + work > end) std::tie(end, end_from) = std::pair{job->release + work, job->release};
        if (end > deadline) {
          return space.fail(
              [&](Explanation& out) { explain_window(end_from, end_from, deadline, end - 1, out); });
        }
      }
      job->work = work;
      job->end = end;
      job->end_from = end_from;
    }
    const Job* tightest = nullptr;
    for (const Job& job : busy_) {
      if (job.deadline <= deadline) {
        if (tightest == nullptr || job.release + job.work > tightest->release + tightest->work)
          tightest = &job;
        continue;
      }
      const auto is_crowded = [&](const Job* first) {
        return first != nullptr && first->release + first->work + job.length > deadline;
      };
      const Job* first = is_crowded(tightest) ? tightest : &job;
      if (!is_crowded(first) || first->end <= job.release) continue;
      const bool consistent = space.set_min(job.start, first->end, [&](Explanation& out) {
        explain_window(first->release, first->end_from, deadline,
                       first->release + first->work + job.length - 1, out);
        out.add(at_least(job.start, first->release));
        out.add(at_least(job.task.duration, job.length));
      });
      if (!consistent) return false;
    }
    return true;
  }

  std::vector<Job> jobs_;
  std::span<Job> busy_;  // Those that take time.
  bool mirrored_;
};

}  // namespace

void add_edge_finding(Space& space, const std::vector<Task>& tasks) {
  for (const bool mirrored : {false, true}) space.add<EdgeFinding>(Cost::Strong, tasks, mirrored);
}

}  // namespace tauten
