#pragma once

#include <atomic>
#include <filesystem>
#include <functional>
#include <map>
#include <mutex>
#include <string>

#include "runtime/simulate/fmu/description.hpp"
#include "runtime/temporary_folder.hpp"

namespace forestl::fmu {

/// An FMU, unpacked, with its shared library loaded. Its instances must go before it does.
class Binary {
 public:
  /// This runs the FMU's code. `poll` is called while it is unpacked. Throws `Error`.
  Binary(const std::string& path, Description description, const std::function<void()>& poll);
  Binary(const Binary&) = delete;
  Binary& operator=(const Binary&) = delete;
  ~Binary();

  const Description& description() const { return description_; }
  std::filesystem::path resources() const { return folder_.path() / "resources"; }

  /// Null if the library lacks it.
  void* find(const std::string& symbol) const;

  /// After a fatal status, the standard allows no further call on any instance.
  bool is_broken() const { return is_broken_; }
  void mark_broken(const std::string& deed);
  /// What it did to be marked so.
  std::string breakdown();

  /// Of the warnings on one `subject` it keeps the least, so that the order of the threads does not
  /// show.
  void add_warning(const std::string& subject, const std::string& deed);
  std::map<std::string, std::string> take_warnings();

 private:
  Description description_;
  TemporaryFolder folder_;
  void* library_ = nullptr;
  std::atomic<bool> is_broken_ = false;
  std::mutex mutex_;
  std::string breakdown_;
  std::map<std::string, std::string> warnings_;
};

}  // namespace forestl::fmu
