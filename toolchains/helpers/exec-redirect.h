/*
 * Turns another process's exec of a matching file into one of the interpreter, as binfmt_misc would. The process is
 * traced only for that moment, so debuggers, sanitizers and Wine's server can still trace it.
 */
enum { O_RDWR = 2, O_NOCTTY = 0x100, O_NONBLOCK = 0x800, X_OK = 1, ALL_THREADS = 0x40000000, RED_ZONE = 128 };
enum { DETACH = 17, GET_REGISTERS = 0x4204, SET_REGISTERS = 0x4205, SEIZE = 0x4206, INTERRUPT = 0x4207, GENERAL = 1 };

/* Places among the general registers. Those of ARGUMENTS hold a system call's first five. */
#if defined __x86_64__
enum { REGISTER_COUNT = 27, CALL_NUMBER = 15, STACK_POINTER = 19 };
static const int ARGUMENTS[] = {14, 13, 12, 7, 9};
#elif defined __aarch64__
enum { REGISTER_COUNT = 34, CALL_NUMBER = 8, STACK_POINTER = 31 };
static const int ARGUMENTS[] = {0, 1, 2, 3, 4};
#endif

/* The kernel's struct seccomp_notif. */
struct exec_call {
  unsigned long id;
  unsigned thread, flags, number, architecture;
  unsigned long instruction, arguments[6];
};

/* The caller's memory, and the start of the file that was last looked at. */
static long memory;
static char header[4097];
/* The path as the interpreter is to get it, and the words of its "#!" line if it is a script. */
static char program[4097], *script_program, *script_option;

static int begins_with(const char *whole, const char *prefix) {
  while (*prefix && *whole == *prefix) whole++, prefix++;
  return !*prefix;
}

static char *path_in_proc(unsigned thread, const char *rest) {
  length = 0, add("/proc/"), add_number(thread, rest);
  return text;
}

/* Takes one character, or one \xNN, from a mask or a magic. */
static int next_byte(const char **at) {
  if (**at != '\\') return (unsigned char)*(*at)++;
  int byte = 0;
  for (int digit = 2; digit < 4; digit++) byte = byte * 16 + ((*at)[digit] & 15) + ((*at)[digit] > '9' ? 9 : 0);
  *at += 4;
  return byte;
}

/* A linker puts the loader's path in a program's first page. */
static int header_names(const char *loader) {
  if (!begins_with(header, "\177ELF")) return 0;
  for (const char *at = header; at < header + sizeof header; at++)
    if (begins_with(at, loader)) return 1;
  return 0;
}

static int is_loader_rule(char **rules, char **end) { return end > rules && begins_with(rules[1], "loader"); }

static int header_matches(char **rules, char **end) {
  if (is_loader_rule(rules, end)) return header_names(rules[2]);
  for (char **rule = rules + 2; rule < end; rule++) {
    const char *mask = rules[1], *magic = *rule, *byte = header;
    int differs = 0;
    while (*magic) differs |= (*byte++ ^ next_byte(&magic)) & (*mask ? next_byte(&mask) : 0xff);
    if (!differs) return 1;
  }
  return 0;
}

/* Reads the header of the file that the thread means by this path, if it may be executed. */
static int read_header(unsigned thread, const char *path) {
  if (begins_with(path, "/proc/self/")) path_in_proc(thread, path + 10);
  else if (begins_with(path, "/dev/fd/")) path_in_proc(thread, path + 4);
  else path_in_proc(thread, *path == '/' ? "/root" : "/cwd/"), add(path);
  if (CALL(FACCESSAT, AT_FDCWD, text, X_OK) < 0) return 0;
  long file = CALL(OPENAT, AT_FDCWD, text, O_NOCTTY | O_NONBLOCK), size = CALL(PREAD, file, header, sizeof header - 1);
  CALL(CLOSE, file);
  for (long at = size; at >= 0 && at < (long)sizeof header; at++) ((volatile char *)header)[at] = 0;
  return size > 0;
}

static int is_blank(char character) { return character == ' ' || character == '\t'; }

/* As the kernel does: the first word names the program, and all the rest is one argument. */
static void split_script_line(void) {
  static char line[sizeof header];
  char *at = line;
  for (const char *from = header + 2; *from && *from != '\n';) *at++ = *from++;
  do *at = 0;
  while (at > line && is_blank(*--at));
  for (at = line; is_blank(*at);) at++;
  for (script_program = at; *at && !is_blank(*at);) at++;
  while (is_blank(*at)) *at++ = 0;
  script_option = *at ? at : 0;
}

