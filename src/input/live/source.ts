import { type ChildProcess, spawn } from 'node:child_process';
import { closeSync, openSync } from 'node:fs';
import { constants, devNull } from 'node:os';
import type { Duplex } from 'node:stream';
import script from 'virtual:recorder';
import { asBuffer } from '../../base/bytes.js';
import { InputError, reasonOf } from '../../base/errors.js';
import { liveChunks } from '../chunks.js';
import type { InputSink } from '../sink.js';
import type { Source, SourceSettings, Step } from '../source.js';
import { statusOfSignal } from './command.js';
import type { LiveOptions } from './options.js';
import { planOf } from './plan.js';
import { FD, type Plan } from './protocol.js';
import { RecordReader } from './record-reader.js';

type Options = LiveOptions &
  SourceSettings & { readonly maxPackets?: number; readonly onRemark?: (line: string) => void };

/**
 * Traffic from `--relay` or `-i`. Analysis is synchronous and may block on its output, so the traffic and the command
 * are left to a recorder process. That process also outlives a killed analysis for long enough to end the command.
 */
export class LiveSource implements Source {
  readonly name: string;
  readonly stats = null;
  private commandStatus: number | null = null;
  private readonly plan: Plan;
  private readonly options: Options;

  /** Throws InputError. */
  constructor(options: Options, inputs: readonly unknown[]) {
    this.options = options;
    this.plan = planOf(options, inputs.length > 0);
    this.name = options.captureInterface ?? 'relay';
  }

  /** What the run's outcome gains. A command that a signal kept from starting has not succeeded. */
  get outcome(): { readonly commandStatus?: number } {
    const { signal } = this.options;
    if (this.commandStatus !== null) return { commandStatus: this.commandStatus };
    return signal?.aborted && this.plan.command.length > 0 ? { commandStatus: statusOfSignal(signalOf(signal)) } : {};
  }

  async *read(sink: InputSink, { signal }: SourceSettings): AsyncGenerator<Step> {
    const { onChild, onRemark } = this.options;
    const reader = new RecordReader(this.name, sink, (line) => onRemark?.(line));
    const { child, pid, socket } = await this.startRecorder();
    const exited = new Promise((resolve) => child.once('exit', resolve));
    const passSignal = (): void => void child.kill(signalOf(signal));
    if (onChild) onChild(pid, true);
    else signal?.addEventListener('abort', passSignal);
    if (signal?.aborted) passSignal();
    // The recorder decides when the traffic is over, so its records are read to their end whatever the signal says.
    const chunks = liveChunks(untilClosed(socket), undefined);
    const next = async (): Promise<Uint8Array | undefined> => (await chunks.next()).value;
    let bytes = 0;
    try {
      for (let chunk = await next(); chunk; chunk = await next()) {
        bytes += chunk.length;
        reader.write(asBuffer(chunk));
        yield { bytes, quiet: chunk.length === 0 };
      }
      // A signal that comes while the recorder is starting ends it before it has done anything.
      if (bytes > 0 || !signal?.aborted) reader.end();
    } finally {
      // If the analysis stops early, the command and its traffic still go on to their end.
      reader.isSkipping = true;
      if (this.plan.command.length === 0 && !reader.done) child.kill('SIGTERM');
      for await (const chunk of chunks) reader.write(asBuffer(chunk));
      await exited;
      if (!reader.done && reader.commandPid !== undefined) endOrphan(reader.commandPid);
      onChild?.(pid, false);
      signal?.removeEventListener('abort', passSignal);
      this.commandStatus = reader.done?.commandStatus ?? null;
    }
  }

  private async startRecorder(): Promise<{ child: ChildProcess; pid: number; socket: Duplex }> {
    const { plan } = this;
    // The script comes on standard input, so there is no file to find when the library is bundled.
    const child = spawn(process.execPath, ['--input-type=commonjs', '-'], {
      stdio: ['pipe', 'ignore', 2, 'pipe', 0, 1],
      detached: !plan.sharesTerminal,
    });
    const { pid } = child;
    if (pid === undefined) {
      const error = await new Promise((resolve) => child.once('error', resolve));
      throw new InputError(`cannot start the recorder process: ${reasonOf(error)}`);
    }
    const socket = child.stdio[FD.analysis] as Duplex;
    child.stdin?.on('error', () => {}).end(script);
    socket.on('error', () => {}).write(`${JSON.stringify(plan)}\n`);
    if (plan.recording.kind === 'stdio') releaseStandardStreams();
    return { child, pid, socket };
  }
}

/** The command line gives a signal's name as the reason. */
function signalOf(signal: AbortSignal | undefined): NodeJS.Signals {
  const reason = signal?.reason;
  return typeof reason === 'string' && Object.hasOwn(constants.signals, reason)
    ? (reason as NodeJS.Signals)
    : 'SIGTERM';
}

/** A recorder that is killed resets its socket. The missing last record reports that. */
async function* untilClosed(socket: Duplex): AsyncGenerator<Uint8Array> {
  try {
    yield* socket;
  } catch {
    return;
  }
}

/** The recorder was killed, and could not end the command itself. */
function endOrphan(pid: number): void {
  try {
    process.kill(pid, 'SIGTERM');
  } catch {
    // It has ended already.
  }
}

/** A pipe ends only when all its holders have closed it. The null device takes each descriptor's place. */
function releaseStandardStreams(): void {
  for (const fd of [0, 1]) {
    closeSync(fd);
    openSync(devNull, 'r+');
  }
}
