/**
 * `AC_SEARCH_LIBS` prints only the function that it looked for. This words each such failure as `AC_CHECK_LIB` does,
 * with the libraries that `config.log` shows to be absent.
 */
export function withSearchedLibraries(output: string, log: string): string {
  return output.replace(/^checking for library containing (\S+)\.\.\. no$/gm, (line, name: string) => {
    const start = log.indexOf(`: checking for library containing ${name}\n`);
    const tried = start < 0 ? "" : log.slice(start, log.indexOf(": result: ", start));
    const absent = Array.from(tried.matchAll(/(?:unable to find library|cannot find) -l([\w.+-]+)/g), ([, one]) => one);
    return absent.length > 0 ? `checking for ${name} in -l${absent.join(" ")}... no` : line;
  });
}
