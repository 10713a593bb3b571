// Another machine for the ssh runner: Debian's sshd on loopback, in namespaces where it has a user of its own and sees
// none of the tests' files.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { onTestFinished } from "vitest";
import { routeOf } from "../../src/store/recipe-schema.ts";
import { unlessThrown } from "../../src/system/errors.ts";
import { HOST_ARCH, NOT_NEEDED, testPackage } from "./debian-tool.ts";
import { scratch, writeFiles } from "./scratch.ts";

const PROGRAMS = ["sbin/sshd", "lib/openssh/sshd-session", "lib/openssh/sshd-auth", "bin/ssh", "bin/ssh-keygen"];

function openssh() {
  const source = { release: "trixie", arch: HOST_ARCH, debian: ["openssh-server", "patchelf"], depends: true };
  const skip = [...NOT_NEEDED, "runit-helper", "procps", "libpam-runtime", "libpam-modules"];
  const bind = PROGRAMS.map((path) => `usr/${path}`);
  return testPackage("openssh", routeOf({ sources: [{ ...source, skip, drop: ["etc", "var"] }], bind }));
}

/** The machine's folder takes the place of the temporary folder, and then the rights of root are given up. */
const ENTER = `mount --bind "$1/passwd" /etc/passwd && mount --bind "$1" "$2" && shift 2 &&
  exec unshare --map-user=1000 --map-group=1000 "$@"`;

const fileOfProcess = (pid, name) => unlessThrown(() => readFileSync(`/proc/${pid}/${name}`, "utf8")) ?? "";

/** `env` makes it known to ssh as `pi@board`. `shell` is its user's login shell. */
export async function remoteMachine({ shell = "/bin/sh" } = {}) {
  const root = await openssh();
  const [sshd, session, auth, ssh, keygen] = PROGRAMS.map((path) => join(root, "usr", path));
  const [folder, client, inside] = [scratch(), scratch(), tmpdir()];
  for (const key of [join(folder, "host-key"), join(client, "key")])
    execFileSync(keygen, ["-q", "-t", "ed25519", "-N", "", "-f", key]);
  mkdirSync(join(folder, "home"));
  writeFiles(folder, {
    passwd: `pi:x:1000:1000::${inside}/home:${shell}\n`,
    keys: readFileSync(join(client, "key.pub"), "utf8"),
    config: `HostKey ${inside}/host-key\nAuthorizedKeysFile ${inside}/keys\nStrictModes no\nSetEnv WHERE=board MACHINE=${folder}
      SshdSessionPath ${session}\nSshdAuthPath ${auth}\nLogLevel ERROR\n`,
  });

  const sockets = [];
  const server = createServer((socket) => {
    const argv = ["-Urm", "sh", "-c", ENTER, "sh", folder, inside, sshd, "-i", "-e", "-f", join(inside, "config")];
    const child = spawn("unshare", argv, { stdio: ["pipe", "pipe", "inherit"] });
    child.stdin.on("error", () => {});
    socket.setNoDelay().pipe(child.stdin);
    child.stdout.pipe(socket);
    sockets.push(socket.on("error", () => {}).on("close", () => child.stdin.end()));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const cut = () => sockets.map((socket) => socket.destroy());
  onTestFinished(() => {
    cut();
    server.close();
  });

  writeFiles(client, {
    known: `board ${readFileSync(join(folder, "host-key.pub"), "utf8")}`,
    config: `Host *\nHostName 127.0.0.1\nPort ${server.address().port}\nHostKeyAlias board\nBatchMode yes
      IdentitiesOnly yes\nIdentityFile ${client}/key\nUserKnownHostsFile ${client}/known\n`,
    "bin/ssh": `#!/bin/sh\nexec ${ssh} -F ${client}/config "$@"\n`,
  });
  chmodSync(join(client, "bin/ssh"), 0o755);
  return {
    env: { PATH: join(client, "bin") + delimiter + process.env.PATH },
    home: join(folder, "home"),
    connections: () => sockets.length,
    /** The command lines of what its logins have started. */
    processes: () =>
      readdirSync("/proc")
        .filter((pid) => fileOfProcess(pid, "environ").includes(`MACHINE=${folder}\0`))
        .map((pid) => fileOfProcess(pid, "cmdline")),
    /** Ends every connection. */
    cut,
    /** Lets nothing more through, and tells neither side. */
    freeze: () => sockets.map((socket) => socket.cork() ?? socket.unpipe().pause()),
  };
}
