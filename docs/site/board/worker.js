// Runs the package in Pyodide. Each request gets one reply, so the page decides when to go on.

/** @typedef {{parts: Record<string, Blob>} | {text: string} | {}} Order */

const HOME = "https://board.invalid/"; // only a name: Pyodide's requests never leave this worker
const TOO_DEEP = "Something is nested too deeply for this browser. Split it up.";

/** @type {any} Python's JsonBoard */
let board;
/** @type {any} the generator of news about the present text */
let check;

/** @param {Record<string, Blob>} parts */
async function start(parts) {
  /** @param {string} name */
  const imported = (name) =>
    import(URL.createObjectURL(new Blob([parts[name]], { type: "text/javascript" })));
  self.fetch = async (address) =>
    new Response(parts[String(address).slice(HOME.length)], {
      headers: { "Content-Type": "application/wasm" },
    });
  // Pyodide would only warn of WebAssembly that a browser cannot run, and then wait for ever.
  await WebAssembly.compile(await parts["pyodide.asm.wasm"].arrayBuffer());
  const { loadPyodide } = await imported("pyodide.mjs");
  const pyodide = await loadPyodide({
    indexURL: HOME,
    packageBaseUrl: HOME,
    createPyodideModule: (await imported("pyodide.asm.mjs")).default,
  });
  const packages = new Uint8Array(await parts["packages.zip"].arrayBuffer());
  pyodide.FS.writeFile("/packages.zip", packages, { canOwn: true });
  pyodide.pyimport("sys").path.append("/packages.zip");
  board = pyodide.pyimport("cohortnb.algebra.board.json_interface").JsonBoard();
}

/**
 * Start Python, begin a text, or go on with the present one.
 * @param {Order} order
 */
async function reply(order) {
  if ("parts" in order) {
    await start(order.parts);
    return { kind: "ready" };
  }
  if ("text" in order) {
    check?.destroy();
    check = board.check(order.text);
  }
  return JSON.parse(check.next().value);
}

self.onmessage = ({ data }) =>
  reply(data).then(
    (news) => self.postMessage(news),
    (error) => {
      console.error(error);
      const tooDeep = /call stack size|too much recursion/i.test(error);
      const message = tooDeep ? TOO_DEEP : String(error).trim().split("\n").pop();
      self.postMessage({ kind: "failed", message });
    },
  );
