import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { scratch } from "./scratch.ts";

/** The `tls` for a server on loopback, and the file of the `authority` that signed it. */
export function certifiedByOwnAuthority() {
  const cwd = scratch();
  const make = (name, ...more) => {
    const common = "req -x509 -nodes -days 2 -newkey ec -pkeyopt ec_paramgen_curve:P-256".split(" ");
    const names = ["-subj", `/CN=${name}`, "-keyout", `${name}.key`, "-out", `${name}.pem`];
    execFileSync("openssl", [...common, ...names, ...more], { cwd, stdio: "pipe" });
  };
  make("ca");
  make("mirror", "-CA", "ca.pem", "-CAkey", "ca.key", "-addext", "subjectAltName=IP:127.0.0.1");
  const [key, cert] = ["mirror.key", "mirror.pem"].map((name) => readFileSync(join(cwd, name)));
  return { authority: join(cwd, "ca.pem"), tls: { key, cert } };
}
