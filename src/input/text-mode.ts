import { InputError } from '../base/errors.js';
import { MIB } from '../base/limits.js';
import { PcapParser } from './capture/pcap.js';
import { refusal, TEXT_MODE } from './signatures.js';
import type { InputParser, InputSink } from './sink.js';

const LINE_FEED = 0x0a;
const RETURN = 0x0d;
const EXAMINED_BYTES = MIB;

/** How many packets a pcap file gives, and how far it gets: to an error, into a record, or to the end of one. */
function parse(file: Buffer, sink: InputSink): { packets: number; progress: number } {
  let packets = 0;
  const parser = new PcapParser('', Object.create(sink, { packet: { value: () => packets++ } }));
  try {
    parser.write(file);
    return { packets, progress: parser.insideRecord ? 1 : 2 };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { packets, progress: 0 };
  }
}

/**
 * Names the cause when a pcap file breaks because a terminal or text mode put 0d before every 0a. Its header shows
 * nothing of that, unlike that of pcapng.
 */
export class TextModeCheck implements InputParser {
  private readonly name: string;
  private readonly parser: PcapParser;
  private readonly sink: InputSink;
  /** The start of the file. Undefined from the first 0a with no 0d before it, which a sound file soon has. */
  private head: Buffer | undefined = Buffer.alloc(0);

  constructor(name: string, parser: PcapParser, sink: InputSink) {
    this.name = name;
    this.parser = parser;
    this.sink = sink;
  }

  get insideRecord(): boolean {
    return this.parser.insideRecord;
  }

  write(chunk: Buffer): void {
    if (this.head && this.head.length < EXAMINED_BYTES) this.keep(this.head, chunk);
    try {
      this.parser.write(chunk);
    } catch (error) {
      if (error instanceof InputError) this.refuseIfMangled();
      throw error;
    }
  }

  end(): void {
    if (this.insideRecord) this.refuseIfMangled();
    this.parser.end();
  }

  private keep(head: Buffer, chunk: Buffer): void {
    for (let at = chunk.indexOf(LINE_FEED); at >= 0; at = chunk.indexOf(LINE_FEED, at + 1)) {
      if ((at > 0 ? chunk[at - 1] : head.at(-1)) === RETURN) continue;
      this.head = undefined;
      return;
    }
    this.head = Buffer.concat([head, chunk]);
  }

  /** A cut capture of HTTP has only such line ends too, so the file must read better without them. */
  private refuseIfMangled(): void {
    if (!this.head?.includes(LINE_FEED)) return;
    const mended = parse(Buffer.from(this.head.toString('latin1').replaceAll('\r\n', '\n'), 'latin1'), this.sink);
    const plain = parse(this.head, this.sink);
    if (mended.packets > plain.packets || (mended.packets === plain.packets && mended.progress > plain.progress))
      throw refusal(this.name, TEXT_MODE);
  }
}
