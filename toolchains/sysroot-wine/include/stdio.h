#pragma once
#include_next <stdio.h>

static __inline int vfscanf(FILE *__file, const char *__format, va_list __arguments) {
  return __stdio_common_vfscanf(_CRT_INTERNAL_LOCAL_SCANF_OPTIONS, __file, __format, NULL, __arguments);
}

static __inline int vscanf(const char *__format, va_list __arguments) { return vfscanf(stdin, __format, __arguments); }

static __inline int vsscanf(const char *__text, const char *__format, va_list __arguments) {
  return __stdio_common_vsscanf(_CRT_INTERNAL_LOCAL_SCANF_OPTIONS, __text, (size_t)-1, __format, NULL, __arguments);
}
