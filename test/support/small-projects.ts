/** Prints the value of the macro VALUE. */
export const PRINTS_VALUE = '#include <stdio.h>\nint main(void) { printf("%d", VALUE); }\n';
export const PASSES = "int main(void) { return 0; }\n";

export const cmakeLists = (body) =>
  `cmake_minimum_required(VERSION 3.16)\nproject(demo VERSION 1.2.3 LANGUAGES C)\n${body}\n`;

/** `{test: status}` of the only target. */
export function testsOf({ targets: [{ tests }] }) {
  return Object.fromEntries(tests.map(({ name, status }) => [name, status]));
}
