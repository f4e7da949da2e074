#include "runtime/script/session.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "compiler/sema/modules.hpp"
#include "compiler/sema/show.hpp"
#include "grammar/parse.hpp"
#include "grammar/unicode.hpp"
#include "runtime/script/builtin.hpp"
#include "runtime/script/json.hpp"
#include "runtime/script/skipping.hpp"

namespace forestl::script {
namespace {

std::vector<const sema::Signature*> signatures() {
  std::vector<const sema::Signature*> all;
  for (const Builtin& builtin : builtins()) all.push_back(&builtin.signature);
  return all;
}

/// The finaliser of SplitMix64.
std::uint64_t scrambled(std::uint64_t bits) {
  bits = (bits ^ (bits >> 30U)) * 0xBF58476D1CE4E5B9U;
  bits = (bits ^ (bits >> 27U)) * 0x94D049BB133111EBU;
  return bits ^ (bits >> 31U);
}

}  // namespace

Session::Session(Context& context, SessionOptions options)
    : context_(context),
      options_(std::move(options)),
      checker_(signatures()),
      evaluator_(
          context.graph, context.warner(),
          [this](sema::Arguments& arguments) { return call(arguments); },
          [this] {
            if (!partial_result_) context_.stop_if_interrupted();
          }) {}

void Session::run(const std::shared_ptr<const Source>& source, const sema::CheckOptions& options,
                  const Echo& echo) {
  const std::vector<sema::Statement> statements = prepare(source, options);
  // The interrupt was only put aside.
  const auto restore_interrupt = [this] {
    if (std::exchange(skipped_, std::nullopt)) context_.interrupted = true;
    partial_text_.clear();
  };
  try {
    for (const sema::Statement& statement : statements) execute_or_skip(statement, echo);
  } catch (...) {
    restore_interrupt();
    throw;
  }
  restore_interrupt();
  context_.stop_if_interrupted();
}

void Session::execute(const sema::Statement& statement, const Echo& echo) {
  const std::uint64_t seeds_drawn = seeds_drawn_;
  try {
    context_.stop_if_interrupted();
    const Value value = evaluator_.execute(statement);
    if (echo && !statement.imported) echo(statement, value);
  } catch (const LongWork&) {
    print_partial_result();
    throw;
  } catch (...) {
    // With the seeds taken back too, the statements that worked replay to the same results.
    checker_.roll_back(statement.checkpoint);
    seeds_drawn_ = seeds_drawn;
    print_partial_result();
    throw;
  }
  print_partial_result();
}

void Session::execute_or_skip(const sema::Statement& statement, const Echo& echo) {
  std::string reason;
  if (const auto name = skipped_ ? first_read(statement.value, *skipped_) : std::nullopt) {
    reason = fmt::format("needs `{}`", *name);
  } else {
    try {
      return execute(statement, echo);
    } catch (const LongWork& work) {
      reason = fmt::format("calls `{}`", work.what());
    }
  }
  if (statement.slot) skipped_.value().insert(*statement.slot);
  context_.note(
      fmt::format("after the interrupt, skipped {}, which {}", place_of(statement), reason));
}

std::vector<sema::Statement> Session::check(const std::shared_ptr<const Source>& source,
                                            const sema::CheckOptions& options) {
  const std::size_t checkpoint = scope().size();
  std::vector<sema::Statement> statements = prepare(source, options);
  checker_.roll_back(checkpoint);
  return statements;
}

void Session::bind(const std::string& name, Value value) {
  evaluator_.execute(checker_.check_constant(name, std::move(value)));
}

Value Session::formula(const std::shared_ptr<const Source>& source, bool is_feature) {
  return evaluate(checker_.check_formula(syntax::parse_expression(source), is_feature));
}

/// The arguments are globals for the time of the call, under names that no script can write.
Value Session::apply(const std::string& callee, std::span<const sema::Argument> arguments) {
  const Span span{std::make_shared<const Source>("call", callee), 0,
                  static_cast<std::uint32_t>(callee.size())};
  const auto node = [&](syntax::Kind kind, std::string text, std::vector<syntax::Node> children) {
    return syntax::Node{
        .kind = kind, .span = span, .text = std::move(text), .children = std::move(children)};
  };
  const auto name = [&](std::string text) { return node(syntax::Kind::Name, std::move(text), {}); };
  const std::size_t checkpoint = scope().size();
  const auto release = [&] {
    for (std::size_t i = 0; i < arguments.size(); ++i) bind(fmt::format("argument {}", i + 1), {});
    checker_.roll_back(checkpoint);
  };
  syntax::Node call = node(syntax::Kind::Call, "", {name(callee)});
  for (const sema::Argument& argument : arguments) {
    syntax::Node given = name(fmt::format("argument {}", call.children.size()));
    bind(given.text, argument.value);
    if (!argument.name.empty()) given = node(syntax::Kind::Named, "", {name(argument.name), given});
    call.children.push_back(std::move(given));
  }
  try {
    Value result = evaluate(checker_.check_expression(call));
    release();
    return result;
  } catch (...) {
    release();
    throw;
  }
}

Value Session::evaluate(const sema::Statement& statement) {
  context_.forget_warnings();
  evaluator_.rehearse({&statement, 1});
  Value result;
  execute(statement, [&](const sema::Statement&, const Value& value) {
    result = value;
    partial_result_.reset();  // The caller gets it, so it needs no printing.
  });
  return result;
}

std::vector<sema::Statement> Session::prepare(const std::shared_ptr<const Source>& source,
                                              const sema::CheckOptions& options) {
  const Stopwatch stopwatch(context_, "checking");
  context_.forget_warnings();
  const std::size_t checkpoint = scope().size();
  try {
    std::vector<sema::Statement> statements = checker_.check(source, options);
    evaluator_.rehearse(statements);
    return statements;
  } catch (...) {
    checker_.roll_back(checkpoint);
    throw;
  }
}

Value Session::call(sema::Arguments& arguments) {
  const Builtin& builtin = *find_builtin(arguments.signature().name);
  if (builtin.signature.name != "print") context_.stop_if_interrupted();
  if (skipped_ && is_long_work(builtin.signature.name)) throw LongWork(builtin.signature.name);
  Call call(arguments, *this);
  Value result = builtin.run(call);
  if (!context_.interrupted || !result.field("stopped")) return result;
  partial_result_ = result;
  if (options_.finishes_script) {
    // Short work heeds the flag too. A further interrupt sets it again, and then ends the script.
    context_.interrupted = false;
    skipped_.emplace();
  }
  return result;
}

void Session::print_partial_result() {
  const std::optional<Value> result = std::exchange(partial_result_, std::nullopt);
  if (!result) return;
  std::string text = line_of(*result);
  write(text);
  partial_text_ = std::move(text);
}

void Session::draw(const std::string& plot) {
  write((options_.json ? to_json(plot, terms()) : plot) + "\n");
}

void Session::write(std::string_view text) {
  partial_result_.reset();
  if (!partial_text_.empty() && text == partial_text_) return partial_text_.clear();
  options_.output(text);
}

void Session::print(const Value& value) {
  write(line_of(value));
}

std::string Session::line_of(const Value& value) {
  return (options_.json ? to_json(value, terms()) : escape_controls(sema::show(value, terms()))) +
         "\n";
}

void Session::check_output(const std::string& path, const Span& span) {
  std::error_code absent;
  const auto is_output = [&](const std::string& other) {
    return std::filesystem::equivalent(path, other, absent);
  };
  bool was_read = std::ranges::any_of(context_.loaded_files, is_output);
  for (const std::shared_ptr<const Source>& source : checker_.files()) {
    if (!is_output(source->name)) continue;
    was_read = true;
    // A script may well import the causes that it saved, and save more.
    if (source != span.source && sema::is_generated(*source)) continue;
    throw Error(fmt::format("{} is a script that is running, and would be lost", path),
                "write to another file", span);
  }
  if (written_
          .insert(
              std::filesystem::weakly_canonical(std::filesystem::absolute(path, absent), absent))
          .second &&
      was_read) {
    context_.warn({fmt::format("this replaces {}, which the same run has read", path),
                   "to keep it, write to another file", span});
  }
}

std::uint64_t Session::next_seed() {
  // Short enough for a script to pass it back exactly as `seed`.
  constexpr unsigned kSpareBits = 16;
  return scrambled(scrambled(options_.seed) + ++seeds_drawn_ * 0x9E3779B97F4A7C15U) >> kSpareBits;
}

}  // namespace forestl::script
