#include "compiler/c/support.hpp"

#include <fmt/format.h>

#include <array>

#include "compiler/ir/op.hpp"

namespace forestl::c {
namespace {

struct Definition {
  std::string_view suffix;
  std::string_view code;  ///< A format, in which {0} is the name and {1} the prefix.
};

constexpr std::string_view kRefuseFastMath = R"(
#if (defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || defined(__RECIPROCAL_MATH__) || \
     defined(_M_FP_FAST) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)) && \
    !defined(FORESTL_ALLOW_FAST_MATH)
#error "-ffast-math breaks this code for NaN, infinities and rounding: compile it without"
#endif
)";

constexpr std::array<Definition, 12> kHelpers{{
    {"INFINITY",
     "#if defined(__GNUC__)\n#define {0} __builtin_inf()\n"
     "#else\n#include <math.h>\n#define {0} HUGE_VAL\n#endif\n"},
    {"certainty",
     "/* The robustness of a verdict, looked up so as to need no branch. */\n"
     "static inline double {0}(bool holds) {{\n"
     "  const double robustness[2] = {{-{1}_INFINITY, {1}_INFINITY}};\n"
     "  return robustness[holds];\n}}\n"},
    {"either",
     "/* holds ? a : b, looked up so as to need no branch. */\n"
     "static inline double {0}(bool holds, double a, double b) {{\n"
     "  const double arms[2] = {{b, a}};\n"
     "  return arms[holds];\n}}\n"},
    {"magnitude", "static inline double {0}(double a) {{ return (a > -a ? a : -a) + 0.0; }}\n"},
    {"differs",
     "/* Unlike !=, this is false for NaN. */\n"
     "static inline bool {0}(double a, double b) {{ return a < b || a > b; }}\n"},
    {"rounded",
     "/* Keeps a compiler from fusing a product with the next sum, which would round differently. "
     "*/\nstatic inline double {0}(double a) {{\n  volatile double stored = a;\n  return "
     "stored;\n}}\n"},
    {"min", "static inline double {0}(double a, double b) {{ return a < b ? a : b; }}\n"},
    {"max", "static inline double {0}(double a, double b) {{ return a > b ? a : b; }}\n"},
    {"min32", "static inline int32_t {0}(int32_t a, int32_t b) {{ return a < b ? a : b; }}\n"},
    {"max32", "static inline int32_t {0}(int32_t a, int32_t b) {{ return a > b ? a : b; }}\n"},
    {"min64",
     "static inline uint64_t {0}(uint64_t a, uint64_t b) {{\n"
     "  return (int64_t)a < (int64_t)b ? a : b;\n}}\n"},
    {"max64",
     "static inline uint64_t {0}(uint64_t a, uint64_t b) {{\n"
     "  return (int64_t)a > (int64_t)b ? a : b;\n}}\n"},
}};

}  // namespace

std::string Support::use(Helper helper) {
  helpers_.insert(helper);
  return fmt::format("{}_{}", prefix_, kHelpers.at(static_cast<std::size_t>(helper)).suffix);
}

std::string Support::use_math(std::string_view function, int arguments) {
  math_prototypes_.insert(
      fmt::format("double {}({});\n", function, arguments == 1 ? "double" : "double, double"));
  return std::string(function);
}

std::set<std::string> Support::names() const {
  std::set<std::string> names{"fmod"};
  for (const ir::OpInfo& row : ir::kOperators) {
    if (row.family == ir::Family::Function) names.emplace(row.spelling);
  }
  for (const Definition& helper : kHelpers) {
    names.insert(fmt::format("{}_{}", prefix_, helper.suffix));
  }
  return names;
}

std::string Support::definitions() const {
  std::string text(needs_ieee_ || helpers_.contains(Helper::Infinity) ? kRefuseFastMath : "");
  if (!math_prototypes_.empty()) {
    text += "\n#if __STDC_HOSTED__ || defined(__cplusplus)\n#include <math.h>\n#else\n";
    for (const std::string& prototype : math_prototypes_) text += prototype;
    text += "#endif\n";
  }
  for (const Helper helper : helpers_) {
    const auto& [suffix, code] = kHelpers.at(static_cast<std::size_t>(helper));
    text += "\n" + fmt::format(fmt::runtime(code), fmt::format("{}_{}", prefix_, suffix), prefix_);
  }
  return text;
}

}  // namespace forestl::c
