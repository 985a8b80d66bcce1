// The local search's share of the tuning table. `_model/tuning.py` has each value, with its unit and reason.
#pragma once

#include <cstdint>
#include <map>
#include <string>

namespace tauten::local {

struct Settings {
  std::map<std::string, double> table;

  int64_t whole(const char* name) const { return static_cast<int64_t>(table.at(name)); }

  int64_t idle_moves = whole("IDLE_MOVES");
  int64_t moves_per_decision = whole("MOVES_PER_DECISION");
  int64_t rounds_per_run = whole("ROUNDS_PER_RUN");
  int64_t most_broken = whole("MOST_BROKEN");
  double hottest = table.at("HOTTEST");
  double demanding_share = table.at("DEMANDING_SHARE");
  double repair_share = table.at("REPAIR_SHARE");
  double shortest_chains = table.at("SHORTEST_CHAINS");
  double longest_chains = table.at("LONGEST_CHAINS");
  double weight_step = table.at("WEIGHT_STEP");
  double weight_growth = table.at("WEIGHT_GROWTH");
  double pressure_when_feasible = table.at("PRESSURE_WHEN_FEASIBLE");
  double least_forgetting = table.at("LEAST_FORGETTING");
  double most_forgetting = table.at("MOST_FORGETTING");
};

}  // namespace tauten::local
