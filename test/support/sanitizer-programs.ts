export const programOf = async (app, command) => (await app.json(command)).targets[0].products.at(-1).path;

export const FAULTY = {
  "faults.c": `#include <stdlib.h>\n#include <limits.h>
    int beyond(void) { char *volatile bytes = malloc(1); volatile char byte = bytes[1]; return byte & 0; }
    int overflow(void) { volatile int most = INT_MAX, more = most + 1; return more & 0; }`,
  "main.c":
    "int beyond(void), overflow(void);\nint main(int argc, char **argv) { return argc > 1 ? beyond() : overflow(); }",
};
