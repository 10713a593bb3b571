// Where the host's apt fails, a test must fail too, and not go on to Debian's public servers.
for (const name of ["FALLBACK", "ARCHIVE", "SNAPSHOT"]) process.env[`CROSSWAY_DEBIAN_${name}`] = "none";
