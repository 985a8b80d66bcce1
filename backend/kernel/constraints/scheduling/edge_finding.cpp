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
    resort(jobs_, [](const Job& job) { return job.release; });
    space.ticks += 2 * std::ssize(jobs_) * std::ssize(jobs_);
    return std::ranges::all_of(
        jobs_, [&](const Job& job) { return job.length == 0 || check_deadline(space, job.deadline); });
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

  // Adds that the jobs released from `from` on lie in the window, and those from `inner_from` on start there.
  void explain_window(Value from, Value inner_from, Value deadline, Explanation& out) const {
    for (const Job& job : jobs_) {
      if (job.length == 0 || job.release < from || job.deadline > deadline) continue;
      out.add(at_least(job.start, job.release >= inner_from ? inner_from : from));
      out.add(at_most(job.start, deadline - job.length));
      out.add(at_least(job.task.duration, job.length));
    }
  }

  bool check_deadline(Space& space, Value deadline) {
    Value work = 0;
    Value end = -kLargest;
    Value end_from = 0;
    for (auto job = jobs_.rbegin(); job != jobs_.rend(); ++job) {
      if (job->length > 0 && job->deadline <= deadline) {
        work += job->length;
        if (job->release + work > end) std::tie(end, end_from) = std::pair{job->release + work, job->release};
        if (end > deadline) {
          return space.fail([&](Explanation& out) { explain_window(end_from, end_from, deadline, out); });
        }
      }
      job->work = work;
      job->end = end;
      job->end_from = end_from;
    }
    const Job* tightest = nullptr;
    for (const Job& job : jobs_) {
      if (job.length == 0) continue;
      if (job.deadline <= deadline) {
        if (tightest == nullptr || job.release + job.work > tightest->release + tightest->work)
          tightest = &job;
        continue;
      }
      const auto is_crowded = [&](const Job* first) {
        return first != nullptr && first->release + first->work + job.length > deadline;
      };
      const Job* first = is_crowded(tightest) ? tightest : &job;
      if (!is_crowded(first)) continue;
      const bool consistent = space.set_min(job.start, first->end, [&](Explanation& out) {
        explain_window(first->release, first->end_from, deadline, out);
        out.add(at_least(job.start, first->release));
        out.add(at_least(job.task.duration, job.length));
      });
      if (!consistent) return false;
    }
    return true;
  }

  std::vector<Job> jobs_;
  bool mirrored_;
};

}  // namespace

void add_edge_finding(Space& space, const std::vector<Task>& tasks) {
  for (const bool mirrored : {false, true}) space.add<EdgeFinding>(Cost::Strong, tasks, mirrored);
}

}  // namespace tauten