static int read_program_path(const struct exec_call *call) {
  int has_folder = call->number == EXECVEAT, folder = call->arguments[0];
  static char given[sizeof program];
  long size = CALL(PREAD, memory, given, sizeof given - 1, call->arguments[has_folder]), at = 0;
  if (size <= 0) return 0;
  given[size] = 0;
  if (has_folder && folder != AT_FDCWD && *given != '/') {
    path_in_proc(call->thread, "/fd/"), add_number(folder, "");
    at = CALL(READLINKAT, AT_FDCWD, text, program, sizeof program - 2);
    if (at < 0) return 0;
    if (*given) program[at++] = '/';
  }
  for (const char *from = given; *from && at + 1 < (long)sizeof program;) program[at++] = *from++;
  program[at] = 0;
  return 1;
}

static int needs_interpreter(const struct exec_call *call, char **rules, char **end) {
  script_program = script_option = 0;
  if (!read_program_path(call) || !read_header(call->thread, program)) return 0;
  if (!begins_with(header, "#!")) return header_matches(rules, end);
  split_script_line();
  return read_header(call->thread, script_program) && header_matches(rules, end);
}

/* The lowest address that is taken on the caller's stack. It is 0 once a write has failed. */
static unsigned long stack_end;

static unsigned long push(const void *bytes, long size) {
  if (stack_end == 0) return 0;
  stack_end = (stack_end - size) & -8L;
  if (CALL(PWRITE, memory, bytes, size, stack_end) != size) stack_end = 0;
  return stack_end;
}

static unsigned long push_text(const char *string) {
  length = 0, add(string);
  return push(text, length + 1);
}

/* Writes the interpreter's argv below the caller's stack pointer, and points the call at it. */
static void rewrite_call(unsigned long *registers, int has_folder, const char *interpreter) {
  static unsigned long argv[1 << 18];
  unsigned long *path = &registers[ARGUMENTS[has_folder]], *given = &registers[ARGUMENTS[has_folder + 1]];
  unsigned long count = 0, word = 0;
  stack_end = registers[STACK_POINTER] - RED_ZONE;
  argv[count++] = push_text(interpreter);
  argv[count++] = push_text(script_program ? script_program : program);
  CALL(PREAD, memory, &word, 8, *given);
  argv[count] = script_program || !word ? argv[1] : word, count++;
  if (script_option) argv[count++] = push_text(script_option);
  if (script_program) argv[count++] = push_text(program);
  for (unsigned long at = *given + 8; word && count + 1 < sizeof argv / 8; at += 8) {
    if (CALL(PREAD, memory, &word, 8, at) != 8) break;
    if (word) argv[count++] = word;
  }
  argv[count++] = 0;
  *given = word ? 0 : push(argv, count * 8);
  /* A null path fails the call, which would otherwise come here for ever. */
  *path = *given ? argv[0] : 0;
  if (has_folder) registers[ARGUMENTS[4]] = 0;
}

static void note_ending(long process, int status);

/* Stopping the thread withdraws its call, which the kernel then starts again with the new arguments. */
static int redirect(const struct exec_call *call, const char *interpreter) {
  static unsigned long registers[REGISTER_COUNT];
  unsigned long range[] = {(unsigned long)registers, sizeof registers};
  int status = 0, has_folder = call->number == EXECVEAT;
  if (CALL(PTRACE, SEIZE, call->thread) < 0) return 0;
  CALL(PTRACE, INTERRUPT, call->thread);
  if (CALL(WAIT4, call->thread, &status, ALL_THREADS) < 0) return 1;
  if ((status & 0xff) != 0x7f) return note_ending(call->thread, status), 1;
  /* A signal may have come first. It is passed on, and a call that is made again is seen again. */
  int signal = status >> 16 ? 0 : status >> 8;
  if (!signal && CALL(PTRACE, GET_REGISTERS, call->thread, GENERAL, range) == 0 &&
      registers[CALL_NUMBER] == call->number && registers[ARGUMENTS[has_folder]] == call->arguments[has_folder]) {
    rewrite_call(registers, has_folder, interpreter);
    CALL(PTRACE, SET_REGISTERS, call->thread, GENERAL, range);
  }
  CALL(PTRACE, DETACH, call->thread, 0, signal);
  return 1;
}

/* False if the call is to go on as it is. */
static int redirect_if_needed(const struct exec_call *call, char **rules, char **end) {
  memory = CALL(OPENAT, AT_FDCWD, path_in_proc(call->thread, "/mem"), O_RDWR);
  int is_redirected = memory >= 0 && needs_interpreter(call, rules, end) && redirect(call, rules[0]);
  CALL(CLOSE, memory);
  return is_redirected;
}
