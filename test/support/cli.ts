// Runs the built command line, as a user would.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const BIN = join(ROOT, 'bin/binproto-dissect.js');

export const fixture = (path: string) => join(ROOT, 'fixtures', path);

/** The environment without what would change the output, or make Node spend 80 ms on certificates as it starts. */
export function plainEnvironment(extra: Record<string, string> = {}) {
  const { FORCE_COLOR, NO_COLOR, SSLKEYLOGFILE, NODE_EXTRA_CA_CERTS, ...rest } = process.env;
  return { ...rest, TERM: 'xterm', ...extra };
}

interface Settings {
  input?: string | Uint8Array;
  cwd?: string;
  env?: Record<string, string>;
  /** Which descriptors pass for a terminal, standard output by default. */
  terminal?: { columns: number; descriptors?: number[] };
}

/** Node cannot open a pseudo-terminal, so a module that runs first has it report one. */
function nodeArguments(args: string[], terminal: Settings['terminal']): string[] {
  if (!terminal) return [BIN, ...args];
  const pretence = `
    import tty from 'node:tty';
    import { syncBuiltinESMExports } from 'node:module';
    process.stdout.columns = process.stderr.columns = ${terminal.columns};
    tty.isatty = (fd) => [${terminal.descriptors ?? 1}].includes(fd);
    syncBuiltinESMExports();`;
  return ['--import', `data:text/javascript,${encodeURIComponent(pretence)}`, BIN, ...args];
}

/** Runs the Node that runs the tests. */
export function node(args: string[], { input = '', cwd = ROOT, env }: Settings = {}) {
  const options = { input, cwd, env: plainEnvironment(env), encoding: 'utf8', maxBuffer: 2 ** 30 } as const;
  const { status, stdout, stderr } = spawnSync(process.execPath, args, options);
  return { status, stdout, stderr };
}

export function cli(args: string[], settings: Settings = {}) {
  return node(nodeArguments(args, settings.terminal), settings);
}

export function cliReport(args: string[], settings?: Settings) {
  const { status, stdout, stderr } = cli(['--json', ...args], settings);
  if (status !== 0) throw new Error(`exit ${status}: ${stderr}`);
  return JSON.parse(stdout);
}

/** Starts a run whose standard input stays open. Its output is left in the pipe until `printed` or `ended` is called. */
export function startCli(args: string[], { cwd = ROOT, env, terminal }: Settings = {}) {
  const child = spawn(process.execPath, nodeArguments(args, terminal), { cwd, env: plainEnvironment(env) });
  onTestFinished(() => void child.kill('SIGKILL'));
  const closed = once(child, 'close');
  const output = { stdout: '', stderr: '' };
  child.stdin.on('error', () => {});
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  child.stdout.setEncoding('utf8');
  const collect = (text: string) => (output.stdout += text);
  const startReading = () => child.stdout.off('data', collect).on('data', collect).resume();
  return {
    child,
    /** Waits until standard output has matched, and gives all of it so far. */
    async printed(pattern: RegExp): Promise<string> {
      startReading();
      while (!pattern.test(output.stdout)) await once(child.stdout, 'data');
      return output.stdout;
    },
    async ended() {
      startReading();
      const [status] = await closed;
      return { status, ...output };
    },
  };
}

/** A folder that goes when the test ends. */
export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'binproto-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Writes a file that goes when the test ends, and gives its path. */
export function scratchFile(name: string, content: string | Uint8Array): string {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}
