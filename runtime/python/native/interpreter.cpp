#include "runtime/python/native/interpreter.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "grammar/limits.hpp"
#include "grammar/unicode.hpp"
#include "runtime/python/native/ctrl_c.hpp"

namespace forestl::python {
namespace {

/// Through `sys.stdout`, which is where a notebook looks.
void write_output(std::string_view text) {
  const py::gil_scoped_acquire gil;
  py::print(to_str(text), py::arg("end") = "");
}

}  // namespace

py::str to_str(std::string_view text) {
  PyObject* decoded = PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "replace");
  if (decoded == nullptr) throw py::error_already_set();
  return py::reinterpret_steal<py::str>(decoded);
}

Interpreter::Interpreter(std::uint64_t seed, bool interprets, int threads)
    : context(interprets ? engine::Kind::Interp : engine::Kind::Jit),
      session(context, {.output = write_output, .seed = seed}) {
  if (threads > 0) context.threads = threads;
  context.note = [this](std::string_view text) {
    messages_.push_back({escape_controls(text), false});
  };
  context.show_warning = [this](const Diagnostic& warning) {
    messages_.push_back({render(warning, "warning"), true});
  };
}

void Interpreter::perform_void(const std::function<void()>& work) {
  if (user_ == std::this_thread::get_id()) {
    throw Error("this session is in the middle of a call", "use another session from within it");
  }
  std::exception_ptr failure;
  std::vector<Message> messages;
  {
    const py::gil_scoped_release no_gil;
    const std::scoped_lock lock(mutex_);
    user_ = std::this_thread::get_id();
    try {
      context.interrupted = false;
      const CtrlC ctrl_c(context.interrupted);
      work();
    } catch (...) {
      failure = std::current_exception();
    }
    messages = std::exchange(messages_, {});
    user_ = std::thread::id();
  }
  // Left for later, a Ctrl-C would be raised a second time, in the code that handles the first.
  if (PyErr_CheckSignals() != 0) throw py::error_already_set();
  for (const auto& [text, is_warning] : messages) {
    py::module_::import("forestl._messages").attr(is_warning ? "warn" : "note")(to_str(text));
  }
  if (failure) std::rethrow_exception(failure);
}

py::object Interpreter::to_python(const sema::Value& value) {
  if (value.is_nothing()) return py::none();
  if (const auto* truth = value.get<bool>()) return py::bool_(*truth);
  if (const auto* text = value.get<std::string>()) return to_str(*text);
  if (const auto* real = value.get<double>()) return py::float_(*real);
  if (const auto* whole = value.get<sema::Int>()) {
    const py::float_ number(whole->value);
    return std::isfinite(whole->value) ? py::object(py::int_(number)) : py::object(number);
  }
  const auto* list = value.get<sema::List>();
  if (list == nullptr) return py::cast(Handle{shared_from_this(), value});
  py::list items;
  for (const sema::Value& item : list->items()) items.append(to_python(item));
  return items;
}

sema::Value Interpreter::from_python(py::handle object) const {
  if (py::isinstance<py::bool_>(object)) return object.cast<bool>();
  if (py::isinstance<py::float_>(object)) return object.cast<double>();
  if (py::isinstance<py::str>(object)) return std::string(object.cast<py::str>());
  if (py::isinstance<py::int_>(object)) {
    const py::int_ limit(limits::kExactInteger);
    if (object <= limit && object >= -limit) return object.cast<std::int64_t>();
    throw Error(fmt::format("a whole number is past the limit of {}", limits::kExactInteger),
                "pass it as a float");
  }
  if (py::isinstance<py::list>(object)) {
    std::vector<sema::Value> items;
    for (const py::handle item : object) items.push_back(from_python(item));
    return sema::List(std::move(items));
  }
  const auto& handle = object.cast<const Handle&>();
  if (handle.owner.get() == this) return handle.value;
  throw Error(fmt::format("this is {} of another session", sema::describe(handle.value.type())),
              "only data, formulas and plain values can pass from one session to another");
}

}  // namespace forestl::python
