import { bytesOf } from "./checkpoint/checksum.js";
import { invalid, PhaseflowError, show } from "./errors.js";

/** The contents of a file: already text, or its bytes. */
export type FileContents = string | Uint8Array | ArrayBuffer;

/** The longest text that is read whole. */
export const MAX_TEXT = 2 ** 28;

/** The encoding that a file's first bytes show: a byte-order mark, or the zeros of UTF-16. */
export function encodingOf([first, second]: Uint8Array): "utf-8" | "utf-16le" | "utf-16be" {
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return "utf-16le";
  return (first === 0xfe && second === 0xff) || (first === 0 && second > 0) ? "utf-16be" : "utf-8";
}

/**
 * A file as text, without a byte-order mark and with every line end as `\n`. Bytes that are not
 * UTF-8 or UTF-16 become U+FFFD.
 */
export function decodeText(where: string, contents: FileContents): string {
  const isBytes = ArrayBuffer.isView(contents) || contents instanceof ArrayBuffer;
  if (typeof contents !== "string" && !isBytes) {
    throw invalid(
      where,
      `give the file's contents as a string or as bytes; got ${show(contents)}.`,
    );
  }
  const data =
    contents instanceof ArrayBuffer
      ? new Uint8Array(contents)
      : typeof contents === "string"
        ? contents
        : bytesOf(contents);
  if (data.length > MAX_TEXT) {
    throw new PhaseflowError(
      "LIMIT_EXCEEDED",
      `${where}: the file has ${data.length} bytes; the limit is ${MAX_TEXT}.`,
    );
  }
  const text = typeof data === "string" ? data : new TextDecoder(encodingOf(data)).decode(data);
  return text.replace(/^\uFEFF+/, "").replace(/\r\r?\n|\r/g, "\n");
}
