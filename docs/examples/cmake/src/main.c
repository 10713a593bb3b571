#include <stdio.h>

int long_bytes(void);

int main(void) {
  printf("long has %d bytes\n", long_bytes());
  return 0;
}
