#include "compiler/engine/search.hpp"

#include "compiler/lower/search.hpp"

namespace forestl::engine {

static_assert(sizeof(Partner) == 5 * sizeof(Word) && offsetof(Partner, limit) == 2 * sizeof(Word) &&
              offsetof(Partner, missed) == 4 * sizeof(Word));
static_assert(offsetof(Allowance, rows) == 2 * sizeof(Word));

SearchKernels::SearchKernels(Engine& engine, std::size_t words)
    : SearchKernels(engine.shape("search kernels", lower::lower_search_kernels), words) {}

SearchKernels::SearchKernels(const std::shared_ptr<const Module>& module, std::size_t words)
    : words_(words),
      count_(module, "count"),
      widen_(module, "widen"),
      blend_(module, "blend"),
      advance_(module, "advance"),
      enclose_(module, "enclose"),
      next_partner_(module, "next_partner"),
      next_packed_partner_(module, "next_packed_partner") {}

}  // namespace forestl::engine
