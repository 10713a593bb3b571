/*
 * A wrapper for Windows hosts, which have no sh. NAME.exe reads NAME.rules beside it, and runs the command that the
 * rules spell. A batch file would not do: cmd.exe changes arguments, and takes only 8,191 characters.
 *
 * Each line is `CONDITION VERB TEXT`. A condition is `*`, or facts joined by commas, each of which may start with `!`.
 *
 *   add TEXT         adds TEXT, which is quoted already, to the command
 *   arguments        adds the caller's arguments, exactly as they were written
 *   set NAME=VALUE   sets a variable, or removes it if there is no `=`
 *   fact NAME        makes a fact true
 *   use TOOL FOLDER  requests an on-demand tool from the running build, and goes on with the rules in FOLDER\TOOL
 *
 * src/backend/external/wrappers/shims.ts writes the rules.
 */
#include <stdlib.h>
#include <wchar.h>
#include <windows.h>

#define LONGEST 32767

static wchar_t command[LONGEST], facts[256] = L" ";
static const wchar_t *arguments;

static wchar_t *joined(const wchar_t *first, const wchar_t *second, const wchar_t *third) {
  wchar_t *text = calloc(wcslen(first) + wcslen(second) + wcslen(third) + 1, sizeof *text);
  return wcscat(wcscat(wcscat(text, first), second), third);
}

static void fail(const wchar_t *what, const wchar_t *subject) {
  static char bytes[4 * LONGEST];
  const wchar_t *line = joined(joined(L"crossway: ", what, subject), L"\n", L"");
  DWORD size = WideCharToMultiByte(CP_UTF8, 0, line, wcslen(line), bytes, sizeof bytes, NULL, NULL);
  WriteFile(GetStdHandle(STD_ERROR_HANDLE), bytes, size, &size, NULL);
  ExitProcess(126);
}

static int exists(const wchar_t *path) { return GetFileAttributesW(path) != INVALID_FILE_ATTRIBUTES; }

static HANDLE open_file(const wchar_t *path, DWORD access, DWORD disposition) {
  return CreateFileW(path, access, FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE, NULL, disposition, 0, NULL);
}

/* NULL if the file cannot be read. */
static wchar_t *read_text(const wchar_t *path) {
  HANDLE file = open_file(path, GENERIC_READ, OPEN_EXISTING);
  if (file == INVALID_HANDLE_VALUE) return NULL;
  DWORD size = GetFileSize(file, NULL);
  char *bytes = malloc(size + 1);
  wchar_t *text = calloc(size + 1, sizeof *text);
  if (ReadFile(file, bytes, size, &size, NULL)) MultiByteToWideChar(CP_UTF8, 0, bytes, size, text, size);
  CloseHandle(file);
  return text;
}

/* Ends `text` at its first `separator`, and returns what follows. */
static wchar_t *cut(wchar_t *text, wchar_t separator) {
  wchar_t *end = wcschr(text, separator);
  if (!end) return text + wcslen(text);
  *end = 0;
  return end + 1;
}

static int has(const wchar_t *fact) { return wcsstr(facts, joined(L" ", fact, L" ")) != NULL; }

static void note(const wchar_t *fact) {
  if (!has(fact)) wcscat(wcscat(facts, fact), L" ");
}

/* Moves past one word of a command line, and returns it without its quotes. NULL at the end. */
static wchar_t *next_word(const wchar_t **line) {
  const wchar_t *start = *line + wcsspn(*line, L" \t\r\n"), *at = start;
  for (int quoted = 0, escaped = 0; *at && (quoted || !wcschr(L" \t\r\n", *at)); at++) {
    if (*at == L'"' && !escaped) quoted = !quoted;
    escaped = *at == L'\\' && !escaped;
  }
  *line = at;
  if (at == start) return NULL;
  wchar_t *word = calloc(at - start + 1, sizeof *word);
  for (wchar_t *end = word; start < at; start++)
    if (*start != L'"') *end++ = *start;
  return word;
}

