#pragma once

#include <memory>
#include <string>

#include "compiler/sema/declared.hpp"
#include "runtime/script/session.hpp"

namespace forestl::testing {

/// The system `plant` and the label `bad` of a script, for tests that call the library directly.
struct DeclaredPlant {
  DeclaredPlant(Context& context, const std::string& script) {
    script::Session(context, {})
        .run(std::make_shared<Source>(Source{"test.stl", script}), {},
             [&](const sema::Statement& statement, const sema::Value& value) {
               if (statement.name == "plant") system = value.as<sema::System>().model;
               if (statement.name == "bad") bad = value.as<sema::Term>().node;
             });
  }

  ir::System system;
  ir::NodeId bad{};
};

}  // namespace forestl::testing
