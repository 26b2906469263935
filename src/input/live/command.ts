import { type ChildProcess, type StdioOptions, spawn } from 'node:child_process';
import { constants } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { errorCode, reasonOf } from '../../base/errors.js';

/** How long processes get between SIGTERM and SIGKILL. */
const GRACE_MILLISECONDS = 2000;
const POLL_MILLISECONDS = 20;
/** How long to wait for a signal's second copy. */
const ECHO_MILLISECONDS = 100;
/** A shell gives these exit statuses. */
const STATUS = { notExecutable: 126, notFound: 127, signalled: 128 } as const;

export function statusOfSignal(signal: NodeJS.Signals): number {
  return STATUS.signalled + constants.signals[signal];
}

export interface CommandSettings {
  readonly stdio: StdioOptions;
  readonly env?: NodeJS.ProcessEnv;
  /** Otherwise it gets a process group of its own, so that signals reach all that it starts. */
  readonly sharesTerminal: boolean;
}

export interface CommandEnd {
  readonly status: number;
  /** What to tell the user, unless it succeeded. */
  readonly complaint?: string;
}

/** The user's command, run without a shell. */
export class Command {
  readonly child: ChildProcess;
  readonly ended: Promise<CommandEnd>;
  private readonly hasGroup: boolean;
  private readonly copies = new Map<NodeJS.Signals, number>();

  constructor([program, ...args]: readonly string[], { stdio, env, sharesTerminal }: CommandSettings) {
    this.hasGroup = !sharesTerminal;
    const child = spawn(program, args, { stdio, env: { ...process.env, ...env }, detached: this.hasGroup });
    this.child = child;
    this.ended = new Promise((resolve) => {
      child.on('error', (error) => {
        const isMissing = errorCode(error) === 'ENOENT';
        const advice = isMissing && program.includes(' ') ? "; no shell is used, so write -- sh -c '…'" : '';
        const complaint = `cannot run ${program}: ${reasonOf(error)}${advice}`;
        resolve({ status: isMissing ? STATUS.notFound : STATUS.notExecutable, complaint });
      });
      child.on('exit', (code, signal) => {
        const status = signal ? statusOfSignal(signal) : Number(code);
        const how = signal ? `was ended by ${signal}` : `exited with status ${status}`;
        resolve({ status, complaint: status === 0 ? undefined : `${program} ${how}` });
      });
    });
  }

  /**
   * Passes on a signal that the recorder got. A terminal signals its whole group, so the command has had that one
   * already. The recorder then gets two copies: the terminal's, and the one that the analysis passes on.
   */
  passOn(signal: NodeJS.Signals): void {
    if (this.hasGroup) return void this.kill(signal);
    const copies = (this.copies.get(signal) ?? 0) + 1;
    this.copies.set(signal, copies);
    if (copies > 1) return;
    setTimeout(() => {
      if (this.copies.get(signal) === 1) this.kill(signal);
      this.copies.delete(signal);
    }, ECHO_MILLISECONDS);
  }

  /** Ends the command, and whatever it left running in its group. */
  async terminate(): Promise<void> {
    if (!this.kill('SIGTERM')) return;
    for (let waited = 0; waited < GRACE_MILLISECONDS; waited += POLL_MILLISECONDS) {
      await sleep(POLL_MILLISECONDS);
      if (!this.kill(0)) return;
    }
    this.kill('SIGKILL');
  }

  /** Returns whether there was a process to signal. */
  private kill(signal: NodeJS.Signals | 0): boolean {
    const { child } = this;
    if (child.pid === undefined) return false;
    if (!this.hasGroup) return child.kill(signal);
    try {
      return process.kill(-child.pid, signal);
    } catch {
      return false;
    }
  }
}
