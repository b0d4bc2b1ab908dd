// Keeps npm's solc warm. Each line of input is one standard JSON request. Each answer is two lines:
// the microseconds that solc took, and its output.
const fs = require("fs");
const path = require("path");
const readline = require("readline");
const solc = require("solc");

function readImport(name) {
  try {
    return { contents: fs.readFileSync(path.join(__dirname, "node_modules", name), "utf8") };
  } catch (error) {
    return { error: error.message };
  }
}

console.log(solc.version());
readline.createInterface({ input: process.stdin }).on("line", (request) => {
  const start = performance.now();
  const before = process.cpuUsage();
  const output = solc.compile(request, { import: readImport });
  const used = process.cpuUsage(before);
  // Elapsed time counts other programs' work, and processor time that of Node's helper threads.
  const time = Math.min((performance.now() - start) * 1000, used.user + used.system);
  console.log(`${Math.round(time)}\n${output.replaceAll("\n", " ")}`);
});
