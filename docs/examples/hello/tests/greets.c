#include <stdio.h>

#include "greeting.h"

int main(void) {
  char greeting[12];
  format_greeting(greeting, sizeof greeting, "you");
  puts(greeting);
  format_greeting(greeting, sizeof greeting, "a name that is too long");
  puts(greeting);
  return 0;
}
