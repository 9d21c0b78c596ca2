#include <math.h>
#include <string.h>

#include "peer.h"

static int n, sweeps;
static double courant2, dt2, *start, *first, *second;

// Periodic leapfrog from two equal levels; an even number of sweeps ends in `first`.
static void work(void) {
  double *u = first, *old = second;
  memcpy(u + 1, start, n * sizeof(double));
  memcpy(old + 1, start, n * sizeof(double));
  for (int sweep = 0; sweep < sweeps; sweep++) {
    u[0] = u[n];
    u[n + 1] = u[1];
    for (int i = 1; i <= n; i++)
      old[i] = 2 * u[i] - old[i] + courant2 * (u[i - 1] - 2 * u[i] + u[i + 1]) - dt2 * sin(u[i]);
    double *next = old;
    old = u;
    u = next;
  }
}

int main(int argc, char **argv) {
  n = atoi(argv[1]);
  sweeps = atoi(argv[2]);
  courant2 = atof(argv[3]);
  dt2 = atof(argv[4]);
  start = read_doubles(n);
  first = malloc((n + 2) * sizeof(double));
  second = malloc((n + 2) * sizeof(double));
  return report(work, first + 1, n);
}
