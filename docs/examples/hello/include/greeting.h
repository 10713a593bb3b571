#pragma once

#include <stddef.h>

void format_greeting(char *out, size_t size, const char *name);
const char *platform_name(void);
