// Times CGAL's lower hull of scattered points in the plane.
//
// Standard input has all x, all y and all values, as doubles. Standard output gets doubles too: the seconds that the
// facets took, and then the envelope at each point, which is not timed.
#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>
#include <CGAL/Regular_triangulation_2.h>
#include <CGAL/Spatial_sort_traits_adapter_2.h>

#include <chrono>
#include <cstdio>
#include <numeric>
#include <vector>

using Kernel = CGAL::Exact_predicates_inexact_constructions_kernel;
using Triangulation = CGAL::Regular_triangulation_2<Kernel>;
using Point = Kernel::Point_2;

// The regular triangulation with the weights x² + y² − f is the lower hull of f.
static double lift(const Point& p) { return p.x() * p.x() + p.y() * p.y(); }

static double interpolate(Triangulation::Face_handle face, const Point& p) {
  double sum = 0, total = 0;
  for (int k = 0; k < 3; k++) {
    const auto corner = face->vertex(k)->point();
    const double weight =
        CGAL::area(p, face->vertex((k + 1) % 3)->point().point(), face->vertex((k + 2) % 3)->point().point());
    sum += weight * (lift(corner.point()) - corner.weight());
    total += weight;
  }
  return sum / total;
}

int main() {
  std::vector<double> input;
  for (double v; fread(&v, sizeof v, 1, stdin) == 1;) input.push_back(v);
  const size_t n = input.size() / 3;
  std::vector<Point> points;
  std::vector<Triangulation::Weighted_point> weighted;
  for (size_t i = 0; i < n; i++) {
    points.emplace_back(input[i], input[n + i]);
    weighted.emplace_back(points[i], lift(points[i]) - input[2 * n + i]);
  }

  const auto start = std::chrono::steady_clock::now();
  Triangulation triangulation;
  triangulation.insert(weighted.begin(), weighted.end());
  std::vector<double> output(1 + n);
  output[0] = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();

  std::vector<size_t> order(n);
  std::iota(order.begin(), order.end(), 0);
  using ByIndex = CGAL::Spatial_sort_traits_adapter_2<Kernel, CGAL::Pointer_property_map<Point>::type>;
  CGAL::hilbert_sort(order.begin(), order.end(), ByIndex(CGAL::make_property_map(points)));
  Triangulation::Face_handle face;
  for (size_t i : order) {
    face = triangulation.locate(weighted[i], face);
    if (triangulation.is_infinite(face)) face = face->neighbor(face->index(triangulation.infinite_vertex()));
    output[1 + i] = interpolate(face, points[i]);
  }
  fwrite(output.data(), sizeof(double), output.size(), stdout);
  return fflush(stdout) != 0;
}
