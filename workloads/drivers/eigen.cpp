// Eigen solves Poisson's equation on a square grid by conjugate gradients.
#include <Eigen/IterativeLinearSolvers>
#include <iomanip>
#include <iostream>
#include <vector>
#include "driver.h"

using Sparse = Eigen::SparseMatrix<double>;

constexpr int SIDE = 48, POINTS = SIDE * SIDE;

static Sparse laplacian() {
  std::vector<Eigen::Triplet<double>> entries;
  for (int point = 0; point < POINTS; point++) {
    entries.emplace_back(point, point, 4);
    for (int step : {1, SIDE}) {
      if (point / step % SIDE == 0) continue;
      entries.emplace_back(point, point - step, -1);
      entries.emplace_back(point - step, point, -1);
    }
  }
  Sparse matrix(POINTS, POINTS);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

int main(int count, char **arguments) {
  uint64_t state = 1;
  Sparse matrix = laplacian();
  Eigen::ConjugateGradient<Sparse, Eigen::Lower | Eigen::Upper> solver(matrix);
  solver.setTolerance(1e-12);
  Eigen::VectorXd wanted(POINTS), found;
  for (int left = rounds_of(count, arguments); left > 0; left--) {
    for (double &value : wanted) value = next_random(&state) * 0x1p-32;
    found = solver.solve(Eigen::VectorXd(matrix * wanted));
    check((found - wanted).norm() < 1e-6, "the solution is the known one");
  }
  std::cout << solver.iterations() << " iterations; the solution's norm is " << std::setprecision(17) << found.norm() << '\n';
}
