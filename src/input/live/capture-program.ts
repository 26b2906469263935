import { type ChildProcessByStdio, spawn } from 'node:child_process';
import type { Readable } from 'node:stream';
import { errorCode, InputError, reasonOf } from '../../base/errors.js';
import type { CapturePlan } from './protocol.js';

/** In order of preference, since dumpcap is the one that is usually set up to run without root. */
const PROGRAMS: Readonly<Record<string, (plan: CapturePlan) => string[]>> = {
  // Both get a 64 MiB buffer, because the default of 2 MiB drops packets in a short burst.
  dumpcap: ({ interface: name, filter }) => [
    '-q',
    '-i',
    name,
    '-B',
    '64',
    ...(filter ? ['-f', filter] : []),
    '-w',
    '-',
  ],
  tcpdump: ({ interface: name, filter }) => [
    ...['-i', name, '-B', '65536', '-U', '--immediate-mode', '-w', '-'],
    ...(filter ? ['--', filter] : []),
  ],
};

/** dumpcap's "Capturing on" is no proof, since it comes before the interface is opened. */
const LISTENING = /listening on |^File: /m;
const DROPPED = /^(\d+) packets? dropped by |^Packets received\/dropped on .*: \d+\/(\d+)/gm;
const CHATTER = /^(?:Capturing on |File: |Packets\b|\d+ packets? |tcpdump: (?:listening on|data link type) )/;
const KEPT_CHARACTERS = 4096;
const KILL_AFTER_MILLISECONDS = 5000;
const ADVICE = '--relay LISTEN=TARGET records without privileges or a capture program.';

/** A running dumpcap or tcpdump, which writes a capture file to `output`. */
export class CaptureProgram {
  readonly name: string;
  readonly output: Readable;
  /** It resolves when the program has ended and its output was read, with the reason if it failed. */
  readonly ended: Promise<string | null>;
  private readonly child: ChildProcessByStdio<null, Readable, Readable>;
  private readonly listening: Promise<void>;
  private said = '';
  private isMissing = false;
  private isStopping = false;

  /** Starts the first program that can capture, and resolves when it listens. Throws InputError. */
  static async start(plan: CapturePlan, onStart: (program: CaptureProgram) => void): Promise<CaptureProgram> {
    const reasons: string[] = [];
    for (const [name, argumentsFor] of Object.entries(PROGRAMS)) {
      const program = new CaptureProgram(name, argumentsFor(plan));
      onStart(program);
      const reason = await Promise.race([program.listening, program.ended]);
      if (!reason) return program;
      if (!program.isMissing) reasons.push(reason);
    }
    const why = reasons.length > 0 ? `\n${reasons.join('\n')}` : ' neither dumpcap nor tcpdump is on PATH.';
    throw new InputError(`cannot capture on ${plan.interface}:${why}\n${ADVICE}`);
  }

  private constructor(name: string, args: readonly string[]) {
    // It is kept from the terminal's Ctrl-C, which would end it before the last packets.
    const child = spawn(name, args, { stdio: ['ignore', 'pipe', 'pipe'], detached: true });
    this.name = name;
    this.child = child;
    this.output = child.stdout;
    this.listening = new Promise((resolve) => {
      child.stdout.once('data', () => resolve());
      child.stderr.setEncoding('utf8').on('data', (text: string) => {
        this.said = (this.said + text).slice(-KEPT_CHARACTERS);
        if (LISTENING.test(this.said)) resolve();
      });
    });
    this.ended = new Promise((resolve) => {
      child.on('error', (error) => {
        this.isMissing = errorCode(error) === 'ENOENT';
        resolve(`cannot run ${name}: ${reasonOf(error)}`);
      });
      child.on('close', (code, signal) => {
        const isClean = code === 0 || (this.isStopping && signal !== 'SIGKILL');
        resolve(isClean ? null : this.complaint(signal ?? `status ${code}`));
      });
    });
  }

  get hasExited(): boolean {
    return this.child.exitCode !== null;
  }

  /** What it said of dropped packets as it ended. */
  get dropped(): number {
    return [...this.said.matchAll(DROPPED)].reduce((sum, match) => sum + Number(match[1] ?? match[2]), 0);
  }

  /** Both programs take SIGINT as a request to write what they hold, and their counts. */
  stop(): void {
    this.isStopping = true;
    this.child.kill('SIGINT');
    setTimeout(() => this.child.kill('SIGKILL'), KILL_AFTER_MILLISECONDS).unref();
  }

  /** Its first two lines of complaint. The rest is advice on setting it up. */
  private complaint(end: string): string {
    const lines = this.said.split(/[\r\n]+/).filter((line) => line.trim() !== '' && !CHATTER.test(line));
    const text = lines.slice(0, 2).join(' ') || `it ended with ${end}`;
    return text.startsWith(this.name) ? text : `${this.name}: ${text}`;
  }
}
