#include <string.h>

#include "peer.h"

void dgtsv_(int *n, int *sides, double *lower, double *diagonal, double *upper, double *rhs,
            int *stride, int *info);

static int n;
static double *given, *copy;

// LAPACK overwrites its input, so like us it works on a copy.
static void work(void) {
  int sides = 1, info;
  memcpy(copy, given, (4 * n - 2) * sizeof(double));
  dgtsv_(&n, &sides, copy, copy + n - 1, copy + 2 * n - 1, copy + 3 * n - 2, &n, &info);
}

int main(int argc, char **argv) {
  n = atoi(argv[1]);
  given = read_doubles(4 * n - 2);
  copy = malloc(4 * n * sizeof(double));
  return report(work, copy + 3 * n - 2, n);
}
