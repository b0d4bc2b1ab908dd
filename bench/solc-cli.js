#!/usr/bin/env node
// npm's solc behind the two commands that a build tool gives a native one.
const solc = require("solc");

if (process.argv.includes("--version")) {
  console.log(`Version: ${solc.version()}`);
} else {
  console.log(solc.compile(require("fs").readFileSync(0, "utf8")));
}
