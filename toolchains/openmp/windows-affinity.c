// The OpenMP runtime ends the program if it may not set a thread's affinity, which it tries even when nothing asks for
// that. Wine's server may refuse. The recipe renames the function, so that the runtime calls this one in its place.
#include <windows.h>

static DWORD_PTR WINAPI try_affinity(HANDLE thread, DWORD_PTR mask) {
  DWORD_PTR before = SetThreadAffinityMask(thread, mask), system;
  if (before == 0 && GetLastError() == ERROR_ACCESS_DENIED) GetProcessAffinityMask(GetCurrentProcess(), &before, &system);
  return before;
}

DWORD_PTR(WINAPI *__imp___kmp_try_affinity)(HANDLE, DWORD_PTR) = try_affinity;
