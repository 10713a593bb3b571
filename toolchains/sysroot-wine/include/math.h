#pragma once
#include_next <math.h>

#ifndef HUGE_VALF
#define HUGE_VALF __builtin_huge_valf()
#define HUGE_VALL __builtin_huge_vall()
#endif

#define MATH_ERRNO 1
#define MATH_ERREXCEPT 2
#define math_errhandling (MATH_ERRNO | MATH_ERREXCEPT)

typedef float float_t;
typedef double double_t;

double erfc(double);
float erfcf(float);
double nan(const char *);
float nanf(const char *);
long double nanl(const char *);
double nexttoward(double, long double);
float nexttowardf(float, long double);
long double nexttowardl(long double, long double);

/* With this ABI a long double is a double. */
#define __UNARY(name) static __inline long double name##l(long double __x) { return name(__x); }
#define __BINARY(name) static __inline long double name##l(long double __x, long double __y) { return name(__x, __y); }
__UNARY(acos) __UNARY(asin) __UNARY(atan) __UNARY(cos) __UNARY(sin) __UNARY(tan) __UNARY(acosh) __UNARY(asinh)
__UNARY(atanh) __UNARY(cosh) __UNARY(sinh) __UNARY(tanh) __UNARY(exp) __UNARY(exp2) __UNARY(expm1)
__UNARY(log) __UNARY(log10) __UNARY(log1p) __UNARY(log2) __UNARY(logb) __UNARY(cbrt) __UNARY(fabs)
__UNARY(sqrt) __UNARY(erf) __UNARY(erfc) __UNARY(lgamma) __UNARY(tgamma) __UNARY(ceil) __UNARY(floor)
__UNARY(nearbyint) __UNARY(rint) __UNARY(round) __UNARY(trunc)
__BINARY(hypot) __BINARY(pow) __BINARY(fmod) __BINARY(remainder) __BINARY(copysign)
__BINARY(nextafter) __BINARY(fdim) __BINARY(fmax) __BINARY(fmin)
#undef __UNARY
#undef __BINARY

static __inline long double frexpl(long double __x, int *__power) { return frexp(__x, __power); }
static __inline long double ldexpl(long double __x, int __power) { return ldexp(__x, __power); }
static __inline long double modfl(long double __x, long double *__whole) { return modf(__x, (double *)__whole); }
long double fmal(long double, long double, long double);
long double remquol(long double, long double, int *);
long double scalbnl(long double, int);
long double scalblnl(long double, long);
int ilogbl(long double);
long lrintl(long double);
long lroundl(long double);
long long llrintl(long double);
long long llroundl(long double);