/* `list` has a space on both sides of each word. */
static int is_among(const wchar_t *word, const wchar_t *list) {
  size_t length = wcslen(word);
  if (length == 0) return 0;
  for (const wchar_t *at = list; (at = wcsstr(at + 1, word));)
    if (at[-1] == L' ' && at[length] == L' ') return 1;
  return 0;
}

static void classify_file(const wchar_t *word) {
  const wchar_t *suffix = wcsrchr(word, L'.') ? wcsrchr(word, L'.') : L"";
  int is_shared = !wcscmp(suffix, L".so") || wcsstr(word, L".so.");
  note(L"input");
  if (is_shared) note(L"dynamic");
  if (is_shared || is_among(suffix, L" .o .obj .a .lib .dll .res .def ")) return;
  note(L"source");
  if (is_among(suffix, L" .h .hh .hpp .hxx ")) note(L"stops");
  /* CMake's checks of the compiler need no C++ library. */
  if (wcsstr(word, L"CMakeCXXCompiler") || wcsstr(word, L"testCXXCompiler.cxx")) note(L"own");
  else if (is_among(suffix, L" .cc .cpp .cxx .c++ .C ")) note(L"cxx");
}

/* Finds the facts of a compiler's command line: is there anything to compile, anything to link, and is any of it C++? */
static void classify(const wchar_t *line, int depth) {
  const wchar_t *with_value = L" -o -L -MF -MT -MQ -MJ -I -D -U -B -T -u -z -e -include -imacros -isystem -iquote"
                              L" -idirafter -isysroot -Xclang -Xassembler -Xpreprocessor -mllvm -target --param --sysroot ";
  for (wchar_t *word, *text; (word = next_word(&line));) {
    if (is_among(word, with_value)) next_word(&line);
    else if (is_among(word, L" -Xlinker -l ")) next_word(&line), note(L"input");
    else if (!wcscmp(word, L"-x") && (text = next_word(&line))) {
      note(L"source");
      if (wcsstr(text, L"-header")) note(L"stops");
      if (!wcsncmp(text, L"c++", 3)) note(L"cxx");
    } else if (is_among(word, L" -c -S -E -M -MM -fsyntax-only --precompile ")) note(L"stops");
    else if (!wcscmp(word, L"-r")) note(L"partial");
    else if (is_among(word, L" -shared -pie -rdynamic ")) note(L"dynamic");
    else if (is_among(word, L" -lstdc++ -lc++ -lsupc++ ")) note(L"input"), note(L"cxx");
    else if (!wcsncmp(word, L"-l", 2) || !wcsncmp(word, L"-Wl,", 4)) note(L"input");
    else if (word[0] == L'@' && depth < 8 && (text = read_text(word + 1))) classify(text, depth + 1);
    else if (word[0] != L'-' || !word[1]) classify_file(word);
  }
}

static int holds(wchar_t *condition) {
  for (wchar_t *rest; *condition && *condition != L'*'; condition = rest) {
    rest = cut(condition, L',');
    if (*condition == L'!' ? has(condition + 1) : !has(condition)) return 0;
  }
  return 1;
}

static void add(const wchar_t *text) {
  text += wcsspn(text, L" \t");
  if (wcslen(command) + wcslen(text) + 2 > LONGEST)
    fail(L"the command is longer than Windows allows; give the tool its arguments in a file", L"");
  if (*text) wcscat(wcscat(command, *command ? L" " : L""), text);
}

/* As the script `need` in src/backend/external/wrappers/on-demand.ts does. */
static void request(const wchar_t *tool) {
  const wchar_t *asks = _wgetenv(L"CROSSWAY_ASKS");
  if (!asks) return;
  const wchar_t *stem = joined(asks, L"\\", tool), *failure;
  const wchar_t *ready = joined(stem, L".ready", L""), *failed = joined(stem, L".failed", L"");
  const wchar_t *owner = exists(ready) ? NULL : read_text(joined(asks, L"\\pid", L""));
  HANDLE build = owner ? OpenProcess(SYNCHRONIZE, FALSE, wcstoul(owner, NULL, 10)) : NULL;
  if (!build) return;
  CloseHandle(open_file(joined(stem, L".wanted", L""), GENERIC_WRITE, OPEN_ALWAYS));
  while (exists(asks) && !exists(ready) && WaitForSingleObject(build, 20) == WAIT_TIMEOUT)
    if ((failure = read_text(failed))) fail(L"", failure + wcslen(L"crossway: "));
}

