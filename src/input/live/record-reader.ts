import { InputError } from '../../base/errors.js';
import type { Channel } from '../../model/channel.js';
import type { Side } from '../../model/endpoint.js';
import { WIRE } from '../../model/stream.js';
import type { Time } from '../../model/time.js';
import { PcapParser } from '../capture/pcap.js';
import { PcapngParser } from '../capture/pcapng.js';
import { BLOCK } from '../capture/pcapng-format.js';
import type { RecordParser } from '../capture/record-parser.js';
import { CLIENT } from '../relay/log.js';
import type { InputSink } from '../sink.js';
import { AT, HEADER_BYTES, RECORD, type RecorderEvent } from './protocol.js';

type Done = Extract<RecorderEvent, { type: 'done' }>;

/** Passes the recorder's records to the sink. */
export class RecordReader {
  /** The last record, once it has come. */
  done: Done | undefined;
  commandPid: number | undefined;
  /** The run wants no more traffic, so only the records about the run itself are read. */
  isSkipping = false;
  private readonly name: string;
  private readonly sink: InputSink;
  private readonly remark: (line: string) => void;
  private readonly channels = new Map<number, Channel>();
  private capture: RecordParser | undefined;
  private rest: Buffer = Buffer.alloc(0);

  constructor(name: string, sink: InputSink, remark: (line: string) => void) {
    this.name = name;
    this.sink = sink;
    this.remark = remark;
  }

  /** The chunk must stay valid. If the sink throws, the next call goes on after the record that made it. */
  write(chunk: Buffer): void {
    const bytes = this.rest.length > 0 ? Buffer.concat([this.rest, chunk]) : chunk;
    let next = 0;
    try {
      while (next + HEADER_BYTES <= bytes.length) {
        const at = next;
        const end = at + HEADER_BYTES + bytes.readUInt32LE(at + AT.length);
        if (end > bytes.length) break;
        next = end;
        this.read(bytes, at, bytes.subarray(at + HEADER_BYTES, end));
      }
    } finally {
      this.rest = bytes.subarray(next);
    }
  }

  /** Throws InputError if the recording failed. */
  end(): void {
    this.capture?.end();
    const error = this.done ? this.done.error : 'the recorder process ended unexpectedly';
    if (error !== null) throw new InputError(error);
  }

  private read(bytes: Buffer, at: number, body: Buffer): void {
    const kind = bytes[at + AT.kind];
    const event: RecorderEvent | undefined = kind === RECORD.event ? JSON.parse(body.toString()) : undefined;
    if (event?.type === 'done') this.done = event;
    else if (event?.type === 'started') this.commandPid = event.pid;
    else if (event?.type === 'remark') this.remark(event.text);
    else if (this.isSkipping) return;
    else if (kind === RECORD.capture) this.readCapture(body);
    else {
      const number = bytes.readUInt32LE(at + AT.connection);
      const time = timeOf(bytes.readDoubleLE(at + AT.time));
      if (event) this.readEvent(event, number, time);
      else this.sink.run({ channel: this.channel(number), side: bytes[at + AT.side] as Side, bytes: body, time });
    }
  }

  private readCapture(bytes: Buffer): void {
    this.capture ??= new (bytes[0] === (BLOCK.section & 0xff) ? PcapngParser : PcapParser)(this.name, this.sink);
    this.capture.write(bytes);
  }

  private readEvent(event: RecorderEvent, number: number, time: Time): void {
    const { sink } = this;
    if (event.type === 'finding') sink.report(event.kind, event.text);
    else if (event.type === 'connection-finding') sink.reportOn?.(this.channel(number), event.kind, event.text);
    else if (event.type === 'drops') this.capture?.expectDrops(event.count);
    else if (event.type === 'gap') sink.gap(this.channel(number), event.side, event.length, time);
    else if (event.type === 'end') sink.end(this.channel(number), event.side, event.how, time);
    else if (event.type === 'open') {
      const { endpoints, label, tls } = event;
      this.channels.set(number, { client: CLIENT, endpoints, label, tells: WIRE, layers: tls ? ['tls'] : [] });
      sink.open(this.channel(number), time);
    } else {
      sink.close(this.channel(number), time);
      this.channels.delete(number);
    }
  }

  private channel(number: number): Channel {
    return this.channels.get(number) as Channel;
  }
}

function timeOf(microseconds: number): Time {
  const whole = Math.round(microseconds);
  return { seconds: Math.floor(whole / 1e6), nanoseconds: (whole % 1e6) * 1000 };
}
