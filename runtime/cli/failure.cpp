#include "runtime/cli/failure.hpp"

#include <fmt/format.h>

#include <new>

#include "runtime/cli/console.hpp"
#include "runtime/script/session.hpp"

namespace forestl::cli {

Status report_current_exception() {
  const auto report = [](Status status, std::string_view message) {
    write_message(message);
    return status;
  };
  try {
    throw;
  } catch (const script::AssertionFailed& error) {
    return report(kFalse, render(error));
  } catch (const Error& error) {
    return report(kUserFault, render(error));
  } catch (const Interrupted&) {
    return report(kInterrupted, "interrupted\n");
  } catch (const ClosedPipe&) {
    return kDone;
  } catch (const std::bad_alloc&) {
    return report(kUserFault, "error: there is not enough memory for this job\n");
  } catch (const std::exception& error) {
    return report(kOurFault, fmt::format("internal error: {}\n  this is a fault of Forestl, not of "
                                         "your input; please report it\n",
                                         error.what()));
  }
}

}  // namespace forestl::cli
