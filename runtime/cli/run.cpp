#include <memory>
#include <utility>

#include "grammar/parse.hpp"
#include "runtime/cli/subcommand.hpp"
#include "runtime/script/session.hpp"

namespace forestl::cli {
namespace {

class Run final : public Subcommand {
 public:
  Options options() override {
    return {positional("SCRIPT", "The .stl file", into(path_)), overrides_.option()};
  }

  Status run(Invocation& invocation) override {
    script::SessionOptions options = invocation.session_options();
    options.finishes_script = true;
    script::Session session(invocation.context, std::move(options));
    session.run(syntax::read_source(path_), overrides_.options(invocation.context));
    return kDone;
  }

 private:
  std::string path_;
  Overrides overrides_;
};

}  // namespace

std::unique_ptr<Subcommand> run_subcommand() {
  return std::make_unique<Run>();
}

}  // namespace forestl::cli
