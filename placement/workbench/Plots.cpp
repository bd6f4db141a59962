//===- Plots.cpp - A comparison as SVG ------------------------------------===//

#include "placement/workbench/Plots.h"

#include "support/Utf8.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FormatVariadic.h"

#include <algorithm>
#include <cmath>
#include <map>

using llvm::formatv;
using llvm::StringRef;

namespace braid::placement {
namespace {

/// Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
StringRef colourOf(size_t placer) {
  constexpr llvm::StringLiteral colours[] = {"#e69f00", "#56b4e9", "#009e73", "#d55e00",
                                             "#0072b2", "#cc79a7", "#555555"};
  return colours[placer % std::size(colours)];
}

StringRef unitOf(Objective objective) {
  if (objective == Objective::Power)
    return "watts";
  return objective == Objective::Stages ? "stages" : "cycles";
}

/// XML allows no control characters, even escaped.
std::string escapeXml(StringRef given, size_t mostBytes) {
  std::string text = asUtf8(given.take_front(mostBytes));
  for (char &c : text)
    if (static_cast<unsigned char>(c) < ' ')
      c = ' ';
  std::string escaped;
  llvm::raw_string_ostream out(escaped);
  llvm::printHTMLEscaped(text, out);
  return given.size() > mostBytes ? escaped + "..." : escaped;
}

struct Point {
  double x, y;
};

/// Maps values to pixels, between round numbers.
struct Axis {
  Axis(double least, double most, double from, double to) : from(from), to(to) {
    double range = most > least ? most - least : 1;
    step = std::pow(10, std::floor(std::log10(range / 2)));
    step *= range / step > 12 ? 5 : range / step > 6 ? 2 : 1;
    low = std::floor(least / step) * step;
    high = std::ceil((least + range) / step) * step;
  }

  double operator()(double value) const {
    return from + (value - low) / (high - low) * (to - from);
  }

  std::vector<double> ticks() const {
    std::vector<double> values;
    for (int index = 0; low + index * step <= high + step / 2; ++index)
      values.push_back(low + index * step);
    return values;
  }

  double from, to, low, high, step;
  /// Whether values are powers of ten.
  bool isLogarithmic = false;
};

class Canvas {
public:
  static constexpr double top = 44, right = 640, margin = 50;

  /// The plot lies between `left`, `top`, `right` and `bottom`, with the legend to its right.
  Canvas(const Comparison &comparison, const std::string &title, double left, double bottom)
      : left(left), bottom(bottom), out(svg) {
    double height = std::max(bottom, top + 20.0 * static_cast<double>(comparison.placers.size()));
    out << formatv("<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"860\" height=\"{0:f0}\" "
                   "font-family=\"sans-serif\" font-size=\"12\">\n<title>{1}</title>\n"
                   "<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n",
                   height + margin, escapeXml(title, 200));
    text({(left + right) / 2, 22}, title, "middle", "font-size=\"15\"");
    for (auto [index, placer] : llvm::enumerate(comparison.placers)) {
      double y = top + 20.0 * static_cast<double>(index);
      box({right + 44, y}, {12, 12}, colourOf(index));
      text({right + 62, y + 10}, placer, "start", "", 22);
    }
  }

  void text(Point at, StringRef words, StringRef anchor, StringRef attributes = "",
            size_t mostBytes = 100) {
    out << formatv("<text x=\"{0:f1}\" y=\"{1:f1}\" text-anchor=\"{2}\" {3}>{4}</text>\n", at.x,
                   at.y, anchor, attributes, escapeXml(words, mostBytes));
  }

  void box(Point at, Point size, StringRef colour) {
    out << formatv("<rect x=\"{0:f1}\" y=\"{1:f1}\" width=\"{2:f1}\" height=\"{3:f1}\" "
                   "fill=\"{4}\"/>\n",
                   at.x, at.y, size.x, size.y, colour);
  }

  void line(llvm::ArrayRef<Point> points, StringRef colour, double width = 2) {
    out << "<polyline fill=\"none\" stroke=\"" << colour
        << formatv("\" stroke-width=\"{0:f0}\"", width) << " points=\"";
    for (Point point : points)
      out << formatv("{0:f1},{1:f1} ", point.x, point.y);
    out << "\"/>\n";
  }

