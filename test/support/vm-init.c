/* The first process of a virtual machine. It tries /enclose as root and as a user, prints what came of it, and halts. */
#define _GNU_SOURCE
#include <fcntl.h>
#include <stdio.h>
#include <sys/mount.h>
#include <sys/reboot.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MODULE_INIT_COMPRESSED_FILE = 4 };

static void try_as(int id, const char *label, char **command) {
  int status;
  fflush(stdout);
  if (fork() == 0) {
    if (setgid(id) == 0 && setuid(id) == 0) execv(command[0], command);
    _exit(99);
  }
  wait(&status);
  printf("> %s as %d: status %d\n", label, id, WIFEXITED(status) ? WEXITSTATUS(status) : -1);
}

int main(int argc, char **argv) {
  /* The kernel starts this same file as the interpreter of /program.exe. */
  if (getpid() != 1) {
    printf("> %d:%d interprets", (int)getuid(), (int)getgid());
    for (int index = 1; index < argc; index++) printf(" [%s]", argv[index]);
    return puts(""), 7;
  }
  mkdir("/proc", 0755);
  mount("proc", "/proc", "proc", 0, 0);
  char *command[] = {"/enclose", "/init", "\\xff\\xff", "MZ", "--", "/program.exe", "a b", "", 0};
  char *question[] = {"/enclose", "/init", "", "MZ", 0};
  try_as(0, "question with no binfmt_misc", question);
  int scope = open("/proc/sys/kernel/yama/ptrace_scope", O_WRONLY);
  printf("> Yama %s\n", write(scope, "1", 1) == 1 ? "is set as on Ubuntu" : "is missing");
  for (int id = 0; id <= 1000; id += 1000) try_as(id, "supervised", command);
  syscall(SYS_finit_module, open("/binfmt_misc.ko.xz", O_RDONLY), "", MODULE_INIT_COMPRESSED_FILE);
  for (int id = 0; id <= 1000; id += 1000) {
    try_as(id, "question", question);
    try_as(id, "enclosed", command);
  }
  try_as(0, "outside", command + 5);
  fflush(stdout);
  return reboot(RB_POWER_OFF);
}
