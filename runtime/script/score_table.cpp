#include "runtime/script/score_table.hpp"

#include <fmt/format.h>

#include "runtime/mining/learn/overfitting.hpp"
#include "runtime/text_table.hpp"

namespace forestl::script {

std::string score_table(const mining::Causes& causes, const std::optional<mining::Score>& test) {
  TextTable table({{"scored on", TextTable::Align::Left},
                   {"steps"},
                   {"unwanted"},
                   {"precision"},
                   {"recall"},
                   {fmt::format("F{}", causes.score.beta)},
                   {"always true"}});
  const auto add = [&](std::string steps, const mining::Score& score) {
    const auto share = [](double value) { return fmt::format("{:.3f}", value); };
    table.add({std::move(steps), std::to_string(score.tp + score.fp + score.fn + score.tn),
               std::to_string(score.tp + score.fn), share(score.precision()), share(score.recall()),
               share(score.f_beta()), share(mining::learn::always_true(score).f_beta())});
  };
  if (causes.validation) {
    add("training (trial run)", causes.validation->training);
    add("held back (trial run)", causes.validation->held_back);
  }
  add("all mined steps", causes.score);
  if (test) add("test files", *test);
  return "\n" + table.text() + "\n";
}

}  // namespace forestl::script