  void dot(Point at, StringRef colour) {
    out << formatv("<circle cx=\"{0:f1}\" cy=\"{1:f1}\" r=\"5\" fill=\"{2}\"/>\n", at.x, at.y,
                   colour);
  }

  void horizontalAxis(const Axis &axis, StringRef label) {
    for (double tick : axis.ticks()) {
      if (axis.isLogarithmic && std::abs(tick - std::round(tick)) > 1e-6)
        continue;
      line({{axis(tick), top}, {axis(tick), bottom}}, "#dddddd", 1);
      text({axis(tick), bottom + 16}, number(axis.isLogarithmic ? std::pow(10, tick) : tick),
           "middle");
    }
    text({(left + right) / 2, bottom + 36}, label, "middle");
  }

  void verticalAxis(const Axis &axis, StringRef label) {
    for (double tick : axis.ticks()) {
      line({{left, axis(tick)}, {right, axis(tick)}}, "#dddddd", 1);
      text({left - 8, axis(tick) + 4}, number(tick), "end");
    }
    text({-(top + bottom) / 2, 20}, label, "middle", "transform=\"rotate(-90)\"");
  }

  std::string finish() { return svg + "</svg>\n"; }

  const double left, bottom;

private:
  static std::string number(double value) { return formatv("{0}", llvm::format("%.8g", value)); }

  std::string svg;
  llvm::raw_string_ostream out;
};

class Plotter {
public:
  Plotter(const Comparison &comparison, Objective objective)
      : comparison(comparison), objective(objective), name(objectiveName(objective)) {
    for (auto [entry, label] : llvm::zip(comparison.cases, comparison.labels()))
      if (entry.objective == objective)
        cases.push_back({&entry, label});
  }

