/* What Microsoft links into every module, and so ucrtbase.dll lacks: constructors, atexit and thread-local storage. */
#include <stdint.h>

typedef void (*action)(void);
typedef struct { action *first, *last, *end; } exit_table;

void _initterm(const action *first, const action *last);
int _initterm_e(const action *first, const action *last);
int _crt_atexit(action);
int _crt_at_quick_exit(action);
int _register_onexit_function(exit_table *, action);
int _execute_onexit_table(exit_table *);
_Noreturn void _exit(int);

/* The linker sorts sections by what follows the $, so a pair of these encloses what the compiler put between. */
#define MARK(name, place) __attribute__((section(place), used)) static const action name[1] = {0}
MARK(first_initializer, ".CRT$XIA");
MARK(last_initializer, ".CRT$XIZ");
MARK(first_constructor, ".CRT$XCA");
MARK(last_constructor, ".CRT$XCZ");
MARK(first_tls_callback, ".CRT$XLA");
MARK(last_tls_callback, ".CRT$XLZ");
MARK(first_destructor, ".CRT$XTA");
MARK(last_destructor, ".CRT$XTZ");

int _fltused;

__attribute__((section(".tls"))) char _tls_start = 0;
__attribute__((section(".tls$ZZZ"))) char _tls_end = 0;
unsigned long _tls_index;
const struct {
  void *start, *end, *index;
  const action *callbacks;
  unsigned long zero_fill, characteristics;
} _tls_used = {&_tls_start, &_tls_end, &_tls_index, first_tls_callback + 1, 0, 0};

uintptr_t __security_cookie;

/* Callers count on it to keep the registers that hold their result, so it does no more than compare. */
void __security_check_cookie(uintptr_t cookie) {
  if (cookie != __security_cookie) __builtin_trap();
}

static int in_dll;
/* A DLL's handlers run when it is unloaded, which may be long before the program ends. */
static exit_table dll_handlers;

int atexit(action handler) { return in_dll ? _register_onexit_function(&dll_handlers, handler) : _crt_atexit(handler); }

int at_quick_exit(action handler) { return in_dll ? 0 : _crt_at_quick_exit(handler); }

static void run_destructors(void) { _initterm(first_destructor, last_destructor); }

void __crossway_start(int is_dll) {
  in_dll = is_dll;
  __security_cookie = ((uintptr_t)&is_dll ^ (uintptr_t)&in_dll << 16) * 0x9e3779b97f4a7c15u >> 16;
  atexit(run_destructors);
  if (_initterm_e(first_initializer, last_initializer) != 0) _exit(255);
  _initterm(first_constructor, last_constructor);
}

void __crossway_end_dll(void) { _execute_onexit_table(&dll_handlers); }
