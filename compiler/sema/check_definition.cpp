#include <fmt/format.h>

#include <algorithm>

#include "compiler/sema/checker.hpp"
#include "compiler/sema/declared.hpp"
#include "compiler/sema/settings.hpp"
#include "compiler/sema/wording.hpp"

namespace forestl::sema {
namespace {

using syntax::Kind;

Item item_of(const syntax::Node& node) {
  Item item{.kind = node.kind};
  for (const syntax::Node& child : node.children) {
    if (child.kind == Kind::Subscript) continue;
    if (child.kind != Kind::Name && child.kind != Kind::Signal) break;
    item.names.push_back({child.text, child.span});
    if (node.kind == Kind::Let || node.kind == Kind::Output) break;
  }
  return item;
}

/// The expression under the child of that kind, or null.
const syntax::Node* part(const syntax::Node& node, Kind kind) {
  const syntax::Node* holder = node.find(kind);
  return holder != nullptr ? &holder->children.front() : nullptr;
}

/// What a state or control can be set to; with `random`, a distribution too.
Type sample_type(bool random) {
  const Type sample = either(either(kReal, kText), either(kBool, kSignal));
  return random ? either(sample, type_of<Distribution>()) : sample;
}

Error repeated(std::string_view what, const Name& name) {
  return Error(fmt::format("{} `{}` is given twice", what, name.text), "", name.span);
}

}  // namespace

Expr Checker::define(const Node& node) {
  Definition& definition = definitions_.emplace_back();
  definition.kind = node.kind;
  definition.name = node.children.front().text;
  defining_ = &definition;
  for (const Node& child : node.children) {
    if (child.kind == Kind::Parameter) parameter(child, definition);
  }
  Expr result{
      .kind = Expr::Kind::Define, .span = node.children.front().span, .definition = &definition};
  if (node.kind == Kind::Function) {
    definition.body = expression(node.children.back(), Mode::Open);
    result.type = definition.body->type;
  } else if (node.kind == Kind::Template) {
    definition.body = expression(node.children.back(), Mode::Formula, kFormula, "a template");
    result.type = type_of<Template>();
  } else if (node.kind == Kind::System) {
    system(node, definition);
    result.type = type_of<System>();
  } else if (node.kind == Kind::Policy) {
    policy(node, definition);
    result.type = type_of<Policy>();
  } else {
    search(node, definition);
    result.type = type_of<Search>();
  }
  defining_ = nullptr;
  locals_.clear();
  stems_.clear();
  slots_ = 0;
  if (!faults_.empty()) result.kind = Expr::Kind::Faulty;
  return result;
}

void Checker::parameter(const Node& node, Definition& definition) {
  Item item = item_of(node);
  const Name& name = item.names.front();
  const std::string subject = "`" + name.text + "`";
  const Node* type = node.find(Kind::Type);
  if (type != nullptr) item.type = named_type(*type);
  const Mode mode = mode_for(item.type, Mode::Closed);
  if (const Node* value = part(node, Kind::Default)) {
    item.value = expression(*value, mode, item.type, subject);
  }
  const bool in_template = definition.kind == Kind::Template;
  if (const Node* domain = part(node, Kind::Within); domain != nullptr && in_template) {
    // A search takes the values of each parameter apart from those of the others.
    auto hidden = std::exchange(locals_, {});
    item.domain = expression(*domain, mode, domain_of(item.type), "the domain of " + subject);
    locals_ = std::move(hidden);
  } else if (domain != nullptr) {
    report(Error("only the parameters of a template have a domain"), domain->span);
  }

  const bool searchable =
      is_number(item.type) || varies(item.type) || item.type == kTime || item.type == kText;
  if (in_template && (type == nullptr || (!searchable && item.type != kAny))) {
    report(Error(subject + " needs one of the types time, real, int, text, signal and formula",
                 "as in `c: real in 5..15`"),
           name.span);
  } else if (definition.kind == Kind::System && !item.value) {
    report(Error(subject + " needs a default", "a system can be used without arguments"),
           name.span);
  }
  add_local(name, {Expr::Kind::Local, item.type, slots_++});
  definition.parameters.push_back({name.text, item.type, item.value ? kOptional : std::nullopt});
  definition.parameter_items.push_back(std::move(item));
}

/// A `let` or an `output`. A line with a subscript adds to the lines of that name above it.
void Checker::inner_let(const Node& node, Definition& definition, Mode mode) {
  Item item = item_of(node);
  const Name name = item.names.front();
  if (const Node* type = node.find(Kind::Type)) item.type = named_type(*type);
  const bool is_indexed = node.find(Kind::Subscript) != nullptr;
  const auto found = locals_.find(name.text);
  const bool continues = is_indexed && found != locals_.end() && found->second.is_indexed &&
                         found->second.declared_by == node.kind;
  const Local earlier = continues ? found->second : Local{};
  if (earlier.reads > earlier.indexed_reads) {
    report(Error(fmt::format("all of `{}` is read above, before this line adds to it", name.text),
                 "put its lines together"),
           name.span);
  }
  item.slot = continues ? earlier.slot : slots_++;
  // What its new elements will be is not known yet.
  if (continues) found->second.type = list_of(kAny);

  const std::size_t outer = hidden_.size();
  subscript(node, item);
  item.value = expression(node.children.back(), mode, or_varying(item.type), "`" + name.text + "`");
  unbind(outer);
  const Type type = is_indexed ? list_of(item.value->type) : item.value->type;
  if (continues) {
    Local& local = locals_.at(name.text);
    local.type = join(earlier.type, type);
    item.reads_itself = local.reads > earlier.reads;
  } else {
    add_local(name, {Expr::Kind::Local, type, item.slot, mode == Mode::Open ? name.span : Span(),
                     node.kind, is_indexed});
  }
  definition.items.push_back(std::move(item));
}

/// The variable of `NAME[i in ...]` stays declared, until the caller unbinds it.
void Checker::subscript(const Node& node, Item& item) {
  const Node* inside = part(node, Kind::Subscript);
  if (inside == nullptr) return;
  item.subscript = inside->kind == Kind::Each ? bind_each(*inside, Mode::Closed)
                                              : expression(*inside, Mode::Closed, kInt, "an index");
}

/// An item of a system, or a rule of a policy.
Item Checker::typed_item(const Node& node, Mode mode) {
  Item item = item_of(node);
  if (const Node* type = node.find(Kind::Type)) item.type = named_type(*type);
  if (const Node* domain = part(node, Kind::Within)) {
    item.domain = expression(*domain, Mode::Closed, domain_of(kAny), "what it can hold");
  }
  if (node.kind == Kind::Command) item.type = list_of(kText);
  if (node.kind == Kind::Fmu) item.type = kText;
  if (node.kind == Kind::Period) item.type = kDuration;
  if (node.kind == Kind::Done) item.type = kFormula;
  if (node.kind == Kind::Substeps) item.type = kInt;
  for (Name& name : item.names) {
    const auto found = locals_.find(name.text);
    if (found == locals_.end() || !found->second.is_indexed) continue;
    const Kind kind = found->second.declared_by;
    if (kind >= Kind::State && kind <= Kind::Noise) name.array = found->second.slot;
  }
  const Node* value = part(node, Kind::Default);
  if (value == nullptr) return item;

  const std::size_t outer = hidden_.size();
  if (node.kind > Kind::Noise) subscript(node, item);
  item.value = expression(*value, mode);
  unbind(outer);
  const Type& type = item.value->type;
  if (item.names.empty() && !accepts(item.type, type)) {
    report(wrong_type(fmt::format("`{}`", syntax::name(node.kind)), item.type, type), value->span);
  }
  const Type sample = sample_type(node.kind != Kind::Next && node.kind != Kind::Der);
  for (const Name& name : item.names) {
    const bool takes_list = !item.subscript && (name.array || node.kind == Kind::Setting);
    if (accepts(takes_list ? either(sample, list_of(sample)) : sample, type)) continue;
    const bool random = type == type_of<Distribution>();
    report(Error(fmt::format("{}`{}` cannot hold {}", item.subscript ? "an element of " : "",
                             name.text, describe(type)),
                 random ? "draw from it first, with `noise w = ...`" : ""),
           value->span);
    break;
  }
  return item;
}

void Checker::policy(const Node& node, Definition& definition) {
  for (const Node& child : node.children) {
    if (child.kind == Kind::Let) inner_let(child, definition, Mode::Open);
  }
  for (const Node& child : node.children) {
    if (child.kind == Kind::Setting) definition.items.push_back(typed_item(child, Mode::Open));
  }
}

void Checker::search(const Node& node, Definition& definition) {
  const std::vector<Parameter>& settings = search_settings();
  std::set<std::pair<Kind, std::string>> seen;
  for (const Node& child : std::span(node.children).subspan(1)) {
    if (child.kind == Kind::Domain) {
      domains(child, definition, seen);
      continue;
    }
    Item item = item_of(child);
    const Name& name = item.names.front();
    if (!seen.emplace(child.kind, name.text).second)
      report(repeated("the setting", name), name.span);
    const auto setting = std::ranges::find(settings, name.text, &Parameter::name);
    if (setting == settings.end()) {
      std::vector<std::string> names{"domain"};
      for (const Parameter& known : settings) names.push_back(known.name);
      report(Error(fmt::format("`{}` is not a search setting", name.text),
                   suggest(name.text, names, "the settings are")),
             name.span);
      continue;
    }
    item.type = setting->type;
    item.value = expression(*part(child, Kind::Default), mode_for(item.type, Mode::Closed),
                            item.type, "`" + name.text + "`");
    definition.items.push_back(std::move(item));
  }
}

/// A bare name is a signal. Only where the data has none of that name does a declaration count.
void Checker::domains(const Node& node, Definition& definition,
                      std::set<std::pair<Kind, std::string>>& seen) {
  const Type type = domain_of(either(kReal, either(kText, kBool)));
  const Expr values =
      expression(*part(node, Kind::Default), mode_for(type, Mode::Closed), type, "this");
  for (const Node& subject : std::span(node.children).first(node.children.size() - 1)) {
    Item item{.kind = node.kind, .type = type, .value = values};
    if (subject.kind == Kind::Name || subject.kind == Kind::Signal) {
      const Name& name = item.names.emplace_back(Name{subject.text, subject.span});
      if (!seen.emplace(node.kind, name.text).second)
        report(repeated("the domain of", name), name.span);
    }
    const Symbol* declared = subject.kind == Kind::Name ? unit_->scope.find(subject.text) : nullptr;
    if (item.names.empty() || (declared != nullptr && varies(declared->type))) {
      item.domain = expression(subject, Mode::Formula, kSignal, "a feature");
    }
    definition.items.push_back(std::move(item));
  }
}

void Checker::add_local(const Name& name, Local local) {
  if (locals_.emplace(name.text, std::move(local)).second) return;
  report(Error(fmt::format("`{}` is already declared", name.text), "choose another name"),
         name.span);
}

}  // namespace forestl::sema
