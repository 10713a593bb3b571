/** Prints the value of the macro VALUE. */
export const PRINTS_VALUE = '#include <stdio.h>\nint main(void) { printf("%d", VALUE); }\n';
export const PASSES = "int main(void) { return 0; }\n";

export const cmakeLists = (body) =>
  `cmake_minimum_required(VERSION 3.16)\nproject(demo VERSION 1.2.3 LANGUAGES C)\n${body}\n`;

/** `{test: status}` of the only target. */
export function testsOf({ targets: [{ tests }] }) {
  return Object.fromEntries(tests.map(({ name, status }) => [name, status]));
}

/** Prints e8b7be43, with zlib. */
export const PRINTS_CRC = `#include <stdio.h>
  #include <zlib.h>
  int main(void) { printf("%lx", crc32(0, (const Bytef *)"a", 1)); }\n`;
