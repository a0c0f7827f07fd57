// Fetches what the worker runs on. The page keeps it, so a new worker needs no network.

const PATIENCE = 30_000; // ms in which nothing at all arrives

/**
 * @param {Record<string, number>} sizes the compressed bytes of each part, by name
 * @param {(bytes: number, total: number) => void} report
 * @returns {Promise<Record<string, Blob>>}
 */
export async function download(sizes, report) {
  const total = Object.values(sizes).reduce((sum, size) => sum + size);
  const failure = new AbortController();
  let bytes = 0;
  let stall = 0;

  /** @param {number} more bytes */
  function arrived(more) {
    clearTimeout(stall);
    if (failure.signal.aborted) return;
    stall = setTimeout(() => failure.abort(), PATIENCE);
    report((bytes += more), total);
  }

  /** @param {string} name */
  async function part(name) {
    const counter = new TransformStream({
      transform(chunk, output) {
        arrived(chunk.length);
        output.enqueue(chunk);
      },
    });
    let fault = "did not arrive whole";
    try {
      const address = new URL(`${name}.bin`, import.meta.url);
      const { ok, status, body } = await fetch(address, { signal: failure.signal });
      if (ok && body) {
        const inflated = body.pipeThrough(counter).pipeThrough(new DecompressionStream("deflate"));
        return [name, await new Response(inflated).blob()];
      }
      fault = `is not on the site (error ${status})`;
    } catch (error) {
      console.warn(error);
    }
    failure.abort();
    throw new Error(`The file ${name}.bin ${fault}.`);
  }

  arrived(0);
  return Object.fromEntries(await Promise.all(Object.keys(sizes).map(part)));
}
