#include "greeting.h"

#include <stdio.h>

void format_greeting(char *out, size_t size, const char *name) {
  snprintf(out, size, "Hello, %s", name);
}

const char *platform_name(void) {
#if defined(__wasm__)
  return "WebAssembly";
#elif defined(_WIN32) && (defined(__aarch64__) || defined(_M_ARM64))
  return "Windows on arm64";
#elif defined(_WIN32)
  return "Windows on x86_64";
#elif defined(__linux__) && defined(__aarch64__)
  return "Linux on arm64";
#elif defined(__linux__) && defined(__x86_64__)
  return "Linux on x86_64";
#else
  return "somewhere else";
#endif
}
