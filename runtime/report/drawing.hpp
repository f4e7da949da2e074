#pragma once

#include <string>
#include <string_view>

namespace forestl::report {

/// SVG elements in a strip of fixed width. Each takes a `style`, which is a list of the classes in
/// `figure_styles`. All text is escaped here.
class Drawing {
 public:
  static constexpr double kWidth = 920;

  /// A `tip` shows under the pointer.
  void text(std::string_view style, double x, double y, std::string_view words,
            std::string_view tip = {});
  void box(std::string_view style, double x, double y, double width, double tall,
           std::string_view tip = {}, double opacity = 1);
  void rule(std::string_view style, double x1, double y1, double x2, double y2);
  void path(std::string_view style, std::string_view outline);

  /// Puts `other` below all that is there.
  void append(const Drawing& other);

  bool empty() const { return elements_.empty(); }
  const std::string& elements() const { return elements_; }

  double height = 0;

 private:
  std::string elements_;
};

/// A coordinate, in as few bytes as the eye allows.
std::string coordinate(double value);

/// CSS for drawings, light and dark.
std::string figure_styles();

/// CSS for the page around them, and for them.
std::string page_styles();

}  // namespace forestl::report
