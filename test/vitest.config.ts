import { defineConfig } from "vitest/config";
import "./support/no-public-mirrors.ts";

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
