// Run a Python file in the Pyodide of the current folder, which it sees as /parts.

import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";

try {
  const { loadPyodide } = await import(pathToFileURL("pyodide.mjs").href);
  const pyodide = await loadPyodide();
  pyodide.mountNodeFS("/parts", process.cwd());
  pyodide.runPython(readFileSync(process.argv[2], "utf-8"));
} catch (error) {
  console.error(String(error)); // left uncaught, it would come with a megabyte of Pyodide's source
  process.exit(1);
}
