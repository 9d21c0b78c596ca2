// What a native peer shares with the harness. It reads doubles from standard input, and prints
// its best time in nanoseconds and then its answer.
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static double *read_doubles(size_t count) {
  double *values = (double *)malloc((count + 1) * sizeof(double));
  if (fread(values, sizeof(double), count, stdin) != count) exit(2);
  return values;
}

static double nanoseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return 1e9 * now.tv_sec + now.tv_nsec;
}

// Repeats `work`, which must leave the same `answer` each time, for a fifth of a second.
static int report(void (*work)(void), const double *answer, size_t count) {
  double best = 1e300;
  for (double end = nanoseconds() + 2e8, began; (began = nanoseconds()) < end;) {
    work();
    double took = nanoseconds() - began;
    if (took < best) best = took;
  }
  printf("%.17g", best);
  for (size_t i = 0; i < count; i++) printf(" %.17g", answer[i]);
  return 0;
}
