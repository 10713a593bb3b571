/*
 * A library for LD_PRELOAD. Each glibc program of this machine that lies outside the system's folders adds its path to
 * the file that CROSSWAY_START_LOG names, as it starts.
 */
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* musl's loader obeys LD_PRELOAD too, and its programs are the target's. */
extern const char *gnu_get_libc_version(void) __attribute__((weak));

__attribute__((constructor)) static void log_start(void) {
  const char *log = getenv("CROSSWAY_START_LOG");
  char path[4097];
  ssize_t length = log && gnu_get_libc_version ? readlink("/proc/self/exe", path, sizeof path - 1) : -1;
  if (length < 9 || !strncmp(path, "/usr/bin/", 9) || !strncmp(path, "/bin/", 5)) return;
  path[length] = '\n';
  int file = open(log, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0644);
  if (file < 0) return;
  /* A program has no use for the news that this failed. */
  if (write(file, path, length + 1) < 0) path[0] = 0;
  close(file);
}
