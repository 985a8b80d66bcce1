// Keeps the WebAssembly MiniZinc of the npm package loaded: `node current_minizinc.cjs PACKAGE`.
// The package's worker is written for a browser. Each line of input is a message to it, and each line of
// output is a message from it, the first being "ready".
const { readFileSync } = require("node:fs");
const { join, resolve } = require("node:path");
const { createInterface } = require("node:readline");
const { compileFunction } = require("node:vm");

const folder = resolve(process.argv[2], "dist");
const scope = {
  require,
  __dirname: folder,
  postMessage: (message) => process.stdout.write(JSON.stringify(message) + "\n"),
  addEventListener(_, deliver) {
    deliver({ data: { wasmURL: join(folder, "minizinc.wasm"), dataURL: join(folder, "minizinc.data") } });
    createInterface({ input: process.stdin }).on("line", (line) => deliver({ data: JSON.parse(line) }));
  },
};
const worker = readFileSync(join(folder, "minizinc-worker.js"), "utf8");
compileFunction(worker, Object.keys(scope))(...Object.values(scope));
