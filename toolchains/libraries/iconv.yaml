description: "character set conversion: win-iconv on Windows, and the C library's own elsewhere"
# Debian has neither GNU libiconv nor win-iconv, but GLib's source has a copy of the latter. The version is GLib's.
version: 2.84.4
licence: LicenseRef-public-domain
builtIn: [{ os: [linux, macos, wasi, emscripten] }]
source:
  debian: glib2.0
  keep: [glib/win_iconv.c]
  steps:
    - move: { win_iconv.c: glib/win_iconv.c }
    - write:
        LICENSE: |
          win-iconv is placed in the public domain.
        iconv.h: |
          #pragma once
          #include <stddef.h>
          #ifdef __cplusplus
          extern "C" {
          #endif
          typedef void *iconv_t;
          iconv_t iconv_open(const char *to, const char *from);
          size_t iconv(iconv_t cd, char **in, size_t *inLeft, char **out, size_t *outLeft);
          int iconv_close(iconv_t cd);
          #ifdef __cplusplus
          }
          #endif
        localcharset.h: &charset |
          #pragma once
          #ifdef __cplusplus
          extern "C"
          #endif
          const char *locale_charset(void);
        libcharset.h: *charset
        # Projects for Windows expect what GNU libiconv has besides.
        gnu-names.c: |
          #include "iconv.h"
          iconv_t libiconv_open(const char *to, const char *from) { return iconv_open(to, from); }
          size_t libiconv(iconv_t cd, char **in, size_t *inLeft, char **out, size_t *outLeft) {
            return iconv(cd, in, inLeft, out, outLeft);
          }
          int libiconv_close(iconv_t cd) { return iconv_close(cd); }
        charset.c: |
          #include <locale.h>
          #include <stdio.h>
          #include <string.h>
          #include <windows.h>
          const char *locale_charset(void) {
            static char name[16];
            const char *dot = strrchr(setlocale(LC_CTYPE, NULL), '.');
            unsigned page = GetACP();
            if (dot && sscanf(dot + 1, "%u", &page) != 1) page = CP_UTF8;
            if (page == CP_UTF8) return "UTF-8";
            snprintf(name, sizeof name, "CP%u", page);
            return name;
          }
names:
  cmake: [Iconv]
  pkg: [iconv]
  headers: [iconv.h, localcharset.h, libcharset.h]
  libs: [iconv]
  vcpkg: [libiconv]
  conan: [libiconv]
build:
  sources: ["*.c"]
  when:
    - { os: macos, libs: [iconv] }