static void follow(wchar_t *rules) {
  for (wchar_t *line = rules, *rest; *line; line = rest) {
    rest = cut(line, L'\n');
    wchar_t *verb = cut(line, L' '), *text = cut(verb, L' ');
    if (*line == L'#' || !holds(line)) continue;
    if (!wcscmp(verb, L"add")) add(text);
    else if (!wcscmp(verb, L"arguments")) add(arguments);
    else if (!wcscmp(verb, L"fact")) note(text);
    else if (!wcscmp(verb, L"set")) {
      const wchar_t *value = wcschr(text, L'=') ? cut(text, L'=') : NULL;
      SetEnvironmentVariableW(text, value);
    } else if (!wcscmp(verb, L"use")) {
      const wchar_t *folder = cut(text, L' ');
      request(text);
      if (!(rest = read_text(joined(folder, L"\\", text))))
        fail(joined(text, L" is not set up here yet. Run `build env --fetch ", text), L"` first.");
    }
  }
}

/* The console sends Ctrl-C to the tool too, and the tool's end is what the caller must wait for. */
static BOOL WINAPI keep_waiting(DWORD event) { return event == CTRL_C_EVENT || event == CTRL_BREAK_EVENT; }

static void limit(HANDLE job, DWORD flags) {
  JOBOBJECT_EXTENDED_LIMIT_INFORMATION limits = {.BasicLimitInformation.LimitFlags = flags | JOB_OBJECT_LIMIT_BREAKAWAY_OK};
  SetInformationJobObject(job, JobObjectExtendedLimitInformation, &limits, sizeof limits);
}

static DWORD run(void) {
  STARTUPINFOW startup = {.cb = sizeof startup, .dwFlags = STARTF_USESTDHANDLES};
  startup.hStdInput = GetStdHandle(STD_INPUT_HANDLE);
  startup.hStdOutput = GetStdHandle(STD_OUTPUT_HANDLE);
  startup.hStdError = GetStdHandle(STD_ERROR_HANDLE);
  PROCESS_INFORMATION child;
  DWORD status = 126;
  /* Whoever kills a wrapper means to kill the tool. */
  HANDLE job = CreateJobObjectW(NULL, NULL);
  limit(job, JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE);
  AssignProcessToJobObject(job, GetCurrentProcess());
  SetConsoleCtrlHandler(keep_waiting, TRUE);
  const wchar_t *line = command, *program = next_word(&line);
  int has_started = program && CreateProcessW(NULL, command, NULL, NULL, TRUE, 0, NULL, NULL, &startup, &child);
  if (has_started) {
    WaitForSingleObject(child.hProcess, INFINITE);
    GetExitCodeProcess(child.hProcess, &status);
  }
  /* A server that the tool has started, such as a compiler cache's, stays. */
  limit(job, 0);
  if (!has_started) fail(L"cannot start ", program ? program : L"a program, since none was named");
  return status;
}

int main(void) {
  static wchar_t path[LONGEST];
  GetModuleFileNameW(NULL, path, LONGEST);
  /* CMake starts a tool by its 8.3 name if its path has a space. */
  GetLongPathNameW(path, path, LONGEST);
  *wcsrchr(path, L'.') = 0;
  wchar_t *rules = read_text(joined(path, L".rules", L""));
  if (!rules) fail(L"cannot read ", joined(path, L".rules", L""));
  arguments = GetCommandLineW();
  next_word(&arguments);
  /* CMake starts a scanner of C++ modules as `-format=p1689 -- COMPILER ARGUMENTS`. */
  const wchar_t *rest = arguments, *first = next_word(&rest);
  if (first && !wcscmp(first, L"-format=p1689") && next_word(&rest) && next_word(&rest)) arguments = rest, note(L"scan");
  classify(arguments, 0);
  follow(rules);
  ExitProcess(run());
}
