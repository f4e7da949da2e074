#pragma once

#include <algorithm>
#include <array>
#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

namespace forestl::testing {

/// The `Robot` and `Ice` grids, written out again with none of the product's code.
struct GridWorld {
  using Cell = std::pair<int, int>;
  using Moves = std::map<Cell, std::vector<int>>;

  int rows;
  int columns;
  double slip;
  Cell start;
  std::set<Cell> holes;

  /// Moves are 0 to 3: north, east, south, west.
  Cell moved(Cell cell, int heading) const {
    constexpr std::array kDown{-1, 0, 1, 0};
    constexpr std::array kRight{0, 1, 0, -1};
    const auto turn = static_cast<std::size_t>((heading + 4) % 4);
    return {std::clamp(cell.first + kDown.at(turn), 0, rows - 1),
            std::clamp(cell.second + kRight.at(turn), 0, columns - 1)};
  }

  std::map<Cell, double> landings(Cell cell, int move) const {
    std::map<Cell, double> chances{{moved(cell, move), 1 - slip}};
    for (const int veer : {-1, 1}) {
      if (slip > 0) chances[moved(cell, move + veer)] += slip / 2;
    }
    return chances;
  }

  /// The greatest fixed point: each cell that can be kept safe, with the moves that do so.
  Moves largest_safe_controller() const {
    Moves safe;
    for (int i = 0; i < rows * columns; ++i) safe[{i / columns, i % columns}] = {0, 1, 2, 3};
    for (const Cell& hole : holes) safe.erase(hole);
    for (Moves before; before != safe;) {
      before = safe;
      for (auto& entry : safe) {
        std::erase_if(entry.second, [&](int move) {
          return !std::ranges::all_of(landings(entry.first, move),
                                      [&](const auto& to) { return before.contains(to.first); });
        });
      }
      std::erase_if(safe, [](const auto& entry) { return entry.second.empty(); });
    }
    return safe;
  }

  /// Exactly, over traces of 100 steps.
  double freedom(const Moves& controller) const {
    std::map<Cell, double> chances{{start, 1}};
    double sum = 0;
    for (int step = 0; step < 100; ++step) {
      for (const auto& [cell, chance] : std::exchange(chances, {})) {
        const std::vector<int>& moves = controller.at(cell);
        const auto count = static_cast<double>(moves.size());
        sum += chance * count / 4;
        for (const int move : moves) {
          for (const auto& [to, share] : landings(cell, move))
            chances[to] += chance * share / count;
        }
      }
    }
    return sum / 100;
  }

  static std::string at(Cell cell) {
    return "(row == " + std::to_string(cell.first) +
           " and column == " + std::to_string(cell.second) + ")";
  }

  std::string label() const {
    std::string text = "false";
    for (const Cell& hole : holes) text += " or " + at(hole);
    return text;
  }
};

}  // namespace forestl::testing
