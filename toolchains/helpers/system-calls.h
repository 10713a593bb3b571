/* Lets a helper do without a C library, so that it needs no sysroot and starts on any Linux. It begins at start(). */
#if defined __x86_64__
enum { READ = 0, WRITE = 1, CLOSE = 3, CLONE = 56, EXECVE = 59, EXIT = 60, WAIT4 = 61, GETEUID = 107, GETEGID = 108 };
enum { MOUNT = 165, OPENAT = 257, UNSHARE = 272, PIPE2 = 293, PRLIMIT = 302, PRCTL = 157 };
enum { SIGACTION = 13, SIGPROCMASK = 14, IOCTL = 16, PREAD = 17, PWRITE = 18, GETPID = 39, KILL = 62, CHDIR = 80 };
enum { PTRACE = 101, SETSID = 112, READLINKAT = 267, FACCESSAT = 269, PPOLL = 271, SIGNALFD = 289, SECCOMP = 317 };
enum { EXECVEAT = 322 };
__asm__(".globl _start\n_start: mov %rsp, %rdi\ncall start");

static long system_call(long number, long a, long b, long c, long d, long e) {
  register long r10 __asm__("r10") = d, r8 __asm__("r8") = e;
  __asm__ volatile("syscall" : "+a"(number) : "D"(a), "S"(b), "d"(c), "r"(r10), "r"(r8) : "rcx", "r11", "memory");
  return number;
}
#elif defined __aarch64__
enum { READ = 63, WRITE = 64, CLOSE = 57, CLONE = 220, EXECVE = 221, EXIT = 93, WAIT4 = 260, GETEUID = 175 };
enum { GETEGID = 177, MOUNT = 40, OPENAT = 56, UNSHARE = 97, PIPE2 = 59, PRLIMIT = 261, PRCTL = 167 };
enum { SIGACTION = 134, SIGPROCMASK = 135, IOCTL = 29, PREAD = 67, PWRITE = 68, GETPID = 172, KILL = 129, CHDIR = 49 };
enum { PTRACE = 117, SETSID = 157, READLINKAT = 78, FACCESSAT = 48, PPOLL = 73, SIGNALFD = 74, SECCOMP = 277 };
enum { EXECVEAT = 281 };
__asm__(".globl _start\n_start: mov x0, sp\nbl start");

static long system_call(long number, long a, long b, long c, long d, long e) {
  register long x8 __asm__("x8") = number, x0 __asm__("x0") = a, x1 __asm__("x1") = b;
  register long x2 __asm__("x2") = c, x3 __asm__("x3") = d, x4 __asm__("x4") = e;
  __asm__ volatile("svc 0" : "+r"(x0) : "r"(x8), "r"(x1), "r"(x2), "r"(x3), "r"(x4) : "memory");
  return x0;
}
#endif

#define CALL5(number, a, b, c, d, e, ...) system_call(number, (long)(a), (long)(b), (long)(c), (long)(d), (long)(e))
#define CALL(...) CALL5(__VA_ARGS__, 0, 0, 0, 0, 0)
