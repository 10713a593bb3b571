/* Hands programs to an interpreter through a binfmt_misc of the command's own, in a user namespace. Needs Linux 6.7. */
#define BINFMT "/proc/sys/fs/binfmt_misc"

enum { CLONE_NEWNS = 0x20000, CLONE_NEWUSER = 0x10000000 };

/* This process's folder in /proc. */
static long self;

/* The kernel takes each rule and each map in one write. */
static int write_to(const char *path) {
  long file = CALL(OPENAT, self, path, O_WRONLY), wanted = length;
  length = 0;
  if (file < 0) return 0;
  long written = CALL(WRITE, file, text, wanted);
  CALL(CLOSE, file);
  return written == wanted;
}

static int succeeds(long child) {
  int status = 1;
  return child > 0 && CALL(WAIT4, child, &status) == child && status == 0;
}

static int map_one(const char *map, unsigned inside, unsigned outside) {
  add_number(inside, " ");
  add_number(outside, " 1\n");
  return write_to(map);
}

/* Enters a user namespace that holds only this user and group, under the given ids. */
static int enter_as(unsigned user, unsigned group, long flags) {
  unsigned outer_user = CALL(GETEUID, 0), outer_group = CALL(GETEGID, 0);
  if (CALL(UNSHARE, CLONE_NEWUSER | flags) < 0) return 0;
  add("deny");
  return write_to("setgroups") && map_one("uid_map", user, outer_user) && map_one("gid_map", group, outer_group);
}

/* Maps each id of the caller's namespace, which may be a container's, to itself. */
static int map_all(const char *own, const char *map) {
  static char ranges[4096];
  long size = CALL(READ, CALL(OPENAT, AT_FDCWD, own), ranges, sizeof ranges);
  unsigned fields[3], count = 0, number = 0;
  for (long at = 0; at + 1 < size; at++) {
    if (ranges[at] < '0') continue;
    number = number * 10 + (ranges[at] - '0');
    if (ranges[at + 1] >= '0') continue;
    fields[count++] = number;
    number = 0;
    if (count < 3) continue;
    add_number(fields[0], " ");
    add_number(fields[0], " ");
    add_number(fields[2], "\n");
    count = 0;
  }
  return write_to(map);
}

/* Root keeps its access to everyone's files. Only a process that stays outside may write such maps. */
static int enter_as_root(void) {
  int gate[2];
  if (CALL(PIPE2, gate) < 0) return 0;
  long mapper = CALL(CLONE, SIGCHLD);
  if (mapper == 0) {
    CALL(CLOSE, gate[1]);
    CALL(READ, gate[0], text, 1);
    CALL(EXIT, !(map_all("/proc/self/uid_map", "uid_map") && map_all("/proc/self/gid_map", "gid_map")));
  }
  long entered = CALL(UNSHARE, CLONE_NEWUSER | CLONE_NEWNS);
  CALL(CLOSE, gate[0]);
  CALL(CLOSE, gate[1]);
  return succeeds(mapper) && entered == 0;
}

static int add_rule(unsigned index, const char *interpreter, const char *mask, const char *magic) {
  /* The first character is the separator. The flag P passes the caller's argv[0] on. */
  add("\1crossway-");
  add_number(index, "\1M\1\1");
  add(magic), add("\1"), add(mask), add("\1"), add(interpreter), add("\1P");
  return write_to(BINFMT "/register");
}

static int enter_namespace(char **rules, char **end) {
  unsigned user = CALL(GETEUID, 0), group = CALL(GETEGID, 0);
  self = CALL(OPENAT, AT_FDCWD, "/proc/self", O_CLOEXEC);
  /* Only a namespace's root may write rules. Anyone else gets their own ids back in a second one inside it. */
  if (!(user == 0 ? enter_as_root() : enter_as(0, 0, CLONE_NEWNS))) return 0;
  if (CALL(MOUNT, "binfmt_misc", BINFMT, "binfmt_misc") < 0) return 0;
  for (char **magic = rules + 2; magic < end; magic++) {
    if (!add_rule(magic - rules, rules[0], rules[1], *magic)) return 0;
  }
  return user == 0 || enter_as(user, group, 0);
}

/* No process can leave a namespace that is half set up, so a child tries first. AppArmor lets it get that far. */
static int namespace_works(char **rules, char **end) {
  long trial = CALL(CLONE, SIGCHLD);
  if (trial == 0) CALL(EXIT, !enter_namespace(rules, end));
  return succeeds(trial);
}
