#include <gsl/gsl_sf_elljac.h>

#include "peer.h"

static int n;
static double m, *u, *sn, *cn, *dn;

static void work(void) {
  for (int i = 0; i < n; i++) gsl_sf_elljac_e(u[i], m, sn + i, cn + i, dn + i);
}

int main(int argc, char **argv) {
  n = atoi(argv[1]);
  m = atof(argv[2]);
  u = read_doubles(n);
  sn = malloc(3 * n * sizeof(double));
  cn = sn + n;
  dn = cn + n;
  return report(work, sn, n);
}
