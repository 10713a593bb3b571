#include <stdio.h>

#include "sums.h"

int main(int argc, char **argv) {
  long total;
  if (!sum_all(argv + 1, argc - 1, &total)) {
    fputs("usage: sums NUMBER...\n", stderr);
    return 2;
  }
  printf(PROMPT "%ld\n", total);
  return 0;
}
