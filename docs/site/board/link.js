// A derivation in a fragment: #text=DATA&v=1, where DATA is base64url of zlib of UTF-8.
// zlib's checksum catches a link that was cut short. The ending keeps a last "-" or "_" of DATA
// from being taken for punctuation.

const VERSION = "1";

/** @param {string} text */
export async function fragmentOf(text) {
  const packed = new Blob([text]).stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(packed).arrayBuffer());
  const data = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return `#text=${data.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}&v=${VERSION}`;
}

/**
 * The text in a fragment. An error says why there is none.
 * @param {string} fragment
 * @param {number} maxText characters
 */
export async function textOf(fragment, maxText) {
  const fields = new URLSearchParams(fragment.slice(1));
  const data = fields.get("text");
  if (data === null) throw new Error("This link holds no derivation.");
  if (parseInt(fields.get("v") || VERSION) > Number(VERSION)) {
    throw new Error("This link was made by a later version of the board.");
  }
  let text;
  try {
    text = await unpacked(data, 2 * maxText);
  } catch {
    throw new Error("This link is damaged, or was cut short. Ask for the whole of it.");
  }
  if (isTooLong(text, maxText)) {
    throw new Error(`This link's text is past the limit of ${counted(maxText)} characters.`);
  }
  return text;
}

/**
 * Characters are counted as Python counts them.
 * @param {string} text
 * @param {number} maxText
 */
export function isTooLong(text, maxText) {
  return text.length > 2 * maxText || [...text].length > maxText;
}

/** @param {number} count */
export function counted(count) {
  return count.toLocaleString("en");
}

/**
 * @param {string} data
 * @param {number} enough the length past which no more is unpacked
 */
async function unpacked(data, enough) {
  const binary = atob(data.replaceAll("-", "+").replaceAll("_", "/"));
  const reader = new Blob([Uint8Array.from(binary, (sign) => sign.charCodeAt(0))])
    .stream()
    .pipeThrough(new DecompressionStream("deflate"))
    .pipeThrough(new TextDecoderStream("utf-8", { fatal: true, ignoreBOM: true }))
    .getReader();
  let text = "";
  for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
    text += piece.value;
    if (text.length > enough) break;
  }
  return text;
}
