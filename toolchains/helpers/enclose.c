/*
 * enclose INTERPRETER MASK MAGIC... -- PROGRAM ARGS...
 * enclose INTERPRETER loader PATH -- PROGRAM ARGS...
 *
 * Executes PROGRAM so that, for it and all its descendants, a file that starts with a MAGIC is handed to INTERPRETER,
 * with its path and then its argv. That takes a namespace, or else a supervisor. Where the kernel refuses both, PROGRAM
 * runs all the same. With no PROGRAM, the exit status says whether the namespace can be had.
 *
 * The second form matches the ELF programs whose loader is PATH, which only the supervisor can tell.
 */
#include "system-calls.h"

enum { AT_FDCWD = -100, O_WRONLY = 1, O_CLOEXEC = 0x80000, SIGCHLD = 17, RLIMIT_CORE = 4 };

/* The text that is being put together. */
static char text[8192];
static unsigned length;

static void add(const char *part) {
  while (*part && length + 1 < sizeof text) text[length++] = *part++;
  text[length] = 0;
}

static void add_number(unsigned number, const char *after) {
  if (number >= 10) add_number(number / 10, "");
  add((char[]){'0' + number % 10, 0});
  add(after);
}

#include "binfmt-namespace.h"
#include "exec-redirect.h"
#include "exec-supervisor.h"

void start(long *stack) {
  char **rules = (char **)stack + 2, **environment = rules + stack[0], **end = rules;
  while (*end && !((*end)[0] == '-' && (*end)[1] == '-' && !(*end)[2])) end++;

  int has_namespace = !is_loader_rule(rules, end) && namespace_works(rules, end);
  if (!*end || !end[1]) CALL(EXIT, !has_namespace);

  /* An emulator answers a crash with two core files, and the host's one is of no use. */
  unsigned long core[2];
  if (CALL(PRLIMIT, 0, RLIMIT_CORE, 0, core) == 0) core[0] = 0, CALL(PRLIMIT, 0, RLIMIT_CORE, core);

  if (has_namespace) enter_namespace(rules, end);
  else if (end > rules) go_on_supervised(rules, end);

  CALL(EXECVE, end[1], end + 1, environment);
  length = 0, add(end[1]), add(": cannot be started\n");
  CALL(WRITE, 2, text, length);
  CALL(EXIT, 126);
}
