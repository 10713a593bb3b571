#include <stdlib.h>

#include "sums.h"

bool sum_all(char **texts, int count, long *total) {
#ifndef SUMS_UNCHECKED
  if (count < 0) abort();
#endif
  *total = 0;
  for (int index = 0; index < count; index++) {
    long number;
    if (!parse_number(texts[index], &number)) return false;
    *total += number;
  }
  return true;
}
