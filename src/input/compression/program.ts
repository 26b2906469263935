import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { errorCode, InputError, reasonOf } from '../../base/errors.js';
import { KIB } from '../../base/limits.js';
import type { Decompressor } from './decompressor.js';

/** How xz and bzip2 say that their input stops short. */
const CUT_SHORT = /unexpected end|ends unexpectedly/i;

/** Decompresses through the program of that name on PATH. Its output is pulled, so it never runs far ahead. */
export class ProgramStream implements Decompressor {
  atFrameEnd = false;
  private readonly program: string;
  private readonly child: ChildProcessWithoutNullStreams;
  private wake: (() => void) | undefined;
  private complaint = '';
  private failure: Error | undefined;
  /** Undefined while the program runs, and null if a signal ended it. */
  private status: number | null | undefined;

  constructor(program: string) {
    this.program = program;
    this.child = spawn(program, ['-dc'], { env: { ...process.env, LC_ALL: 'C' }, windowsHide: true });
    this.child.stdout.on('readable', () => this.wake?.());
    this.child.stderr.on('data', (text) => {
      this.complaint = `${this.complaint}${text}`.slice(0, KIB);
    });
    // A program that meets bad data stops reading, and its exit status tells why.
    this.child.stdin.on('error', () => {});
    this.child.on('error', (error) => {
      this.failure = error;
    });
    this.child.on('close', (status) => {
      this.status = status;
      this.wake?.();
    });
  }

  async *write(chunk: Buffer): AsyncGenerator<Buffer> {
    let written = false;
    this.child.stdin.write(chunk, (error) => {
      written = !error;
      this.wake?.();
    });
    yield* this.readUntil(() => written);
  }

  async *flush(last: boolean): AsyncGenerator<Buffer> {
    if (last) this.child.stdin.end();
    yield* this.readUntil(() => !last);
  }

  close(): void {
    this.child.stdin.destroy();
    this.child.stdout.destroy();
    this.child.kill();
  }

  private async *readUntil(isDone: () => boolean): AsyncGenerator<Buffer> {
    for (;;) {
      const piece: Buffer | null = this.child.stdout.read();
      if (piece !== null) yield piece;
      else if (this.status !== undefined) return this.checkExit();
      else if (isDone()) return;
      else await new Promise<void>((resolve) => (this.wake = resolve));
    }
  }

  private checkExit(): void {
    const { program, failure, complaint } = this;
    if (failure) {
      const reason = errorCode(failure) === 'ENOENT' ? 'is not on PATH' : `cannot be started: ${reasonOf(failure)}`;
      throw new InputError(`the program ${program} ${reason}`);
    }
    // bzip2 passes over bytes after its data with a warning, and they must not be lost silently.
    this.atFrameEnd = this.status === 0 && complaint === '';
    if (this.atFrameEnd || CUT_SHORT.test(complaint)) return;
    const [first] = complaint.trim().split('\n');
    throw new Error(first.replace(/^\S+: (?:\(stdin\): )?|\.$/g, '').toLowerCase() || `${program} was stopped`);
  }
}
