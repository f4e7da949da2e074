#include <fmt/format.h>

#include <algorithm>

#include "compiler/ir/array.hpp"
#include "compiler/sema/checker.hpp"
#include "compiler/sema/wording.hpp"

namespace forestl::sema {
namespace {

using syntax::Kind;

/// A state, control or noise.
struct Declaration {
  Name name;
  const syntax::Node* size = nullptr;  ///< Of an array.
};

std::vector<Declaration> declarations(const syntax::Node& line) {
  std::vector<Declaration> found;
  if (line.kind < Kind::State || line.kind > Kind::Noise) return found;
  for (const syntax::Node& child : line.children) {
    if (child.kind == Kind::Subscript) found.back().size = &child.children.front();
    if (child.kind == Kind::Name || child.kind == Kind::Signal) {
      found.push_back({{child.text, child.span}});
    }
  }
  return found;
}

bool is_let(const syntax::Node& line) {
  return line.kind == Kind::Let || line.kind == Kind::Output;
}

bool mentions(const syntax::Node& node, const std::set<std::string>& names) {
  return (node.kind == Kind::Name && names.contains(node.text)) ||
         std::ranges::any_of(node.children, [&](auto& child) { return mentions(child, names); });
}

/// The item that names an outside simulator, if there is one.
const syntax::Node* simulator_of(const syntax::Node& system) {
  const syntax::Node* command = system.find(Kind::Command);
  return command != nullptr ? command : system.find(Kind::Fmu);
}

Error stepped_outside(const syntax::Node& simulator, std::string_view lack, const Span& span) {
  return Error(fmt::format("a system with {} {}",
                           simulator.kind == Kind::Fmu ? "an `fmu`" : "a `command`", lack),
               "the outside simulator steps it", span);
}

/// Each state has an equation and an initial value, unless a `simulator` steps the system. Whether
/// each element has one equation, only the values can show.
std::vector<Error> state_faults(const Definition& system, const syntax::Node* simulator,
                                const Span& span) {
  const bool is_outside = simulator != nullptr;
  std::vector<std::string> states;
  std::set<std::string_view> declared;
  std::set<std::string_view> stepped;
  for (const Item& item : system.items) {
    for (const Name& name : item.names) {
      if (item.kind == Kind::Next || item.kind == Kind::Der) stepped.insert(ir::stem(name.text));
      if (item.kind != Kind::State) continue;
      states.push_back(name.text);
      declared.insert(ir::stem(name.text));
    }
  }
  std::vector<Error> faults;
  for (const Item& item : system.items) {
    const bool is_equation = item.kind == Kind::Next || item.kind == Kind::Der;
    for (const auto& [name, at, array] : item.names) {
      if (is_outside && (is_equation || item.kind == Kind::Noise)) {
        faults.push_back(
            stepped_outside(*simulator, fmt::format("has no `{}`", syntax::name(item.kind)), at));
      } else if (is_equation && !declared.contains(ir::stem(name))) {
        faults.emplace_back(fmt::format("`{}` is not a state of `{}`", name, system.name),
                            suggest(name, states, "its states are"), at);
      } else if (item.kind == Kind::State && !is_outside && !stepped.contains(ir::stem(name))) {
        faults.emplace_back(fmt::format("the state `{}` has no `next`", name),
                            fmt::format("add `next {}{} = ...`", name, array ? "[i in ...]" : ""),
                            at);
      } else if (item.kind == Kind::State && !is_outside && !item.value) {
        faults.emplace_back(fmt::format("the state `{}` has no initial value", name),
                            "end this line with `= 0`, or with a distribution", at);
      }
    }
  }
  if (states.empty())
    faults.emplace_back(fmt::format("`{}` has no `state`", system.name), "", span);
  return faults;
}

std::vector<Error> structural_faults(const Definition& system, const syntax::Node& node) {
  const syntax::Node* simulator = simulator_of(node);
  std::vector<Error> faults = state_faults(system, simulator, node.children.front().span);
  std::set<Kind> kinds;
  for (const Item& item : system.items) {
    if (!item.names.empty() || kinds.insert(item.kind).second) continue;
    faults.emplace_back(fmt::format("the item `{}` is given twice", syntax::name(item.kind)),
                        item.kind == Kind::Done ? "join the two with `or`" : "", item.value->span);
  }
  const syntax::Node* der = node.find(Kind::Der);
  if (der != nullptr && simulator == nullptr && !kinds.contains(Kind::Period)) {
    faults.emplace_back("`der` needs the `period` to integrate over",
                        "give the system an item such as `period 500ms`", der->span);
  }
  if (const syntax::Node* substeps = node.find(Kind::Substeps);
      substeps != nullptr && der == nullptr) {
    faults.emplace_back(fmt::format("`{}` has `substeps`, but no `der`", system.name),
                        "a `next` is taken once a step", substeps->span);
  }
  if (simulator != nullptr && system.reads_next) {
    faults.push_back(stepped_outside(*simulator, "cannot read a `next` value", simulator->span));
  }
  const syntax::Node* fmu = node.find(Kind::Fmu);
  if (fmu != nullptr && fmu != simulator) {
    faults.emplace_back(fmt::format("`{}` has both a `command` and an `fmu`", system.name),
                        "one simulator steps a system", fmu->span);
  } else if (fmu != nullptr && !kinds.contains(Kind::Period)) {
    faults.emplace_back("an `fmu` needs the `period` to step it by",
                        "give the system an item such as `period 500ms`", fmu->span);
  }
  return faults;
}

}  // namespace

/// Every `let` can read every signal, unless the size of its array needs a `let` itself. Such an
/// array is declared in its turn among them.
void Checker::system(const Node& node, Definition& definition) {
  locals_.emplace("step", Local{Expr::Kind::Signal, kSignal});
  std::set<std::string> in_turn;
  for (const Node& line : node.children) {
    if (is_let(line)) in_turn.insert(line.children.front().text);
  }
  std::set<const Node*> postponed;
  for (const Node& line : node.children) {
    for (const auto& [name, size] : declarations(line)) {
      if (size == nullptr) {
        declare_signal(name, line.kind);
      } else if (mentions(*size, in_turn)) {
        in_turn.insert(name.text);
        postponed.insert(size);
      } else {
        declare_array(name, *size, line.kind, definition);
      }
    }
  }
  for (const Node& line : node.children) {
    if (is_let(line)) inner_let(line, definition, Mode::Closed);
    for (const auto& [name, size] : declarations(line)) {
      if (postponed.contains(size)) declare_array(name, *size, line.kind, definition);
    }
  }
  for (const Node& line : node.children) {
    if (line.kind < Kind::State || is_let(line)) continue;
    definition.items.push_back(typed_item(line, Mode::Closed));
  }
  for (const Error& fault : structural_faults(definition, node)) report(fault, node.span);
  if (node.find(Kind::Command) == nullptr) return;
  for (const Item& item : definition.items) {
    if (item.kind != Kind::State || !item.value) continue;
    warnings_.push_back({"this initial value has no effect in a system with a `command`",
                         "the outside simulator gives it", item.value->span});
  }
}

void Checker::declare_signal(const Name& name, Kind kind) {
  if (name.text == "step" || name.text == "trace") {
    return report(Error(fmt::format("every trace has a column `{}` already", name.text),
                        "choose another name"),
                  name.span);
  }
  if (ir::as_element(name.text)) stems_.emplace(ir::stem(name.text));
  add_local(name, {.kind = Expr::Kind::Signal, .type = kSignal, .declared_by = kind});
}

void Checker::declare_array(const Name& name, const Node& size, Kind kind, Definition& definition) {
  Item item{.kind = Kind::Subscript, .names = {name}, .type = kInt, .value = Expr()};
  if (size.kind == Kind::Each) {
    report(Error(fmt::format("an array is declared with its size, as in `{}[10]`", name.text),
                 "a list after the `=` gives each element a value of its own"),
           size.span);
  } else {
    item.value = expression(size, Mode::Closed, kInt, "the size of an array");
  }
  item.slot = slots_++;
  add_local(name, {Expr::Kind::Local, list_of(kSignal), item.slot, {}, kind, true});
  definition.items.push_back(std::move(item));
}

}  // namespace forestl::sema
