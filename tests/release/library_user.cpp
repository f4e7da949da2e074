// Written against the header of release 78b63ae, and uses every name in it. Never edit it to suit
// a later header.

#include <array>
#include <forestl/forestl.hpp>
#include <iostream>

namespace {

void monitor(const forestl::Options& options) {
  forestl::Monitor alarm("mode == \"run\" and once[0,1s] (pressure > 8)",
                         forestl::Monitor::Output::Verdict, options);
  for (const std::string& signal : alarm.signals()) std::cout << signal << ' ';
  for (const double pressure : {9.0, 7.0, 7.0, 7.0}) {
    std::cout << alarm.step(std::array{forestl::text_sample("run"), pressure});
  }
  forestl::Monitor margin("historically (x < 3)", forestl::Monitor::Output::Robustness, options);
  std::cout << ' ' << margin.step(std::array{5.0});
  margin.reset();
  std::cout << ' ' << margin.step(std::array{1.0}) << '\n';
}

std::string mine(const forestl::Options& options) {
  std::vector<double> level;
  std::vector<double> valve;
  std::vector<double> spilt;
  std::vector<std::string> shift;
  for (int k = 0; k < 60; ++k) {
    spilt.push_back(k % 30 > 0 && valve.back() == 1 && level.back() > 6 ? 1 : 0);
    level.push_back(k * 7 % 11);
    valve.push_back(k % 3 == 0 ? 0 : 1);
    shift.emplace_back(k % 2 == 0 ? "day" : "night");
  }
  forestl::Table log;
  log.add("level", level).add("valve", valve).add("spilt", spilt).add("shift", shift);
  log.control("valve").traces(std::array<std::size_t, 2>{30, 30});
  for (const bool holds : forestl::verdicts(log, "shift == \"day\" and prev spilt", options)) {
    std::cout << holds;
  }
  std::cout << ' ' << forestl::robustness(log, "once[0,2] (level > 6)", options).back() << '\n';
  const forestl::MinedCauses found =
      forestl::mine(log, "spilt", "search s { operators = 0..1 }", options);
  std::cout << found.causes.size() << ' ' << found.formula << ' ' << found.tp << ' ' << found.fp
            << ' ' << found.fn << ' ' << found.tn << ' ' << found.f_beta << ' ' << found.exhaustive
            << ' ' << found.stopped << '\n';
  return found.formula;
}

void control(const std::string& causes, const forestl::Options& options) {
  forestl::Controller guard(causes, {forestl::Controller::Control{"valve", {0, 1}}}, options);
  guard.reset(9);
  std::array chosen{1.0};
  std::cout << guard.inputs().front() << ' ' << guard.allows(std::array{9.0}, chosen);
  std::cout << guard.filter(std::array{9.0}, chosen) << chosen[0] << ' ';
  for (int k = 0; k < 12; ++k) {
    guard.step(std::array{1.0}, chosen);
    std::cout << chosen[0];
  }
  std::cout << '\n';
}

}  // namespace

int main(int count, char** arguments) {
  if (count != 3) return 2;
  const forestl::Options options{.interpret = std::string_view(arguments[1]) == "interp",
                                 .threads = 1,
                                 .seed = 5,
                                 .period = 0.5,
                                 .on_note = [](std::string_view note) { std::cerr << note; }};
  monitor(options);
  control(mine(options), options);
  forestl::run_script(arguments[2], [](std::string_view text) { std::cout << text; }, options);
  try {
    const forestl::Monitor broken("once[3,1] p");
  } catch (const forestl::InputError&) {
    std::cout << "refused\n";
  }
}
