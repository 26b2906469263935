import type { Side } from '../../../model/endpoint.js';
import type { StreamSink } from '../../../model/stream.js';
import type { Stamp } from '../../../model/time.js';
import type { Link } from '../carrier.js';
import { type InnerFacts, InnerStream } from '../inner-stream.js';
import { FrameReader } from './frame-reader.js';

/** The memory of an idle connection's two readers. */
const CONNECTION_BYTES = 1500;

/**
 * Takes the bytes after the handshake. The stream inside is the payload of all messages, one after the other.
 * `handshake` is what that has told, or null if the capture began after it.
 */
export function openFrames(link: Link, client: Side, handshake: InnerFacts | null): StreamSink {
  const facts = {
    ...handshake,
    client,
    hasHole: (side: Side): boolean => readers[side].isHolding,
    firstClose: undefined as InnerFacts['firstClose'],
  };
  const inner = link.next(new InnerStream(link.stream, 'websocket', facts));
  const readerOf = (side: Side): FrameReader =>
    new FrameReader(link, side === client ? 'client' : 'server', handshake !== null, {
      data: (bytes, stamp) => inner.data(side, bytes, 0, bytes.length, stamp),
      gap: (length, stamp) => inner.gap(side, length, stamp),
      // The server ends the TCP connection first, whoever began the closing handshake.
      closing: (stamp) => {
        facts.firstClose ??= { side, how: 'fin', stamp };
      },
    });
  const readers = [readerOf(0), readerOf(1)];
  let latest: Stamp = { packet: null, time: null };
  link.memory.charge(CONNECTION_BYTES);
  return {
    data(side, bytes, start, end, stamp): void {
      latest = stamp;
      readers[side].data(bytes.subarray(start, end), stamp);
    },
    gap: (side, length, stamp) => readers[side].gap(length, stamp),
    end(side): void {
      readers[side].end(latest);
      inner.end(side);
    },
    close(): void {
      link.memory.charge(-CONNECTION_BYTES);
      inner.close();
    },
  };
}
