// Kepler's problem under Boost.Odeint's most accurate symplectic stepper, which has order 4.
#include <array>
#include <boost/numeric/odeint.hpp>
#include <cmath>

#include "peer.h"

using Vector = std::array<double, 2>;

static long steps;
static double dt, *start, answer[2];

static void work() {
  Vector q = {start[0], start[1]}, p = {start[2], start[3]};
  boost::numeric::odeint::symplectic_rkn_sb3a_mclachlan<Vector> stepper;
  auto force = [](const Vector &x, Vector &out) {
    double r2 = x[0] * x[0] + x[1] * x[1], factor = -1 / (r2 * std::sqrt(r2));
    out = {factor * x[0], factor * x[1]};
  };
  for (long step = 0; step < steps; step++) stepper.do_step(force, q, p, step * dt, dt);
  answer[0] = q[0];
  answer[1] = q[1];
}

int main(int argc, char **argv) {
  steps = atol(argv[1]);
  dt = atof(argv[2]);
  start = read_doubles(4);
  return report(work, answer, 2);
}
