#include <forestl/forestl.hpp>
#include <iostream>

int main() {
  forestl::Monitor monitor("historically[0,1] (pressure > 8)");
  for (const double pressure : {7.0, 9.0, 9.5, 3.0}) std::cout << monitor.step({&pressure, 1});
  try {
    const forestl::Monitor broken("once[3,1] p");
  } catch (const forestl::InputError&) {
    std::cout << " refused";
  }
}
