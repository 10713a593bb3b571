// What the OpenMP runtime has for this system only in Microsoft's assembly language.
#ifdef __x86_64__
#include <cpuid.h>
#include <stdint.h>

#define ATOMICS(bits)                                                                                                  \
  int##bits##_t __kmp_compare_and_store##bits(volatile int##bits##_t *at, int##bits##_t old, int##bits##_t value) {    \
    return __sync_bool_compare_and_swap(at, old, value);                                                               \
  }                                                                                                                    \
  int##bits##_t __kmp_compare_and_store_ret##bits(volatile int##bits##_t *at, int##bits##_t old,                       \
                                                  int##bits##_t value) {                                               \
    return __sync_val_compare_and_swap(at, old, value);                                                                \
  }                                                                                                                    \
  int##bits##_t __kmp_xchg_fixed##bits(volatile int##bits##_t *at, int##bits##_t value) {                              \
    return __atomic_exchange_n(at, value, __ATOMIC_SEQ_CST);                                                           \
  }
ATOMICS(8)
ATOMICS(16)
ATOMICS(32)
ATOMICS(64)

int32_t __kmp_test_then_add32(volatile int32_t *at, int32_t value) { return __sync_fetch_and_add(at, value); }
int64_t __kmp_test_then_add64(volatile int64_t *at, int64_t value) { return __sync_fetch_and_add(at, value); }

#define EXCHANGE(bits, type)                                                                                           \
  type __kmp_xchg_real##bits(type *at, type value) {                                                                   \
    type old;                                                                                                          \
    __atomic_exchange(at, &value, &old, __ATOMIC_SEQ_CST);                                                             \
    return old;                                                                                                        \
  }
EXCHANGE(32, float)
EXCHANGE(64, double)

void __kmp_x86_cpuid(int leaf, int subleaf, unsigned *out) {
  __cpuid_count(leaf, subleaf, out[0], out[1], out[2], out[3]);
}
void __kmp_load_x87_fpu_control_word(const int16_t *word) { __asm__ volatile("fldcw %0" : : "m"(*word)); }
void __kmp_store_x87_fpu_control_word(int16_t *word) { __asm__ volatile("fstcw %0" : "=m"(*word)); }
void __kmp_clear_x87_fpu_status_word(void) { __asm__ volatile("fnclex"); }

// int __kmp_invoke_microtask(task, int gtid, int tid, int count, void **arguments)
// calls task(&gtid, &tid, arguments[0], ...), with any number of arguments, and returns 1.
__asm__(".text\n"
        ".globl __kmp_invoke_microtask\n"
        ".seh_proc __kmp_invoke_microtask\n"
        "__kmp_invoke_microtask:\n"
        "  push %rbp\n"
        "  .seh_pushreg %rbp\n"
        "  mov %rsp, %rbp\n"
        "  .seh_setframe %rbp, 0\n"
        "  .seh_endprologue\n"
        // The two ids go in the caller's spill slots.
        "  mov %edx, 24(%rbp)\n"
        "  mov %r8d, 32(%rbp)\n"
        "  mov %rcx, %rax\n"
        "  mov 48(%rbp), %r10\n"
        "  movslq %r9d, %r11\n"
        // An even number of slots keeps the stack aligned, and there must be at least four.
        "  push %rax\n"
        "  push %rax\n"
        "  test $1, %r11b\n"
        "  jz 2f\n"
        "  push %rax\n"
        "1:push -8(%r10,%r11,8)\n"
        "  dec %r11\n"
        "2:test %r11, %r11\n"
        "  jg 1b\n"
        "  mov (%rsp), %r8\n"
        "  mov 8(%rsp), %r9\n"
        "  sub $16, %rsp\n"
        "  lea 24(%rbp), %rcx\n"
        "  lea 32(%rbp), %rdx\n"
        "  call *%rax\n"
        "  mov $1, %eax\n"
        "  lea (%rbp), %rsp\n"
        "  pop %rbp\n"
        "  ret\n"
        ".seh_endproc\n");
#endif
