/**
 * A handler of signals runs only when its thread is free, and a run can be busy or blocked on its output for ever. So
 * the run goes to a worker, and the main thread does nothing but wait for signals.
 */
import { statSync } from 'node:fs';
import { parentPort, Worker } from 'node:worker_threads';
import { KIB } from '../base/limits.js';
import type { Control, Request } from './analyse.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** A wrapper such as npm passes on the Ctrl-C that has already arrived, and that is no second signal. */
const ECHO_MILLISECONDS = 250;
const BRIEF_BYTES = 64 * KIB;
/** Half of Node's default. That saves 16 MB and costs little, since few objects outlive their message. */
const YOUNG_MEGABYTES = 24;

interface ChildNews {
  readonly pid: number;
  readonly running: boolean;
}

/** Starting a worker would double the time of such a run. It leaves nothing to clean up, so any signal may end it. */
export function isBrief({ files, flags }: Request): boolean {
  const { dissector, report, writePackets, exportStreams, exportObjects } = flags;
  if (files.length === 0 || (dissector ?? report ?? writePackets ?? exportStreams ?? exportObjects)) return false;
  return files.reduce((bytes, path) => bytes + sizeOf(path), 0) <= BRIEF_BYTES;
}

function sizeOf(path: string): number {
  try {
    const stats = path === '-' ? undefined : statSync(path);
    return stats?.isFile() ? stats.size : Number.POSITIVE_INFINITY;
  } catch {
    // The run will say what is wrong with it.
    return 0;
  }
}

/** Gives the worker's exit status. The first signal makes it finish its outputs, and a second ends the process. */
export function supervise(request: Request): Promise<number> {
  // Left to itself, a worker opens process.stdout, which makes a pipe non-blocking for all that share it.
  const streams = { stdout: true, stderr: true };
  // With --relay stdio, the worker closes descriptors that it did not open.
  const worker = new Worker(new URL('analysis-main.cjs', import.meta.url), {
    workerData: request,
    ...streams,
    trackUnmanagedFds: false,
    resourceLimits: { maxYoungGenerationSizeMb: YOUNG_MEGABYTES },
  });
  worker.stdout.on('data', (bytes) => process.stdout.write(bytes));
  worker.stderr.on('data', (bytes) => process.stderr.write(bytes));
  const children = new Set<number>();
  worker.on('message', ({ pid, running }: ChildNews) => children[running ? 'add' : 'delete'](pid));
  let firstAt: number | undefined;
  const onSignal = (signal: NodeJS.Signals): void => {
    if (firstAt === undefined) {
      firstAt = performance.now();
      worker.postMessage(signal);
      for (const pid of children) signalChild(pid, signal);
    } else if (performance.now() - firstAt > ECHO_MILLISECONDS) {
      // The recorder sees this process end, and then ends the command.
      process.removeAllListeners(signal).kill(process.pid, signal);
    }
  };
  for (const signal of SIGNALS) process.on(signal, onSignal);
  return new Promise((resolve, reject) => worker.on('exit', resolve).on('error', reject));
}

function signalChild(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch {
    // It has ended, and the news is still on its way.
  }
}

/** The worker's end of the link. The reason of its signal is the name of the one that came. */
export function controlFromSupervisor(): Control {
  const controller = new AbortController();
  parentPort?.once('message', (signal) => controller.abort(signal));
  return { signal: controller.signal, onChild: (pid, running) => parentPort?.postMessage({ pid, running }) };
}
