#include "runtime/control/checkpoint.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <nlohmann/json.hpp>

#include "grammar/diagnostic.hpp"
#include "runtime/control/node_table.hpp"
#include "runtime/data/atomic_file.hpp"

namespace forestl::control {
namespace {

using nlohmann::json;

constexpr std::string_view kMagic = "forestl checkpoint ";
constexpr std::string_view kVersion = "1";
constexpr std::array<std::string_view, 6> kActions{"add",     "retreat", "relax",
                                                   "restart", "choose",  "stop"};
constexpr const char* kStartAfresh = "delete the file to start afresh, or name another one";

Error damaged(const std::filesystem::path& path) {
  return Error(fmt::format("the checkpoint {} is damaged", path.string()), kStartAfresh);
}

std::string checksum(std::string_view body) {
  return fmt::format("{:016x}", stable_hash(body));
}

json write_formula(const ir::Graph& graph, ir::NodeId formula) {
  json rows = json::array();
  for (const NodeRow& row : to_rows(graph, formula)) {
    rows.push_back(json::array({row.op, row.operands, row.detail}));
  }
  return rows;
}

ir::NodeId read_formula(ir::Graph& graph, const json& saved) {
  std::vector<NodeRow> rows;
  for (const json& row : saved) rows.push_back({row.at(0), row.at(1), row.at(2)});
  return from_rows(graph, rows).value();
}

json write_round(const ir::Graph& graph, const Round& round) {
  json saved{{"violations", round.violations},
             {"steps", round.steps},
             {"action", kActions.at(static_cast<std::size_t>(round.action))},
             {"added", json::array()},
             {"removed", json::array()},
             {"stopped", round.stopped}};
  if (round.freedom) saved["freedom"] = *round.freedom;
  for (const mining::Cause& cause : round.added) {
    saved["added"].push_back({{"formula", write_formula(graph, cause.formula)},
                              {"tp", cause.tp},
                              {"fp", cause.fp},
                              {"gain", cause.gain}});
  }
  for (const ir::NodeId cause : round.removed) {
    saved["removed"].push_back(write_formula(graph, cause));
  }
  return saved;
}

Round read_round(ir::Graph& graph, const json& saved) {
  const auto* action = std::ranges::find(kActions, saved.at("action").get<std::string>());
  if (action == kActions.end()) throw std::invalid_argument("unknown action");
  Round round{.violations = saved.at("violations"),
              .steps = saved.at("steps"),
              .action = static_cast<Round::Action>(action - kActions.begin()),
              .stopped = saved.at("stopped")};
  if (saved.contains("freedom")) round.freedom = saved.at("freedom").get<double>();
  for (const json& cause : saved.at("added")) {
    round.added.push_back({read_formula(graph, cause.at("formula")), cause.at("tp"), cause.at("fp"),
                           cause.at("gain")});
  }
  for (const json& cause : saved.at("removed")) round.removed.push_back(read_formula(graph, cause));
  return round;
}

/// The JSON of the file, once its first line and its checksum are found right.
std::string read_body(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  if (!file) throw Error(fmt::format("cannot read the checkpoint {}", path.string()));
  std::string magic(kMagic.size(), '\0');
  file.read(magic.data(), std::ssize(magic));
  if (magic != kMagic) {
    throw Error(fmt::format("{} is not a checkpoint", path.string()),
                "name a file that does not exist yet to start a run");
  }
  std::string version;
  std::string sum;
  std::string body;
  if (!std::getline(file, version) || !std::getline(file, sum)) throw damaged(path);
  if (version != kVersion) {
    throw Error(
        fmt::format("the checkpoint {} is not of format version {}", path.string(), kVersion),
        "a newer Forestl may have written it");
  }
  std::getline(file, body, '\0');
  if (sum != checksum(body)) throw damaged(path);
  return body;
}

void check_same(Fingerprint saved, Fingerprint now, const std::filesystem::path& path) {
  if (saved == now) return;
  for (const auto& [part, value] : now) saved.try_emplace(part);
  std::string changes;
  for (const auto& [part, before] : saved) {
    if (now[part] == before) continue;
    changes += changes.empty() ? ": " : ", ";
    changes += before.starts_with('#') || now[part].starts_with('#')
                   ? fmt::format("the {} has changed", part)
                   : fmt::format("`{}` was {} and is {}", part, before, now[part]);
  }
  std::string hint = kStartAfresh;
  if (const auto seed = saved.find("seed"); seed != saved.end() && seed->second != now["seed"]) {
    hint = fmt::format(
        "a call without `seed` follows --seed and the random calls above it; give `seed = {}` to "
        "go on, or {}",
        seed->second, hint);
  }
  throw Error(fmt::format("the checkpoint {} belongs to another run{}", path.string(), changes),
              hint);
}

}  // namespace

Checkpoint::Checkpoint(ir::Graph& graph, const Problem& problem, Method method)
    : graph_(graph),
      path_(problem.checkpoint.value()),
      fingerprint_(fingerprint(graph, problem, method)) {}

std::vector<Round> Checkpoint::open() const {
  std::error_code unknown;
  if (!std::filesystem::is_regular_file(path_, unknown) ||
      std::filesystem::is_empty(path_, unknown)) {
    save({});
    return {};
  }
  const std::string body = read_body(path_);
  Fingerprint problem;
  std::vector<Round> rounds;
  try {
    const json saved = json::parse(body);
    problem = saved.at("problem").get<Fingerprint>();
    for (const json& round : saved.at("rounds")) rounds.push_back(read_round(graph_, round));
  } catch (const std::exception&) {
    throw damaged(path_);
  }
  check_same(problem, fingerprint_, path_);
  return rounds;
}

void Checkpoint::save(std::span<const Round> rounds) const {
  json saved{{"problem", fingerprint_}, {"rounds", json::array()}};
  for (const Round& round : rounds) saved["rounds"].push_back(write_round(graph_, round));
  const std::string body = saved.dump() + "\n";
  data::write_file(path_, fmt::format("{}{}\n{}\n{}", kMagic, kVersion, checksum(body), body));
}

}  // namespace forestl::control
