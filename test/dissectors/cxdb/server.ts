// A CXDB server in memory, by the rules of the real one's source, and the requests that it takes.
import { blake3 } from '@noble/hashes/blake3.js';
import { counted, frame, le32, le64 } from '../../support/cxdb.js';
import { join, pcapFile } from '../../support/packets.js';
import { report } from '../../support/report.js';
import { Talk } from '../../support/traffic.js';

export interface Turn {
  id: number;
  parent: number;
  depth: number;
  payload: Buffer;
}

/** A request's type and body, and what a server does with it. Null means that it closes the connection. */
export interface Call {
  type: number;
  flags?: number;
  body: Buffer;
  serve(server: Server, session: number): Buffer | null;
}

const nameOf = (hash: Uint8Array) => Buffer.from(hash).toString('hex');

export class Server {
  readonly turns: Turn[] = [];
  readonly heads = new Map<number, number>();
  readonly blobs = new Map<string, Buffer>();
  contexts = 0;
  sessions = 0;

  depthOf = (turn: number) => this.turns[turn - 1]?.depth ?? 0;

  /** Oldest first. */
  chain(context: number): Turn[] {
    const chain: Turn[] = [];
    for (let id = this.heads.get(context); id; id = chain[0].parent) chain.unshift(this.turns[id - 1]);
    return chain;
  }

  headReply(context: number): Buffer | null {
    const head = this.heads.get(context);
    return head === undefined ? null : join(le64(context), le64(head), le32(this.depthOf(head)));
  }
}

/** A msgpack map with the text under tag 1. */
export const say = (text: string) => join('81 01 d9', Buffer.of(Buffer.byteLength(text)), Buffer.from(text));

const declared = (payload: Buffer) =>
  join(counted('test.Turn'), le32(1), le32(1), le32(0), le32(payload.length), blake3(payload));

export const hello = (tag = 'test'): Call => ({
  type: 1,
  body: join('0100', Buffer.of(tag.length, 0), Buffer.from(tag), le32(0)),
  serve: (_, session) => join(le64(session), '0100'),
});

export const create = (base = 0): Call => ({
  type: base === 0 ? 2 : 3,
  body: le64(base),
  serve(server) {
    if (base > server.turns.length) return null;
    server.heads.set(++server.contexts, base);
    return server.headReply(server.contexts);
  },
});

export const head = (context: number): Call => ({
  type: 4,
  body: le64(context),
  serve: (server) => server.headReply(context),
});

export function append(context: number, text: string, { parent = 0, key = '', root = null as Uint8Array } = {}): Call {
  const payload = say(text);
  return {
    type: 5,
    flags: root ? 1 : 0,
    body: join(le64(context), le64(parent), declared(payload), counted(payload), counted(key), root ?? ''),
    serve(server) {
      server.blobs.set(nameOf(blake3(payload)), payload);
      const after = parent || server.heads.get(context);
      if (after === undefined || after > server.turns.length) return null;
      const id = server.turns.length + 1;
      server.turns.push({ id, parent: after, depth: after === 0 ? 0 : server.depthOf(after) + 1, payload });
      server.heads.set(context, id);
      return root && !server.blobs.has(nameOf(root)) ? null : join(server.headReply(context), blake3(payload));
    },
  };
}

export function listReply(turns: Turn[], withPayloads = false): Buffer {
  const item = ({ id, parent, depth, payload }: Turn) =>
    join(le64(id), le64(parent), le32(depth), declared(payload), withPayloads ? counted(payload) : '');
  return join(le32(turns.length), ...turns.map(item));
}

export const last = (context: number, limit = 10, withPayloads = false): Call => ({
  type: 6,
  body: join(le64(context), le32(limit), le32(Number(withPayloads))),
  serve: (server) =>
    server.heads.has(context) ? listReply(limit === 0 ? [] : server.chain(context).slice(-limit), withPayloads) : null,
});

export const put = (blob: Buffer): Call => ({
  type: 11,
  body: join(blake3(blob), counted(blob)),
  serve({ blobs }) {
    const isNew = !blobs.has(nameOf(blake3(blob)));
    blobs.set(nameOf(blake3(blob)), blob);
    return join(blake3(blob), Buffer.of(Number(isNew)));
  },
});

export const get = (hash: Uint8Array): Call => ({
  type: 9,
  body: join(hash),
  serve: ({ blobs }) => (blobs.has(nameOf(hash)) ? counted(blobs.get(nameOf(hash))) : null),
});

export const attach = (turn: number, root: Uint8Array): Call => ({
  type: 10,
  body: join(le64(turn), root),
  serve: ({ turns, blobs }) =>
    turn > 0 && turn <= turns.length && blobs.has(nameOf(root)) ? join(le64(turn), root) : null,
});

export function directory(entries: Record<string, Buffer>): Buffer {
  const entry = ([name, content]: [string, Buffer]) =>
    join('85 01 d9', Buffer.of(name.length), Buffer.from(name), '02 00 03 00 04 00 05 c420', blake3(content));
  return join(Buffer.of(0x90 + Object.keys(entries).length), ...Object.entries(entries).map(entry));
}

export function requestFrame({ type, flags = 0, body }: Call, id: number): Buffer {
  const bytes = frame(type, id, body);
  bytes.writeUInt16LE(flags, 6);
  return bytes;
}

/** A captured connection. Its packets go to the capture as they are sent. */
export class Link {
  readonly server: Server;
  readonly session: number;
  readonly talk: Talk;
  private readonly capture: Capture;
  private ids = 0;

  constructor(capture: Capture, clientPort: number) {
    this.capture = capture;
    this.server = capture.server;
    this.session = ++this.server.sessions;
    this.talk = new Talk({ clientPort });
    this.flush();
  }

  send(from: 'client' | 'server', bytes: Buffer, isLost = false): void {
    if (isLost) this.talk.withhold(from, bytes);
    else this.talk.send(from, bytes);
    this.flush();
  }

  /** Sends the request, and returns its req_id. */
  request(call: Call, isLost = false): number {
    this.send('client', requestFrame(call, ++this.ids), isLost);
    return this.ids;
  }

  /** Makes each call in turn. The server closes the connection on one that it refuses. */
  call(...calls: Call[]): this {
    for (const call of calls) {
      const id = this.request(call);
      const reply = call.serve(this.server, this.session);
      if (reply) this.send('server', frame(call.type, id, reply));
      else this.capture.packets.push(this.talk.packet('server', { flags: 0x11 }));
    }
    return this;
  }

  close(): void {
    this.talk.close();
    this.flush();
  }

  private flush(): void {
    this.capture.packets.push(...this.talk.packets.splice(0));
  }
}

export class Capture {
  server = new Server();
  readonly packets: Buffer[] = [];
  private ports = 40_000;

  connect(): Link {
    return new Link(this, this.ports++);
  }

  /** Calls by a writer that is not captured. */
  unseen(...calls: Call[]): this {
    for (const call of calls) call.serve(this.server, 0);
    return this;
  }

  restart(): this {
    this.server = new Server();
    return this;
  }

  report(options = {}) {
    return report(pcapFile(this.packets), { tree: false, ...options });
  }

  /** `cxdb.stale_parent #7`, for each finding of the dissector's own. */
  async findings(options = {}): Promise<string[]> {
    const { findings } = await this.report(options);
    return findings.filter(({ code }) => code.startsWith('cxdb.')).map(({ code, message }) => `${code} #${message}`);
  }
}
