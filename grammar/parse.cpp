#include "grammar/parse.hpp"

#include <fmt/format.h>

#include "grammar/limits.hpp"
#include "grammar/rules.hpp"

namespace forestl::syntax {
namespace {

template <class Rule>
TreeBuilder match(const std::shared_ptr<const Source>& source) {
  if (std::ssize(source->text) > limits::kScriptBytes) {
    throw Error(fmt::format("{} is past the limit of {} bytes for a script", source->name,
                            limits::kScriptBytes));
  }
  TreeBuilder tree(source);
  rules::Input bytes(source->text, "");
  rules::attempt<rules::valid_text>(bytes, tree);
  if (!bytes.empty()) {
    // The faulty bytes stay out of the excerpt, and so off the terminal.
    const auto valid = static_cast<std::uint32_t>(bytes.current() - bytes.begin());
    const auto shown =
        std::make_shared<Source>(Source{source->name, source->text.substr(0, valid)});
    throw Error(bytes.peek_char() == '\0' ? "a script cannot hold a NUL byte"
                                          : "this byte is not valid UTF-8",
                "save the file as UTF-8 text", {shown, valid, valid});
  }
  rules::Input in(source->text, "");
  rules::attempt<Rule>(in, tree);
  return tree;
}

}  // namespace

std::vector<Node> parse_script(const std::shared_ptr<const Source>& source) {
  return match<rules::script>(source).finish();
}

Node parse_expression(const std::shared_ptr<const Source>& source) {
  return std::move(match<rules::lone_expression>(source).finish().front());
}

bool is_unfinished(const std::string& text) {
  try {
    return match<rules::script>(std::make_shared<Source>("", text + "\n")).unfinished();
  } catch (const Error&) {
    return false;
  }
}

}  // namespace forestl::syntax
