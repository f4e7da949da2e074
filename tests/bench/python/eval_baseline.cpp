// What `forestl.eval` does, through the C++ library: prints the seconds to fill a table and to
// evaluate a formula on it, and at how many rows that holds.
#include <algorithm>
#include <chrono>
#include <forestl/forestl.hpp>
#include <iostream>
#include <random>

int main(int count, char** arguments) {
  if (count != 3) {
    std::cerr << "usage: forestl_eval_baseline ROWS FORMULA\n";
    return 2;
  }
  std::vector<double> x(std::stoul(arguments[1]));
  std::vector<double> y(x.size());
  std::mt19937_64 bits(1);
  for (std::vector<double>* column : {&x, &y}) {
    std::ranges::generate(*column, [&] { return std::uniform_real_distribution()(bits); });
  }
  using Clock = std::chrono::steady_clock;
  using Seconds = std::chrono::duration<double>;
  const Clock::time_point start = Clock::now();
  forestl::Table table;
  table.add("x", x).add("y", y);
  const Clock::time_point filled = Clock::now();
  const std::vector<bool> verdicts = forestl::verdicts(table, arguments[2]);
  const Clock::time_point end = Clock::now();
  std::cout << Seconds(filled - start).count() << ' ' << Seconds(end - filled).count() << ' '
            << std::count(verdicts.begin(), verdicts.end(), true) << '\n';
}
