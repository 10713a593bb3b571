/*
 * Has a seccomp filter report each exec of a command and its descendants. Needs Linux 5.5, and no privilege.
 *
 * There are three processes. The first stands for the command: it passes signals on, and ends as the command does. Its
 * child, the supervisor, answers the reports. The command is the supervisor's child, since Yama lets a process trace
 * only its descendants. The supervisor stays for as long as any of those lives, as their execs would fail without it.
 */
enum { PR_SET_DUMPABLE = 4, PR_SET_CHILD_SUBREAPER = 36, PR_SET_NO_NEW_PRIVS = 38, CLOSE_RANGE = 436 };
enum { SIGKILL = 9, SIGTSTP = 20, SIGTTIN = 21, SIGTTOU = 22, SET_MASK = 2 };
enum { POLLIN = 1, WNOHANG = 1, ENOENT = 2, ECHILD = 10 };
enum { SET_FILTER = 1, KEEP_SPECULATION = 4, NEW_LISTENER = 8, GO_ON = 1 };

#define RECEIVE_CALL 0xc0502100L
#define ANSWER_CALL 0xc0182101L
#define SIGNAL_BIT(number) (1UL << ((number) - 1))
#if defined __x86_64__
#define OWN_ARCHITECTURE 0xc000003e
#elif defined __aarch64__
#define OWN_ARCHITECTURE 0xc00000b7
#endif

struct polled {
  int file;
  short wanted, happened;
};

/* The supervisor writes the command's process id to this pipe, and later its ending. */
static int news[2], command;
static struct {
  int status, has_happened, is_last;
} ending = {SIGKILL, 0, 0};
/* The kernel's struct signalfd_siginfo. */
static struct {
  int number, error, code, sender, rest[28];
} received;

static long let_go_on(long listener, unsigned long id) {
  struct {
    unsigned long id, value;
    unsigned error, flags;
  } answer = {id, 0, 0, GO_ON};
  return CALL(IOCTL, listener, ANSWER_CALL, &answer);
}

/* Fails under another supervisor, which then serves this command too. */
static long listen_for_execs(void) {
  enum { LOAD = 0x20, IF_EQUAL = 0x15, RETURN = 6, ALLOW = 0x7fff0000, REPORT = 0x7fc00000 };
  static const struct {
    unsigned short operation;
    unsigned char if_true, if_false;
    unsigned operand;
  } steps[] = {
      {LOAD, 0, 0, 4},          {IF_EQUAL, 0, 3, OWN_ARCHITECTURE}, {LOAD, 0, 0, 0},        {IF_EQUAL, 2, 0, EXECVE},
      {IF_EQUAL, 1, 0, EXECVEAT}, {RETURN, 0, 0, ALLOW},            {RETURN, 0, 0, REPORT},
  };
  unsigned long filter[] = {sizeof steps / sizeof *steps, (unsigned long)steps};
  CALL(PRCTL, PR_SET_NO_NEW_PRIVS, 1);
  long listener = CALL(SECCOMP, SET_FILTER, NEW_LISTENER | KEEP_SPECULATION, filter);
  /* Before 5.5 the kernel refuses this answer itself, and not just its id. */
  return listener >= 0 && let_go_on(listener, 0) == -ENOENT ? listener : -1;
}

static void use_default_action(int signal) {
  static const unsigned long action[4];
  CALL(SIGACTION, signal, action, 0, 8);
}

static void note_ending(long process, int status) {
  if (process == command) ending.status = status, ending.has_happened = 1;
}

/* Whoever waits for the end of a pipe, or for a lock, must not wait for the supervisor. */
static void close_all_but(long one, long other) {
  long last = one > other ? one : other;
  if (CALL(CLOSE_RANGE, last + 1, ~0U) < 0) last += 1024;
  for (long file = 0; file <= last; file++) {
    if (file != one && file != other) CALL(CLOSE, file);
  }
}

/* Blanks the command's words, and the environment after them. Whoever ends a test's leftovers finds them by those. */
static void forget_command(char **end) {
  for (int list = 0; list < 2; list++, end++) {
    for (; *end; end++) {
      for (volatile char *at = *end; *at; at++) *at = 0;
    }
  }
}

