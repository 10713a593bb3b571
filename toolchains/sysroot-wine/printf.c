/* <stdio.h> defines these inline. Code that declares them itself needs them as symbols. */
#include <stdarg.h>
#include <stddef.h>

enum { STANDARD_SNPRINTF = 2 };

void *__acrt_iob_func(unsigned);
int __stdio_common_vfprintf(unsigned long long, void *, const char *, void *, va_list);
int __stdio_common_vsprintf(unsigned long long, char *, size_t, const char *, void *, va_list);

/* Weak, so that a program may define one of them and use another. */
#define FORMATTER(name, call, ...)                                 \
  __attribute__((weak)) int name(__VA_ARGS__, ...) {               \
    va_list arguments;                                             \
    va_start(arguments, format);                                   \
    int count = call;                                              \
    va_end(arguments);                                             \
    return count;                                                  \
  }
#define TO_FILE(file) __stdio_common_vfprintf(0, file, format, NULL, arguments)
#define TO_TEXT(size) __stdio_common_vsprintf(STANDARD_SNPRINTF, text, size, format, NULL, arguments)

FORMATTER(printf, TO_FILE(__acrt_iob_func(1)), const char *format)
FORMATTER(fprintf, TO_FILE(file), void *file, const char *format)
FORMATTER(sprintf, TO_TEXT((size_t)-1), char *text, const char *format)
FORMATTER(snprintf, TO_TEXT(size), char *text, size_t size, const char *format)
