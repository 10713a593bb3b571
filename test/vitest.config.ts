import { defineConfig } from "vitest/config";

const minutes = 60_000;

// A suite that drives the real command needs the bundle, and may have to fill the store first.
const drivingTheCommand = (name, timeout) => ({
  test: {
    name,
    include: [`test/${name}/**/*.test.ts`],
    globalSetup: ["test/support/bundle.ts"],
    testTimeout: timeout,
    hookTimeout: timeout,
  },
});

// Where the host's apt fails, a test must fail too, and not go on to the public mirrors.
for (const name of ["FALLBACK", "ARCHIVE", "SNAPSHOT"]) process.env[`CROSSWAY_DEBIAN_${name}`] = "none";

export default defineConfig({
  root: new URL("..", import.meta.url).pathname,
  test: {
    maxWorkers: 2,
    projects: [
      { test: { name: "unit", include: ["test/unit/**/*.test.ts"], testTimeout: minutes, hookTimeout: minutes } },
      drivingTheCommand("e2e", 25 * minutes),
      drivingTheCommand("slow", 60 * minutes),
    ],
  },
});
