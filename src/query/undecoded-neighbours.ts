import { LIMITS } from '../base/limits.js';
import { NumberSet } from '../base/number-set.js';
import { RecentMap } from '../base/recent-map.js';
import { plural } from '../base/words.js';
import { UNDECODED_STREAM } from '../kit/findings.js';
import { endpointText } from '../model/endpoint.js';
import type { CaptureFinding } from '../model/finding.js';
import type { StreamSummary } from '../model/stream-summary.js';

/** So many undecoded streams of one server wait to learn its protocol. One is enough to fail a gate. */
const MOST_WAITING = 100;

interface Suspect {
  readonly stream: number;
  readonly bytes: number;
  readonly port: number | undefined;
  readonly isEncrypted: boolean;
}

interface Server {
  /** A stream of it that was decoded. */
  decoded?: { readonly stream: number; readonly protocol: string };
  readonly waiting: Suspect[];
}

/**
 * Raises `undecoded_stream` for a broken or undecrypted client of a server that is on no dissector's port, as test
 * servers often are. Only another client's stream shows what that server speaks, and it may end later.
 */
export class UndecodedNeighbours {
  private readonly servers = new RecentMap<string, Server>(LIMITS.openStreams, ({ waiting }) => 1 + waiting.length);
  /** The streams that have the finding already, or that were decoded in part. */
  private readonly settled = new NumberSet();
  private readonly report: (finding: CaptureFinding) => void;

  constructor(report: UndecodedNeighbours['report']) {
    this.report = report;
  }

  finding({ kind, stream }: CaptureFinding): void {
    const isWarned = kind.code === UNDECODED_STREAM.code || (kind.code.startsWith('tls.') && kind.severity !== 'note');
    if (isWarned && stream !== null) this.settled.add(stream);
  }

  streamEnded(summary: StreamSummary): void {
    const { stream, protocol, undecoded, label } = summary;
    const address = summary.target ?? summary.server;
    const name = address ? endpointText(address) : label?.startsWith('unix:') ? label : null;
    const isEncrypted = summary.tls === 'encrypted';
    if (name === null || (protocol === null && !isEncrypted && (!undecoded || undecoded.knownAs))) return;
    const isNew = this.settled.add(stream);
    const server = this.servers.get(name) ?? { waiting: [] };
    if (protocol !== null) server.decoded ??= { stream, protocol };
    else if (isNew && server.waiting.length < MOST_WAITING)
      server.waiting.push({
        stream,
        bytes: summary.clientBytes + summary.serverBytes,
        port: address?.port,
        isEncrypted,
      });
    const { decoded } = server;
    if (decoded) for (const suspect of server.waiting.splice(0)) this.report(findingOn(suspect, decoded));
    this.servers.set(name, server);
  }
}

function findingOn(
  { stream, bytes, port, isEncrypted }: Suspect,
  decoded: Required<Server>['decoded'],
): CaptureFinding {
  const { protocol } = decoded;
  const flag = port === undefined ? `--protocol ${protocol}` : `-d tcp.port==${port},${protocol}`;
  const [what, remedy] = isEncrypted
    ? ['of TLS are not decrypted', 'its tls.* note says why']
    : ['are not decoded', `${flag} shows what is wrong`];
  const text = `${plural(bytes, 'byte')} ${what}, although their server speaks ${protocol} in stream ${decoded.stream}; ${remedy}`;
  return { kind: UNDECODED_STREAM, text, stream };
}
