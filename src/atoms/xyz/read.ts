import { bytesOf } from "../../core/checkpoint/checksum.js";
import { invalid, show } from "../../core/errors.js";
import { decodeText, encodingOf, type FileContents } from "../../core/text.js";
import type { XyzFrame } from "./frame.js";
import { MAX_LINE, XyzParser } from "./parser.js";

function* framesOf(parser: XyzParser, text: string): Generator<XyzFrame> {
  for (let at = 0; at < text.length;) {
    const found = text.indexOf("\n", at);
    const end = found < 0 ? text.length : found;
    const frame = parser.read(text.slice(at, end));
    if (frame) yield frame;
    at = end + 1;
  }
}

export function* eachFrame(where: string, contents: FileContents): Generator<XyzFrame> {
  const parser = new XyzParser(where);
  yield* framesOf(parser, decodeText(where, contents));
  parser.end();
}

/**
 * The frames of an extended or plain XYZ file, with every column and key that it has.
 *
 * A cut or malformed file is a `BAD_FILE` error that gives the line.
 *
 * @example
 * const [frame] = readXyz('1\nLattice="4 0 0 0 4 0 0 0 4"\nAr 0 0 0\n');
 */
export function readXyz(contents: FileContents): XyzFrame[] {
  return [...eachFrame("readXyz", contents)];
}

type Chunks = AsyncIterable<FileContents> | Iterable<FileContents>;

/** Text from pieces that may be cut anywhere, even inside a character. */
async function* decoded(chunks: Chunks): AsyncGenerator<string> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let held: Uint8Array = new Uint8Array(0);
  for await (const chunk of chunks) {
    if (typeof chunk === "string") yield chunk;
    else if (chunk instanceof ArrayBuffer || ArrayBuffer.isView(chunk)) {
      const bytes = chunk instanceof ArrayBuffer ? new Uint8Array(chunk) : bytesOf(chunk);
      // It takes two bytes to tell the encoding.
      held = held.length > 0 ? Uint8Array.from([...held, ...bytes]) : bytes;
      if (!decoder && held.length < 2) continue;
      yield (decoder ??= new TextDecoder(encodingOf(held))).decode(held, { stream: true });
      held = new Uint8Array(0);
    } else throw invalid("streamXyz", `each piece must be a string or bytes; got ${show(chunk)}.`);
  }
  yield (decoder ?? new TextDecoder()).decode(held);
}

/**
 * Reads as {@link readXyz} does, from the pieces of a file of any length, holding one frame
 * at a time.
 *
 * @example
 * for await (const frame of streamXyz(createReadStream("run.xyz"))) frame.position;
 */
export async function* streamXyz(chunks: Chunks): AsyncGenerator<XyzFrame> {
  if (!(Symbol.asyncIterator in Object(chunks) || Symbol.iterator in Object(chunks))) {
    throw invalid("streamXyz", `give an iterable of strings or bytes; got ${show(chunks)}.`);
  }
  const parser = new XyzParser("streamXyz");
  let rest = "";
  for await (const text of decoded(chunks)) {
    rest += text;
    if (rest.length <= MAX_LINE && !/[\r\n]/.test(text)) continue;
    // Carriage returns at the very end may yet be followed by their line feed.
    let settled = rest.length;
    while (rest[settled - 1] === "\r") settled--;
    const head = rest.slice(0, settled);
    let end = Math.max(head.lastIndexOf("\n"), head.lastIndexOf("\r")) + 1;
    if (rest.length - end > MAX_LINE + 2) end = rest.length;
    yield* framesOf(parser, decodeText("streamXyz", rest.slice(0, end)));
    rest = rest.slice(end);
  }
  yield* framesOf(parser, decodeText("streamXyz", rest));
  parser.end();
}