static void supervise(long listener, char **rules, char **end) {
  /* Outside the command's process group, it outlives a signal to that. */
  CALL(SETSID, 0);
  CALL(CHDIR, "/");
  forget_command(end);
  close_all_but(listener, news[1]);
  CALL(WRITE, news[1], &command, sizeof command);
  unsigned long endings = SIGNAL_BIT(SIGCHLD);
  struct polled files[] = {{listener, POLLIN, 0}, {CALL(SIGNALFD, -1, &endings, 8), POLLIN, 0}, {news[1], 0, 0}};
  for (;;) {
    if (CALL(PPOLL, files, command ? 3 : 2) < 0) continue;
    if (files[0].happened & POLLIN) {
      static struct exec_call call;
      for (unsigned at = 0; at < sizeof call; at++) ((volatile char *)&call)[at] = 0;
      if (CALL(IOCTL, listener, RECEIVE_CALL, &call) == 0 && !redirect_if_needed(&call, rules, end))
        let_go_on(listener, call.id);
    }
    /* The first process was killed, and that was meant for the command. */
    if (command && files[2].happened && !ending.has_happened) CALL(KILL, command, SIGKILL);
    if (!files[1].happened) continue;
    CALL(READ, files[1].file, &received, sizeof received);
    int status;
    long ended;
    while ((ended = CALL(WAIT4, -1, &status, WNOHANG | ALL_THREADS)) > 0) note_ending(ended, status);
    ending.is_last = ended == -ECHILD;
    if (command && ending.has_happened) CALL(WRITE, news[1], &ending, sizeof ending), command = 0;
    if (ending.is_last) CALL(EXIT, 0);
  }
}

static void stand_for_command(long supervisor, unsigned long signals) {
  struct polled files[] = {{news[0], POLLIN, 0}, {CALL(SIGNALFD, -1, &signals, 8), POLLIN, 0}};
  while (CALL(PPOLL, files, 2) < 0 || !files[0].happened) {
    if (!files[1].happened || CALL(READ, files[1].file, &received, sizeof received) < 0) continue;
    /* What the terminal or the command itself sent to the whole group has reached the command already. */
    if (received.code <= 0 && received.sender != command) CALL(KILL, command, received.number);
  }
  if (CALL(READ, news[0], &ending, sizeof ending) <= 0) CALL(KILL, command, SIGKILL);
  /* A container's first process may never reap an orphan. */
  if (ending.is_last) succeeds(supervisor);
  int signal = ending.status & 0x7f;
  if (signal == 0) CALL(EXIT, ending.status >> 8);
  signals = ~SIGNAL_BIT(signal);
  CALL(PRCTL, PR_SET_DUMPABLE, 0);
  use_default_action(signal);
  CALL(SIGPROCMASK, SET_MASK, &signals, 0, 8);
  CALL(KILL, CALL(GETPID, 0), signal);
  CALL(EXIT, 128 + signal);
}

/* Returns in the process that is to execute the command: a new one, or this one where there can be no supervisor. */
static void go_on_supervised(char **rules, char **end) {
  unsigned long usual, held = ~(SIGNAL_BIT(SIGTSTP) | SIGNAL_BIT(SIGTTIN) | SIGNAL_BIT(SIGTTOU));
  if (CALL(PIPE2, news, O_CLOEXEC) < 0) return;
  CALL(SIGPROCMASK, SET_MASK, &held, &usual, 8);
  use_default_action(SIGCHLD);
  long supervisor = CALL(CLONE, SIGCHLD);
  if (supervisor == 0) {
    long listener = listen_for_execs();
    CALL(PRCTL, PR_SET_CHILD_SUBREAPER, 1);
    command = listener < 0 ? -1 : CALL(CLONE, SIGCHLD);
    if (command < 0) CALL(EXIT, 1);
    if (command > 0) supervise(listener, rules, end);
  } else {
    CALL(CLOSE, news[1]);
    if (CALL(READ, news[0], &command, sizeof command) > 0) stand_for_command(supervisor, held);
    succeeds(supervisor);
    /* The command must not find that child's SIGCHLD waiting for it. */
    use_default_action(SIGCHLD);
  }
  CALL(SIGPROCMASK, SET_MASK, &usual, 0, 8);
}
