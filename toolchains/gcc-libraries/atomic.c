// The functions of GCC's libatomic, which a compiler calls for an object that one instruction cannot cover.
// Each works with the processor's own instructions where the size and the address allow, and otherwise under a lock.
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define ORDER __ATOMIC_SEQ_CST
// The compiler keeps these names for its built-in forms.
#define DEFINE(type, name, ...)                                                                                        \
  type name(__VA_ARGS__) __asm__("__atomic_" #name);                                                                   \
  type name(__VA_ARGS__)

typedef uint8_t u1;
typedef uint16_t u2;
typedef uint32_t u4;
typedef uint64_t u8;
typedef unsigned __int128 u16;

#ifdef __GCC_HAVE_SYNC_COMPARE_AND_SWAP_16
#define LOCK_FREE_SIZES(each) each(1) each(2) each(4) each(8) each(16)
#else
#define LOCK_FREE_SIZES(each) each(1) each(2) each(4) each(8)
#endif

static struct {
  _Alignas(64) bool isHeld;
} locks[64];

static bool *lock(const void *at) {
  bool *isHeld = &locks[(uintptr_t)at / 64 % 64].isHeld;
  while (__atomic_test_and_set(isHeld, ORDER))
    while (__atomic_load_n(isHeld, __ATOMIC_RELAXED)) {
    }
  return isHeld;
}

#define FITS(n) (size == n && (uintptr_t)at % n == 0)

DEFINE(bool, is_lock_free, size_t size, const void *at) {
#define ANSWER(n) FITS(n) ||
  return LOCK_FREE_SIZES(ANSWER) false;
}

// Copies the object to `old` and replaces it by `value`, unless that is null or the object differs from `expected`.
static bool update(size_t size, void *at, const void *expected, const void *value, void *old) {
#define WITHOUT_LOCK(n)                                                                                                \
  if (FITS(n)) {                                                                                                       \
    u##n seen, next;                                                                                                   \
    bool isDone = true;                                                                                                \
    if (expected) __builtin_memcpy(&seen, expected, n);                                                                \
    if (value) __builtin_memcpy(&next, value, n);                                                                      \
    if (expected) isDone = __atomic_compare_exchange_n((u##n *)at, &seen, next, false, ORDER, ORDER);                  \
    else seen = value ? __atomic_exchange_n((u##n *)at, next, ORDER) : __atomic_load_n((u##n *)at, ORDER);             \
    if (old) __builtin_memcpy(old, &seen, n);                                                                          \
    return isDone;                                                                                                     \
  }
  LOCK_FREE_SIZES(WITHOUT_LOCK)
  bool *isHeld = lock(at);
  bool isDone = !expected || __builtin_memcmp(at, expected, size) == 0;
  // Byte by byte, since `old` and `value` may be one buffer.
  for (size_t i = 0; i < size; i++) {
    char seen = ((char *)at)[i];
    if (value && isDone) ((char *)at)[i] = ((const char *)value)[i];
    if (old) ((char *)old)[i] = seen;
  }
  __atomic_clear(isHeld, ORDER);
  return isDone;
}

DEFINE(void, load, size_t size, void *at, void *old, int order) { update(size, at, NULL, NULL, old); }
DEFINE(void, store, size_t size, void *at, void *value, int order) { update(size, at, NULL, value, NULL); }
DEFINE(void, exchange, size_t size, void *at, void *value, void *old, int order) { update(size, at, NULL, value, old); }
DEFINE(bool, compare_exchange, size_t size, void *at, void *expected, void *value, int order, int otherwise) {
  return update(size, at, expected, value, expected);
}

#define OPERATION(n, name, result)                                                                                     \
  DEFINE(u##n, fetch_##name##_##n, void *at, u##n value, int order) {                                                  \
    u##n old = load_##n(at, order);                                                                                    \
    while (!compare_exchange_##n(at, &old, result, order, order)) {                                                    \
    }                                                                                                                  \
    return old;                                                                                                        \
  }                                                                                                                    \
  DEFINE(u##n, name##_fetch_##n, void *at, u##n value, int order) {                                                    \
    u##n old = fetch_##name##_##n(at, value, order);                                                                   \
    return result;                                                                                                     \
  }

#define OF_SIZE(n)                                                                                                     \
  DEFINE(u##n, load_##n, void *at, int order) {                                                                        \
    u##n old;                                                                                                          \
    update(n, at, NULL, NULL, &old);                                                                                   \
    return old;                                                                                                        \
  }                                                                                                                    \
  DEFINE(void, store_##n, void *at, u##n value, int order) { update(n, at, NULL, &value, NULL); }                      \
  DEFINE(u##n, exchange_##n, void *at, u##n value, int order) {                                                        \
    update(n, at, NULL, &value, &value);                                                                               \
    return value;                                                                                                      \
  }                                                                                                                    \
  DEFINE(bool, compare_exchange_##n, void *at, u##n *expected, u##n value, int order, int otherwise) {                 \
    return update(n, at, expected, &value, expected);                                                                  \
  }                                                                                                                    \
  OPERATION(n, add, old + value)                                                                                       \
  OPERATION(n, sub, old - value)                                                                                       \
  OPERATION(n, and, old & value)                                                                                       \
  OPERATION(n, or, old | value)                                                                                        \
  OPERATION(n, xor, old ^ value)                                                                                       \
  OPERATION(n, nand, ~(old & value))

OF_SIZE(1)
OF_SIZE(2)
OF_SIZE(4)
OF_SIZE(8)
OF_SIZE(16)
