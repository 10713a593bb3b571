#include <stdio.h>

#include "greeting.h"

int main(int argc, char **argv) {
  char greeting[128];
  format_greeting(greeting, sizeof greeting, argc > 1 ? argv[1] : "world");
  printf("%s, from %s\n", greeting, platform_name());
  return 0;
}
