import { NumberSet } from '../base/number-set.js';
import { UNDECODED_STREAM } from '../kit/findings.js';
import type { CaptureFinding, Severity } from '../model/finding.js';
import type { Listener } from '../model/listener.js';
import type { Message } from '../model/message.js';
import type { StreamSummary } from '../model/stream-summary.js';

/** The `summary` of the JSON report. */
export interface Summary {
  readonly packets: number;
  readonly streams: number;
  /** Those that the display filter let through. */
  readonly messages: number;
  readonly errors: number;
  readonly warnings: number;
  readonly notes: number;
}

/** The streams that no dissector took. */
export interface Undecoded {
  /** With bytes in the clear, of no protocol that we can name. */
  plain: number;
  /** Of a protocol that we have, with a mistake that their finding names. */
  mistaken: number;
  encrypted: number;
  /** Without any payload. */
  empty: number;
  /** How many of the plain streams each server port has. */
  readonly ports: Map<number, number>;
  /** A few of the plain streams, to give advice on. */
  readonly examples: StreamSummary[];
}

const EXAMPLES = 3;

/** Keeps one stream of each server port. One with a likely length field goes first, and a known protocol last. */
function keepExample(examples: StreamSummary[], summary: StreamSummary): void {
  const rank = ({ undecoded }: StreamSummary): number => (undecoded?.lengthField ? 0 : undecoded?.knownAs ? 2 : 1);
  const ranked = [...examples, summary].sort((a, b) => rank(a) - rank(b));
  const distinct = ranked.filter((each) => each === ranked.find(({ server }) => server?.port === each.server?.port));
  examples.splice(0, EXAMPLES, ...distinct.slice(0, EXAMPLES));
}

/** Counts what is shown. */
export class Tally implements Listener {
  readonly byProtocol: Map<string, number> = new Map();
  readonly undecoded: Undecoded = { plain: 0, mistaken: 0, encrypted: 0, empty: 0, ports: new Map(), examples: [] };
  private messages = 0;
  /** A stream that ends more than once is still one stream. */
  private readonly counted = { empty: new NumberSet(), others: new NumberSet() };
  private readonly explained = new NumberSet();
  private readonly findings: Record<Severity, number> = { error: 0, warning: 0, note: 0 };

  message({ protocol, findings }: Message): void {
    this.messages++;
    this.byProtocol.set(protocol, (this.byProtocol.get(protocol) ?? 0) + 1);
    for (const { kind } of findings) this.findings[kind.severity]++;
  }

  finding({ kind, cause, stream }: CaptureFinding): void {
    if (kind.code === UNDECODED_STREAM.code && cause !== undefined && stream !== null) this.explained.add(stream);
    this.findings[kind.severity]++;
  }

  streamEnded(summary: StreamSummary): void {
    const { stream, protocol, tls, server, clientBytes, serverBytes } = summary;
    const { undecoded } = this;
    if (protocol !== null) return;
    const isEmpty = tls !== 'encrypted' && clientBytes + serverBytes === 0;
    if (!this.counted[isEmpty ? 'empty' : 'others'].add(stream)) return;
    if (isEmpty) undecoded.empty++;
    else if (tls === 'encrypted') undecoded.encrypted++;
    else if (this.explained.has(stream)) undecoded.mistaken++;
    else {
      undecoded.plain++;
      keepExample(undecoded.examples, summary);
      if (server) undecoded.ports.set(server.port, (undecoded.ports.get(server.port) ?? 0) + 1);
    }
  }

  summary(packets: number, streams: number): Summary {
    const { error, warning, note } = this.findings;
    return { packets, streams, messages: this.messages, errors: error, warnings: warning, notes: note };
  }
}
