#include "compiler/sema/show.hpp"
#include "grammar/unicode.hpp"
#include "runtime/script/builtin.hpp"
#include "runtime/script/session.hpp"

namespace forestl::script {
namespace {

Value print(Call& call) {
  Session& session = call.session();
  if (session.options().json) {
    for (const sema::Argument& argument : call.list()) session.print(argument.value);
    return {};
  }
  std::string line;
  bool after_table = false;
  for (const sema::Argument& argument : call.list()) {
    const bool is_text = argument.value.type() == kText;
    std::string text = sema::show(argument.value, call.terms());
    // A script may print the control characters that it holds itself, and a CR, which is "\r".
    if (std::string shown = escape_controls(text); shown != text) {
      text =
          is_text ? escape_controls(text, "\n\t\r" + call.span().source->text) : std::move(shown);
    }
    // A table keeps its columns only if it has its lines to itself.
    const bool is_table = !is_text && text.find('\n') != std::string::npos;
    if (&argument != call.list().data()) line += is_table || after_table ? '\n' : ' ';
    line += text;
    after_table = is_table;
  }
  session.write(line + "\n");
  return {};
}

Value assert_true(Call& call) {
  if (call.flag("condition")) return {};
  throw AssertionFailed(
      "assertion failed" + (call.has("message") ? ": " + call.text("message") : ""),
      "this is false", call["condition"].span);
}

Value text(Call& call) {
  return sema::show(call.value("value"), call.terms());
}

}  // namespace

std::vector<Builtin> basic_builtins() {
  return {
      {{"print",
        "Writes its arguments on one line; with --json, each as a line of JSON.",
        {{"value", kAny, kOptional, Parameter::Takes::Many}}},
       print},
      {{"assert",
        "Ends the run with status 1 unless the condition holds.",
        {{"condition", kBool}, {"message", kText, kOptional}}},
       assert_true},
      {{"text",
        "What `print` shows for a value, to join to other text with `+`.",
        {{"value", kAny}},
        kText},
       text},
  };
}

}  // namespace forestl::script
