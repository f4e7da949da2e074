#include "runtime/script/verified.hpp"

#include <fmt/format.h>

#include "runtime/script/builtin.hpp"
#include "runtime/text_table.hpp"

namespace forestl::script {
namespace {

using control::Verdict;

std::string show_verified(const Verified& result, const sema::Terms& terms) {
  const bool is_explored = result.method == control::Verification::Method::Exhaustive;
  if (result.verdict == Verdict::Unknown) return "unknown: " + result.basis;
  if (result.verdict == Verdict::Safe) {
    return "safe: no run has a violation; " +
           (is_explored ? counted(result.states, "state") + " explored" : result.basis);
  }
  const std::string finding =
      is_explored ? fmt::format("a shortest counterexample has a violation at step {}",
                                result.counterexample->dataset.rows() - 1)
                  : result.basis;
  return fmt::format("not safe: {}\n{}", finding, Data::type().text(result.counterexample, terms));
}

}  // namespace

Verified::Verified(control::Verification verification, ir::NodeId of_label,
                   ir::Controller of_controller)
    : verdict(verification.verdict),
      method(verification.method),
      states(verification.states),
      basis(control::basis(verification)),
      label(of_label),
      controller(std::move(of_controller)) {
  FORESTL_ASSERT(verification.counterexample.has_value() == (verdict == Verdict::Unsafe));
  if (verification.counterexample) {
    counterexample = std::make_shared<Data>(Data{std::move(*verification.counterexample)});
  }
}

const ObjectType& Verified::type() {
  static const ObjectType type =
      Describe<Verified>("verification")
          .field("safe", [](const Verified& result) { return result.verdict == Verdict::Safe; })
          .field("states", &Verified::states)
          .field("counterexample",
                 [](const Verified& result) {
                   return result.counterexample ? std::optional(result.counterexample)
                                                : std::nullopt;
                 })
          .field("verdict",
                 [](const Verified& result) { return std::string(name(result.verdict)); })
          .field("method", [](const Verified& result) { return std::string(name(result.method)); })
          .text(show_verified);
  return type;
}

}  // namespace forestl::script