  std::string bars() const;
  std::string profile() const;
  std::string tradeOff() const;
  std::string sweep() const;

private:
  const Comparison &comparison;
  Objective objective;
  std::string name;
  std::vector<std::pair<const Comparison::Case *, std::string>> cases;
};

std::string Plotter::bars() const {
  constexpr double thickness = 11;
  double barsHeight = thickness * static_cast<double>(comparison.placers.size()), most = 0;
  for (const auto &[entry, label] : cases)
    for (const Comparison::Run &run : entry->runs)
      most = std::max(most, run.value().value_or(0));
  Canvas canvas(comparison, name + " by placer; the black line is the lower bound", 260,
                Canvas::top + (barsHeight + 10) * static_cast<double>(cases.size()));
  Axis x(0, most, canvas.left, Canvas::right);
  canvas.horizontalAxis(x, unitOf(objective));
  double y = Canvas::top + 5;
  for (const auto &[entry, label] : cases) {
    canvas.text({canvas.left - 8, y + barsHeight / 2 + 4}, label, "end", "", 38);
    for (auto [index, run] : llvm::enumerate(entry->runs)) {
      double barTop = y + thickness * static_cast<double>(index), end = x(run.value().value_or(0));
      canvas.box({canvas.left, barTop}, {end - canvas.left, thickness - 1}, colourOf(index));
      canvas.text({end + 4, barTop + 9},
                  run.value() ? formatValue(objective, *run.value()) : "none", "start",
                  "font-size=\"10\"");
    }
    if (std::optional<double> bound = entry->lowerBound())
      canvas.line({{x(*bound), y - 2}, {x(*bound), y + barsHeight + 1}}, "black");
    y += barsHeight + 10;
  }
  return canvas.finish();
}

std::string Plotter::profile() const {
  std::vector<std::vector<double>> excesses(comparison.placers.size());
  double most = 1;
  for (const auto &[entry, label] : cases)
    for (auto [run, excess] : llvm::zip(entry->runs, excesses))
      if (run.value()) {
        double best = *entry->bestValue();
        most = std::max(most, excess.emplace_back(best > 0 ? 100 * (*run.value() / best - 1) : 0));
      }
  Canvas canvas(comparison, name + ": how often each placer is near the best", 70, 360);
  Axis x(0, most, canvas.left, Canvas::right), y(0, 100, canvas.bottom, Canvas::top);
  canvas.horizontalAxis(x, "within this much of the best (%)");
  canvas.verticalAxis(y, "cases (%)");
  for (auto [index, excess] : llvm::enumerate(excesses)) {
    llvm::sort(excess);
    std::vector<Point> points = {{x(0), y(0)}};
    for (auto [rank, value] : llvm::enumerate(excess)) {
      points.push_back({x(value), points.back().y});
      points.push_back(
          {x(value), y(100.0 * static_cast<double>(rank + 1) / static_cast<double>(cases.size()))});
    }
    points.push_back({Canvas::right, points.back().y});
    canvas.line(points, colourOf(index));
  }
  return canvas.finish();
}

std::string Plotter::tradeOff() const {
  std::vector<Point> points;
  double fastest = 0, slowest = 1, worst = 1;
  for (size_t placer = 0; placer < comparison.placers.size(); ++placer) {
    Standing standing = standingOf(comparison, objective, placer);
    Point point = points.emplace_back(
        Point{std::log10(std::max(1e3 * standing.medianSeconds, 1e-3)), 100 * standing.meanExcess});
    fastest = std::min(fastest, point.x);
    slowest = std::max(slowest, point.x);
    worst = std::max(worst, point.y);
  }
  Canvas canvas(comparison, name + ": quality against time", 70, 360);
  Axis x(std::floor(fastest), std::ceil(slowest), canvas.left, Canvas::right);
  Axis y(0, worst, canvas.bottom, Canvas::top);
  x.isLogarithmic = true;
  canvas.horizontalAxis(x, "median time (ms)");
  canvas.verticalAxis(y, "mean excess over the best (%)");
  for (auto [index, point] : llvm::enumerate(points))
    if (standingOf(comparison, objective, index).placed > 0)
      canvas.dot({x(point.x), y(point.y)}, colourOf(index));
  return canvas.finish();
}

/// A placer has a point only where it placed every instance, so that its means can be compared.
std::string Plotter::sweep() const {
  std::map<uint32_t, std::vector<const Comparison::Case *>> bySetting;
  for (const auto &[entry, label] : cases)
    bySetting[entry->setting].push_back(entry);
  std::vector<std::vector<Point>> lines(comparison.placers.size());
  double most = 0;
  for (auto [index, points] : llvm::enumerate(lines))
    for (const auto &[setting, entries] : bySetting) {
      double sum = 0;
      for (const Comparison::Case *entry : entries)
        sum += entry->runs[index].value().value_or(NAN);
      if (std::isnan(sum))
        continue;
      points.push_back({static_cast<double>(setting), sum / static_cast<double>(entries.size())});
      most = std::max(most, points.back().y);
    }
  Canvas canvas(comparison, name + " against " + comparison.parameter, 70, 360);
  Axis x(bySetting.begin()->first, bySetting.rbegin()->first, canvas.left, Canvas::right);
  Axis y(0, most, canvas.bottom, Canvas::top);
  canvas.horizontalAxis(x, comparison.parameter);
  canvas.verticalAxis(y, "mean " + unitOf(objective).str());
  for (auto [index, points] : llvm::enumerate(lines)) {
    for (Point &point : points) {
      point = {x(point.x), y(point.y)};
      canvas.dot(point, colourOf(index));
    }
    canvas.line(points, colourOf(index));
  }
  return canvas.finish();
}

} // namespace

std::vector<Plot> drawPlots(const Comparison &comparison) {
  std::vector<Plot> plots;
  for (Objective objective : comparison.objectives()) {
    Plotter plotter(comparison, objective);
    std::string name = objectiveName(objective).str();
    plots.push_back({name + ".svg", plotter.bars()});
    plots.push_back({name + "-profile.svg", plotter.profile()});
    plots.push_back({name + "-time.svg", plotter.tradeOff()});
    if (!comparison.parameter.empty())
      plots.push_back({name + "-sweep.svg", plotter.sweep()});
  }
  return plots;
}

} // namespace braid::placement
