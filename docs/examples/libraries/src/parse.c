#include <stdlib.h>

#include "sums.h"

bool parse_number(const char *text, long *number) {
  char *end;
  *number = strtol(text, &end, 10);
  return end != text && *end == '\0';
}
