#pragma once

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <atomic>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <thread>
#include <vector>

#include "grammar/assert.hpp"
#include "runtime/context.hpp"
#include "runtime/script/session.hpp"

namespace forestl::python {

namespace py = pybind11;

/// A session of the language that Python's threads take turns at.
class Interpreter : public std::enable_shared_from_this<Interpreter> {
 public:
  Interpreter(std::uint64_t seed, bool interprets, int threads);

  /// Runs `work` without the GIL, once no other thread is in the session, and until Ctrl-C. Then it
  /// passes on the notes and warnings. `work` may use `context` and `session`, but no Python
  /// object.
  template <class Work>
  auto perform(const Work& work) {
    std::optional<decltype(work())> result;
    perform_void([&] { result.emplace(work()); });
    return std::move(*result);
  }
  void perform_void(const std::function<void()>& work);

  /// For a value of this session: None, a bool, number, text or list as such, and else a `Handle`.
  py::object to_python(const sema::Value& value);
  sema::Value from_python(py::handle object) const;

  Context context;
  script::Session session;

 private:
  struct Message {
    std::string text;
    bool is_warning;
  };

  std::mutex mutex_;
  std::atomic<std::thread::id> user_;
  std::vector<Message> messages_;
};

/// A value, and the session whose graph it points into.
struct Handle {
  std::shared_ptr<Interpreter> owner;
  sema::Value value;
};

/// Bytes that are not UTF-8 become U+FFFD.
py::str to_str(std::string_view text);

/// It lasts as long as `buffer`.
template <class T>
std::span<T> elements_of(const py::buffer_info& buffer) {
  FORESTL_ASSERT(buffer.ndim == 1 && buffer.itemsize == sizeof(T));
  FORESTL_ASSERT(buffer.size < 2 || buffer.strides[0] == buffer.itemsize);
  return {static_cast<T*>(buffer.ptr), static_cast<std::size_t>(buffer.size)};
}

// The parts of the module. `forestl/_core.pyi` describes them.
void define_logs(py::module_& module, py::class_<Interpreter, std::shared_ptr<Interpreter>>& type);
void define_stepping(py::module_& module,
                     py::class_<Interpreter, std::shared_ptr<Interpreter>>& type);

}  // namespace forestl::python
