import type { OutputKind } from "../system/named-output.ts";

// These patterns recognise a report that Crossway wrote, in this or an earlier version. Other tools write the
// attributes and keys in a different order.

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
