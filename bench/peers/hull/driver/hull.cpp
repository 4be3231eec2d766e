// Times the lower hull of points in 2 to 4 dimensions in CGAL or Qhull.
//
//   hull cgal|qhull D
//
// Standard input has the points as doubles: D coordinates and then the value. CGAL takes D = 2 or 3.
// Standard output gets the seconds as a double, and then D + 1 int32 point numbers for each facet.
#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>
#include <CGAL/Regular_triangulation_2.h>
#include <CGAL/Regular_triangulation_3.h>

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <string>
#include <vector>

extern "C" {
#include <libqhull_r/qhull_ra.h>
}

using Clock = std::chrono::steady_clock;
using Kernel = CGAL::Exact_predicates_inexact_constructions_kernel;

struct Hull {
  double seconds = 0;
  std::vector<int32_t> facets;
};

static double since(Clock::time_point start) { return std::chrono::duration<double>(Clock::now() - start).count(); }

// The points come in lexicographic order, so bisection finds a vertex's number.
template <class Point>
static int32_t numberOf(const Point& vertex, const std::vector<Point>& points) {
  const auto before = [](const Point& a, const Point& b) { return a.point() < b.point(); };
  return int32_t(std::lower_bound(points.begin(), points.end(), vertex, before) - points.begin());
}

// The regular triangulation with weights |x|² − f is the lower hull of f.
static Hull withCGAL2(const std::vector<double>& points) {
  std::vector<Kernel::Weighted_point_2> weighted;
  for (size_t k = 0; k < points.size(); k += 3) {
    const double x = points[k], y = points[k + 1];
    weighted.emplace_back(Kernel::Point_2(x, y), x * x + y * y - points[k + 2]);
  }
  const auto start = Clock::now();
  CGAL::Regular_triangulation_2<Kernel> triangulation;
  triangulation.insert(weighted.begin(), weighted.end());
  Hull hull{since(start), {}};
  for (auto face : triangulation.finite_face_handles())
    for (int k = 0; k < 3; k++) hull.facets.push_back(numberOf(face->vertex(k)->point(), weighted));
  return hull;
}

static Hull withCGAL3(const std::vector<double>& points) {
  // Hidden points are discarded, which is CGAL's faster setting.
  using Cell = CGAL::Regular_triangulation_cell_base_3<Kernel, CGAL::Triangulation_cell_base_3<Kernel>,
                                                       CGAL::Discard_hidden_points>;
  using Structure = CGAL::Triangulation_data_structure_3<CGAL::Regular_triangulation_vertex_base_3<Kernel>, Cell>;
  std::vector<Kernel::Weighted_point_3> weighted;
  for (size_t k = 0; k < points.size(); k += 4) {
    const double x = points[k], y = points[k + 1], z = points[k + 2];
    weighted.emplace_back(Kernel::Point_3(x, y, z), x * x + y * y + z * z - points[k + 3]);
  }
  const auto start = Clock::now();
  CGAL::Regular_triangulation_3<Kernel, Structure> triangulation;
  triangulation.insert(weighted.begin(), weighted.end());
  Hull hull{since(start), {}};
  for (auto cell : triangulation.finite_cell_handles())
    for (int k = 0; k < 4; k++) hull.facets.push_back(numberOf(cell->vertex(k)->point(), weighted));
  return hull;
}

static Hull withQhull(std::vector<double>& points, int dims) {
  qhT state, *qh = &state;
  qh_zero(qh, stderr);
  // In 4-D, merging the facets of a grid's many ties takes Qhull hundreds of times longer than joggling the input.
  std::string options = dims < 4 ? "qhull Qt" : "qhull QJ";
  const int count = int(points.size() / (dims + 1));
  const auto start = Clock::now();
  if (qh_new_qhull(qh, dims + 1, count, points.data(), False, options.data(), nullptr, stderr) != 0) exit(1);
  Hull hull{since(start), {}};
  facetT* facet;
  vertexT *vertex, **vertexp;
  FORALLfacets {
    if (facet->normal[dims] >= 0) continue;
    FOREACHvertex_(facet->vertices) hull.facets.push_back(qh_pointid(qh, vertex->point));
  }
  return hull;
}

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  const int dims = std::stoi(argv[2]);
  std::vector<double> points;
  for (double v; fread(&v, sizeof v, 1, stdin) == 1;) points.push_back(v);

  const bool qhull = std::string(argv[1]) == "qhull";
  const Hull hull = qhull ? withQhull(points, dims) : dims == 2 ? withCGAL2(points) : withCGAL3(points);
  fwrite(&hull.seconds, sizeof(double), 1, stdout);
  fwrite(hull.facets.data(), sizeof(int32_t), hull.facets.size(), stdout);
  return fflush(stdout) != 0;
}
