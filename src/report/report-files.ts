import type { OutputKind } from "../system/named-output.ts";

// Reports of earlier versions must match too. Other tools order these attributes and keys differently.

export const JUNIT_FILE: OutputKind = {
  what: "a JUnit report",
  option: "--junit",
  isOurs: (head) =>
    /^<\?xml version="1\.0" encoding="UTF-8"\?>\r?\n<testsuites tests="\d+" failures="\d+" errors="\d+"/.test(head),
};

export const TRACE_FILE: OutputKind = {
  what: "a trace",
  option: "--trace",
  isOurs: (head) =>
    /^\{"traceEvents":\[(?:\]\}\s*$|\{"name":"(?:\\.|[^"\\])*","cat":"(?:action|test|task)")/.test(head),
};
