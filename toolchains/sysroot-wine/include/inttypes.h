#pragma once
#include_next <inttypes.h>
#include <stdlib.h>

#define SCNd8 "hhd"
#define SCNi8 "hhi"
#define SCNo8 "hho"
#define SCNu8 "hhu"
#define SCNx8 "hhx"

static __inline intmax_t imaxabs(intmax_t __x) { return llabs(__x); }
static __inline imaxdiv_t imaxdiv(intmax_t __x, intmax_t __y) { return (imaxdiv_t){__x / __y, __x % __y}; }
intmax_t wcstoimax(const wchar_t *, wchar_t **, int) __asm__("wcstoll");
uintmax_t wcstoumax(const wchar_t *, wchar_t **, int) __asm__("wcstoull");
