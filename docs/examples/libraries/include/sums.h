#pragma once

#include <stdbool.h>

bool parse_number(const char *text, long *number);
bool sum_all(char **texts, int count, long *total);
