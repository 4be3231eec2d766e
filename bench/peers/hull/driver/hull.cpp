// Times the lower hull of a square grid in CGAL or Qhull.
//
//   hull cgal|qhull N
//
// Standard input has the N coordinates of both axes and then the N×N values, as doubles.
// Standard output gets the seconds as a double, and then three int32 node numbers for each facet.
#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>
#include <CGAL/Regular_triangulation_2.h>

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

struct Hull {
  double seconds = 0;
  std::vector<int32_t> facets;
};

static double since(Clock::time_point start) { return std::chrono::duration<double>(Clock::now() - start).count(); }

// The regular triangulation with weights x² + y² − f is the lower hull of f.
static Hull withCGAL(const std::vector<double>& points, const std::vector<double>& axis) {
  using Triangulation = CGAL::Regular_triangulation_2<CGAL::Exact_predicates_inexact_constructions_kernel>;
  std::vector<Triangulation::Weighted_point> weighted;
  for (size_t k = 0; k < points.size(); k += 3) {
    const double x = points[k], y = points[k + 1];
    weighted.emplace_back(Triangulation::Bare_point(x, y), x * x + y * y - points[k + 2]);
  }
  const auto start = Clock::now();
  Triangulation triangulation;
  triangulation.insert(weighted.begin(), weighted.end());
  Hull hull{since(start), {}};
  const auto index = [&](double x) { return std::lower_bound(axis.begin(), axis.end(), x) - axis.begin(); };
  for (auto face : triangulation.finite_face_handles())
    for (int k = 0; k < 3; k++) {
      const auto& p = face->vertex(k)->point();
      hull.facets.push_back(int32_t(index(p.x()) * axis.size() + index(p.y())));
    }
  return hull;
}

static Hull withQhull(std::vector<double>& points) {
  qhT state, *qh = &state;
  qh_zero(qh, stderr);
  char options[] = "qhull Qt";
  const auto start = Clock::now();
  if (qh_new_qhull(qh, 3, int(points.size() / 3), points.data(), False, options, nullptr, stderr) != 0) exit(1);
  Hull hull{since(start), {}};
  facetT* facet;
  vertexT *vertex, **vertexp;
  FORALLfacets {
    if (facet->normal[2] >= 0) continue;
    FOREACHvertex_(facet->vertices) hull.facets.push_back(qh_pointid(qh, vertex->point));
  }
  return hull;
}

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  const size_t n = std::stoul(argv[2]);
  std::vector<double> input(n + n * n), points;
  if (fread(input.data(), sizeof(double), input.size(), stdin) != input.size()) return 1;
  for (size_t node = 0; node < n * n; node++) points.insert(points.end(), {input[node / n], input[node % n], input[n + node]});

  const Hull hull = std::string(argv[1]) == "cgal" ? withCGAL(points, {input.begin(), input.begin() + n}) : withQhull(points);
  fwrite(&hull.seconds, sizeof(double), 1, stdout);
  fwrite(hull.facets.data(), sizeof(int32_t), hull.facets.size(), stdout);
  return fflush(stdout) != 0;
}
