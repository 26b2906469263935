import { errorCode, InputError, reasonOf } from '../../../base/errors.js';
import { LIMITS } from '../../../base/limits.js';
import { RecentMap } from '../../../base/recent-map.js';
import { decodeText } from '../../../base/text-encoding.js';
import { GrowingFile } from './key-log-file.js';
import { SharedLimits } from './shared-limits.js';

const LABELS = [
  'CLIENT_RANDOM',
  'CLIENT_EARLY_TRAFFIC_SECRET',
  'CLIENT_HANDSHAKE_TRAFFIC_SECRET',
  'SERVER_HANDSHAKE_TRAFFIC_SECRET',
  'CLIENT_TRAFFIC_SECRET_0',
  'SERVER_TRAFFIC_SECRET_0',
  'RSA Session-ID',
] as const;

export type Label = (typeof LABELS)[number];

/** Not anchored, since a terminator may write these lines through its logger. */
const SECRET_LINE = /\b([A-Z_0-9]{3,40})[ \t]+([0-9a-f]{64})[ \t]+([0-9a-f]{96}|[0-9a-f]{64})\b/i;
const SESSION_LINE = /(RSA Session-ID):([0-9a-f]{2,64}) Master-Key:([0-9a-f]{96})\b/i;
const LABEL_NUMBERS = new Map(LABELS.map((label, index) => [label.toUpperCase(), index]));
/** A file with so many other lines before any secret is no key log. */
const MOST_FOREIGN_LINES = 100_000;

/** The TLS secrets of one run, from any number of key logs. */
export class KeyLog {
  /** @internal What the streams that use these secrets may spend between them. */
  readonly limits = new SharedLimits();
  private readonly secrets = new RecentMap(LIMITS.tlsSecrets);
  /** From the id or ticket of a TLS 1.2 session to the client random that its master secret is logged under. */
  private readonly sessions = new RecentMap(LIMITS.tlsSessions);
  private readonly files: GrowingFile[] = [];
  private filesAreRead = false;

  /** Takes the content of a key log. */
  add(bytes: Uint8Array): void {
    for (const line of decodeText(bytes).split(/[\r\n]/)) this.addLine(line);
    this.limits.retry();
  }

  /** Reads a file now, and what has been appended to it whenever a secret is missed. */
  follow(path: string): void {
    let usable = false;
    let foreign = 0;
    let isPem = false;
    const file = new GrowingFile(path, (line, finished) => {
      if (this.addLine(line)) usable = true;
      if (usable || /^\s*(#|$)/.test(line) || (!finished && /^[A-Z_0-9]+( [0-9a-fA-F ]*)?$/.test(line))) return;
      isPem ||= line.startsWith('-----BEGIN');
      if (++foreign === MOST_FOREIGN_LINES) throw notAKeyLog(path, isPem);
    });
    try {
      file.read();
    } catch (error) {
      throw error instanceof InputError ? error : new InputError(`cannot read the key log ${path}: ${reasonOf(error)}`);
    }
    if (!usable && foreign > 0) throw notAKeyLog(path, isPem);
    this.files.push(file);
  }

  /** For when a live input is quiet: streams that wait for a secret look for it again, or give up. Repeat it while quiet. */
  retry(): void {
    this.expectGrowth();
    this.limits.idle();
  }

  /** @internal Whether no key log has been given at all. */
  get isAbsent(): boolean {
    return this.files.length === 0 && this.secrets.isEmpty;
  }

  /** @internal Time has passed, so the next miss looks at the files again. Further misses cost no system call. */
  expectGrowth(): void {
    this.filesAreRead = false;
  }

  /** @internal A secret of another length counts as missing: it may be a line that is half written. */
  find(label: Label, id: string, length: number): Buffer | undefined {
    if (this.isAbsent) return undefined;
    const name = nameOf(LABELS.indexOf(label), id);
    if (this.secrets.get(name)?.length !== length) this.readAppended();
    const secret = this.secrets.get(name);
    return secret?.length === length ? Buffer.from(secret, 'latin1') : undefined;
  }

  /** @internal */
  rememberSession(idOrTicket: string, clientRandom: string): void {
    if (idOrTicket !== '') this.sessions.set(idOrTicket, clientRandom);
  }

  /** @internal */
  originOfSession(idOrTicket: string): string | undefined {
    return this.sessions.get(idOrTicket);
  }

  /** @internal Why a secret is missing and what to do. A client random is public: it is sent in the clear. */
  explainMissing(label: Label, clientRandom: string): string {
    if (this.isAbsent) return 'give its secrets with --keylog FILE (docs/tls.md tells how to get a key log)';
    if (this.secrets.isEmpty) return 'the key log is empty; have the client or the TLS terminator write to it';
    const random = `client random ${clientRandom.slice(0, 16)}…`;
    if (LABELS.some((_, number) => this.secrets.get(nameOf(number, clientRandom)))) {
      return `the key log has lines for it (${random}) but no whole ${label} line; use the complete log`;
    }
    const remedy = this.secrets.hasForgotten
      ? 'the log is too long to keep whole, so cut it down to the time of the capture'
      : 'use the log that was written during this capture';
    return `the key log has no line for it (${random}); ${remedy}`;
  }

  private addLine(line: string): boolean {
    const match = SECRET_LINE.exec(line) ?? SESSION_LINE.exec(line);
    if (!match) return false;
    const [, label, id, secret] = match;
    const number = LABEL_NUMBERS.get(label.toUpperCase());
    if (number !== undefined) this.secrets.set(nameOf(number, id), packed(secret));
    return true;
  }

  private readAppended(): void {
    if (this.filesAreRead) return;
    this.filesAreRead = true;
    for (const file of this.files) {
      try {
        if (file.hasChanged()) file.read();
      } catch (error) {
        // A log that is being rotated is away for a moment. If the secret stays missing, that is reported.
        if (errorCode(error) === undefined) throw error;
      }
    }
  }
}

/** A new string takes half the memory of the hex, and unlike a slice does not keep the whole text alive. */
function packed(hex: string): string {
  return Buffer.from(hex, 'hex').toString('latin1');
}

function nameOf(labelNumber: number, id: string): string {
  return packed(`0${labelNumber}${id}`);
}

function notAKeyLog(path: string, isPem: boolean): InputError {
  const fault = isPem
    ? 'is a private key or a certificate, which cannot decrypt a capture'
    : 'is not a TLS key log: no line has the form "LABEL client_random secret"';
  return new InputError(`${path} ${fault}\nGive the file that the client or server writes, as with SSLKEYLOGFILE.`);
}
