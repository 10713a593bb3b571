/* One entry point, chosen by a START_ macro, so that a program refers only to the main function that it has. */
#include <corecrt_startup.h>
#include <process.h>
#include <stdlib.h>
#include <windows.h>

void __crossway_start(int is_dll);
void __crossway_end_dll(void);

#if defined START_DLL

BOOL WINAPI DllMain(HINSTANCE, DWORD, void *);

BOOL WINAPI _DllMainCRTStartup(HINSTANCE module, DWORD reason, void *reserved) {
  if (reason == DLL_PROCESS_ATTACH) __crossway_start(1);
  BOOL result = DllMain(module, reason, reserved);
  if (reason == DLL_PROCESS_DETACH) __crossway_end_dll();
  return result;
}

#else

#if defined START_WMAIN || defined START_WWINMAIN
typedef wchar_t letter;
#define BY_WIDTH(narrow, wide) wide
#else
typedef char letter;
#define BY_WIDTH(narrow, wide) narrow
#endif

static void start(_crt_app_type type) {
  _set_app_type(type);
  BY_WIDTH(_configure_narrow_argv, _configure_wide_argv)(_crt_argv_unexpanded_arguments);
  BY_WIDTH(_initialize_narrow_environment, _initialize_wide_environment)();
  __crossway_start(0);
}

#if defined START_MAIN || defined START_WMAIN

int BY_WIDTH(main, wmain)(int, letter **, letter **);

void BY_WIDTH(mainCRTStartup, wmainCRTStartup)(void) {
  start(_crt_console_app);
  letter **environment = BY_WIDTH(_get_initial_narrow_environment, _get_initial_wide_environment)();
  exit(BY_WIDTH(main, wmain)(__argc, BY_WIDTH(__argv, __wargv), environment));
}

#else

letter *BY_WIDTH(_get_narrow_winmain_command_line, _get_wide_winmain_command_line)(void);

void BY_WIDTH(WinMainCRTStartup, wWinMainCRTStartup)(void) {
  STARTUPINFOW info;
  start(_crt_gui_app);
  GetStartupInfoW(&info);
  int show = info.dwFlags & STARTF_USESHOWWINDOW ? info.wShowWindow : SW_SHOWDEFAULT;
  letter *line = BY_WIDTH(_get_narrow_winmain_command_line, _get_wide_winmain_command_line)();
  exit(BY_WIDTH(WinMain, wWinMain)(GetModuleHandleW(NULL), NULL, line, show));
}

#endif
#endif
