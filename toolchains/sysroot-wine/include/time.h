#pragma once
#include_next <time.h>

#define TIME_UTC 1

int timespec_get(struct timespec *, int) __asm__("_timespec64_get");

static __inline errno_t gmtime_s(struct tm *__parts, const time_t *__time) { return _gmtime64_s(__parts, __time); }
