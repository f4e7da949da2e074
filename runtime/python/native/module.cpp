// The module `forestl._core`: the language, and its values by reflection.
#include <forestl/forestl.hpp>

#include "compiler/ir/print.hpp"
#include "compiler/sema/object.hpp"
#include "compiler/sema/show.hpp"
#include "grammar/parse.hpp"
#include "grammar/unicode.hpp"
#include "runtime/data/atomic_file.hpp"
#include "runtime/data/read/options.hpp"
#include "runtime/python/native/interpreter.hpp"
#include "runtime/script/builtin.hpp"
#include "runtime/script/json.hpp"

namespace forestl::python {
namespace {

using sema::Type;
using sema::Value;

void set_error(const char* type, std::string_view text) {
  if (text.starts_with("error: ")) text.remove_prefix(std::string_view("error: ").size());
  if (text.ends_with('\n')) text.remove_suffix(1);
  PyErr_SetObject(py::module_::import("forestl._messages").attr(type).ptr(), to_str(text).ptr());
}

void translate(std::exception_ptr failure) {
  try {
    std::rethrow_exception(std::move(failure));
  } catch (const script::AssertionFailed& error) {
    set_error("AssertionFailed", render(error));
  } catch (const Error& error) {
    set_error("InputError", render(error));
  } catch (const InputError& error) {
    set_error("InputError", error.what());
  } catch (const Interrupted&) {
    PyErr_SetNone(PyExc_KeyboardInterrupt);
  }
}

bool offers(const Type& type, Type::Kind kind) {
  return type.kind == kind ||
         std::ranges::any_of(type.parts, [&](const Type& part) { return offers(part, kind); });
}

/// What a Python string stands for, where it is passed as a `type`.
const char* meaning_of_text(const Type& type) {
  using enum Type::Kind;
  if (offers(type, Text)) return "text";
  if (offers(type, Formula)) return "formula";
  if (offers(type, Signal)) return "feature";
  return offers(type, Duration) || offers(type, Time) ? "duration" : "text";
}

py::dict describe_builtins() {
  py::dict all;
  for (const script::Builtin& builtin : script::builtins()) {
    const sema::Signature& signature = builtin.signature;
    py::dict parameters;
    for (const sema::Parameter& parameter : signature.parameters) {
      parameters[to_str(parameter.name)] = meaning_of_text(parameter.type);
    }
    all[to_str(signature.name)] =
        py::make_tuple(sema::usage(signature) + "\n\n" + signature.help, parameters);
  }
  return all;
}

/// Of the last statement, unless it declares something.
Value run(script::Session& session, const std::shared_ptr<const Source>& source) {
  Value last;
  session.run(source, {.may_redefine = true},
              [&](const sema::Statement& statement, const Value& value) {
                last = statement.slot ? Value() : value;
              });
  return last;
}

/// Makes a method of a function that needs no Python, and gives its result as Python's.
template <class Function, class... Parameters>
auto method_of(Function function, Value (Function::*)(script::Session&, Parameters...) const) {
  return [function](Interpreter& self, Parameters... arguments) {
    return self.to_python(self.perform([&] { return function(self.session, arguments...); }));
  };
}
template <class Function>
auto method(Function function) {
  return method_of(function, &Function::operator());
}

void define_language(py::class_<Interpreter, std::shared_ptr<Interpreter>>& type) {
  using script::Session;
  using Text = const std::string&;
  type.def(py::init<std::uint64_t, bool, int>());
  type.def("run", method([](Session& session, Text text) {
             return run(session, std::make_shared<const Source>("script", text));
           }));
  type.def("run_file", method([](Session& session, Text path) {
             return run(session, syntax::read_source(path));
           }));
  type.def("formula", method([](Session& session, Text text, bool is_feature) {
             return session.formula(std::make_shared<const Source>("formula", text), is_feature);
           }));
  type.def("seconds", method([](Session&, double count) { return Value(sema::Duration{count}); }));
  type.def("names", method([](Session& session) {
             std::vector<std::string> names;
             for (const sema::Symbol& symbol : session.scope().visible()) {
               if (!symbol.is_function()) names.push_back(symbol.name);
             }
             return Value(names);
           }));
  type.def("get", method([](Session& session, Text name) {
             const sema::Symbol* symbol = session.scope().find(name);
             if (symbol == nullptr || symbol->is_function()) throw py::key_error(name);
             return session.value(symbol->slot);
           }));
  type.def("is_callable", method([](Session& session, Text name) {
             const sema::Symbol* symbol = session.scope().find(name);
             return Value(symbol != nullptr && symbol->is_callable());
           }));
  type.def("bind", [](Interpreter& self, Text name, py::handle given) {
    const Value value = self.from_python(given);
    self.perform_void([&] { self.session.bind(name, value); });
  });
  type.def("apply", [](Interpreter& self, Text callee,
                       const std::vector<std::pair<std::string, py::object>>& given) {
    std::vector<sema::Argument> arguments;
    for (const auto& [name, value] : given) arguments.push_back({name, self.from_python(value)});
    return self.to_python(self.perform([&] { return self.session.apply(callee, arguments); }));
  });
}

/// A function of a handle's value and its session's terms, likewise.
template <class Read>
auto reading(Read read) {
  return [read](const Handle& self) {
    Interpreter& owner = *self.owner;
    return owner.to_python(
        owner.perform([&] { return Value(read(self.value, owner.session.terms())); }));
  };
}

void define_handle(py::module_& module) {
  using sema::Terms;
  py::class_<Handle> type(module, "Handle");
  type.def_readonly("owner", &Handle::owner);
  type.def("type", [](const Handle& self) { return sema::name(self.value.type()); });
  type.def("seconds", [](const Handle& self) { return sema::amount(self.value); });
  type.def("text", reading([](const Value& value, Terms& terms) {
             return escape_controls(sema::show(value, terms));
           }));
  type.def("json",
           reading([](const Value& value, Terms& terms) { return script::to_json(value, terms); }));
  type.def("fields", [](const Handle& self) { return self.value.field_names(); });
  type.def("field", [](const Handle& self, const std::string& name) {
    return reading([&](const Value& value, Terms&) { return value.field(name).value(); })(self);
  });
  type.def("formula", [](const Handle& self, const std::vector<std::string>& shadowed) {
    return reading([&](const Value& value, Terms& terms) -> Value {
      const auto* object = value.get<sema::Object>();
      const bool has_formula = value.get<sema::Term>() != nullptr ||
                               (object != nullptr && object->type->formula != nullptr);
      return has_formula ? terms.windows.print(terms.lift(value).node, shadowed) : Value();
    })(self);
  });
}

}  // namespace
}  // namespace forestl::python

PYBIND11_MODULE(_core, module) {
  using namespace forestl::python;
  py::register_local_exception_translator(translate);
  module.attr("version") = FORESTL_VERSION;
  module.def("builtins", describe_builtins);
  module.def("print_name", forestl::ir::print_name);
  module.def("parse_duration", forestl::data::parse_duration);
  module.def("write_file", [](const std::string& path, const std::string& text) {
    forestl::data::write_file(path, text);
  });
  py::class_<Interpreter, std::shared_ptr<Interpreter>> interpreter(module, "Interpreter");
  define_handle(module);
  define_language(interpreter);
  define_logs(module, interpreter);
  define_stepping(module, interpreter);
}
