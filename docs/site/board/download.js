// Fetches what the worker runs on. The page keeps it, so a new worker needs no network.

/**
 * @param {Record<string, number>} sizes the compressed bytes of each part, by name
 * @param {(bytes: number, total: number) => void} report
 * @returns {Promise<Record<string, Blob>>}
 */
export async function download(sizes, report) {
  const total = Object.values(sizes).reduce((sum, size) => sum + size);
  const failure = new AbortController();
  let bytes = 0;

  /** @param {string} name */
  async function part(name) {
    const counter = new TransformStream({
      transform(chunk, output) {
        if (!failure.signal.aborted) report((bytes += chunk.length), total);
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

  report(0, total);
  return Object.fromEntries(await Promise.all(Object.keys(sizes).map(part)));
}
