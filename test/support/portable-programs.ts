import { expect } from "vitest";
import { project } from "./cli.ts";

const SOURCES = {
  "threads.c": `#include <pthread.h>
#include <stdio.h>
#ifdef __GLIBC__
#define MINOR __GLIBC_MINOR__
#else
#define MINOR 0
#endif
static void *twice(void *value) { *(int *)value *= 2; return value; }
int main(void) {
  pthread_t thread;
  int value = 21;
  if (pthread_create(&thread, 0, twice, &value) || pthread_join(thread, 0)) return 1;
  printf("%d %.1Lf\\n", value, 1.5L);
#ifdef WANTED_MINOR
  return MINOR != WANTED_MINOR;
#endif
}
`,
  "throws.cpp": `#include <future>
#include <iostream>
#include <stdexcept>
int main() {
  auto result = std::async(std::launch::async, []() -> int { throw std::runtime_error("from a thread"); });
  try { return result.get(); } catch (const std::exception &error) { std::cout << error.what() << "\\n"; }
}
`,
};

/** A project with a test `c` (threads, long double) and a test `cxx` (threads, exceptions, iostreams). */
export function portablePrograms(profiles = {}, options = {}) {
  const file = {
    profiles,
    products: { c: { sources: ["threads.c"], libs: ["pthread"] }, cxx: { sources: ["throws.cpp"] } },
    tests: { c: { run: "c", stdout: "42 1.5\n" }, cxx: { run: "cxx", stdout: "from a thread\n" } },
  };
  return project({ ...SOURCES, "build.yaml": JSON.stringify(file) }, options);
}

/** A profile whose test `c` fails unless the headers are those of this glibc. */
export function withGlibc(arch, glibc) {
  return { extends: `linux-glibc-${arch}`, glibc, settings: { defines: [`WANTED_MINOR=${glibc.slice(2)}`] } };
}

/** Runs `build test`, and expects that exactly these targets each passed some tests and skipped none. */
export async function expectPassing(app, targets, more = []) {
  const result = JSON.parse((await app.ok(["test", "--json", "-t", targets.join(","), ...more])).stdout);
  const statuses = result.targets.map(({ name, tests }) => [name, [...new Set(tests.map(({ status }) => status))]]);
  expect(statuses).toEqual(targets.map((name) => [name, ["passed"]]));
  return result;
}

/** Installs a package, and gives its root. */
export async function packageRoot(name) {
  const { stdout } = await project().ok(["package", "install", name]);
  return stdout.slice(stdout.indexOf(": ") + 2).trim();
}
