/* Each header here adds what standard C has and Wine's header of the same name lacks. */
#include_next <assert.h>

#if !defined static_assert && __STDC_VERSION__ < 202311L
#define static_assert _Static_assert
#endif
