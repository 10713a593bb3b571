#pragma once
#include_next <stdlib.h>

int at_quick_exit(void (*)(void));
