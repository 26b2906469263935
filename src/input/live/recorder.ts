import type { Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError, reasonOf } from '../../base/errors.js';
import type { Forwarder } from '../relay/log.js';
import { addressText, type Route } from '../relay/routes.js';
import { SocketRelay } from '../relay/socket-relay.js';
import { StdioRelay } from '../relay/stdio-relay.js';
import type { TlsFiles } from '../relay/tls.js';
import { CaptureProgram } from './capture-program.js';
import { Command } from './command.js';
import { type CapturePlan, FD, type Plan, RECORD } from './protocol.js';
import { RecordSpool } from './record-spool.js';
import { SpooledLog } from './spooled-log.js';

/** The times of draining, in milliseconds. */
const DRAIN = {
  poll: 20,
  /** Connections that are still open count as drained after this much silence. */
  relayQuiet: 1000,
  /** dumpcap takes packets from the kernel up to 250 ms late. */
  captureQuiet: 600,
  /** Traffic that goes on for longer is not the command's. */
  longest: 5000,
  /** A socket's peer gets this long to take the bytes that are held for it. A pipe's reader has no limit. */
  delivery: 30_000,
} as const;

/** Records traffic, runs the command, and decides when both are over. It has a process to itself, and never blocks. */
export class Recorder {
  private readonly plan: Plan;
  private readonly spool: RecordSpool;
  private readonly log: SpooledLog;
  private forwarder: Forwarder | undefined;
  private capture: CaptureProgram | undefined;
  private command: Command | undefined;
  private signals = 0;
  private onSignal = (): void => {};

  constructor(plan: Plan, analysis: Writable) {
    this.plan = plan;
    this.spool = new RecordSpool(analysis);
    this.log = new SpooledLog(this.spool, plan.spoolBytes);
  }

  async run(): Promise<void> {
    let commandStatus: number | null = null;
    let error: string | null = null;
    try {
      commandStatus = await this.record();
    } catch (thrown) {
      error = thrown instanceof InputError ? thrown.message : `cannot record: ${reasonOf(thrown)}`;
    }
    const { capture } = this;
    // Whatever its status, a capture that ended before the command has missed the rest of the traffic.
    const leftFirst = commandStatus !== null && capture?.hasExited ? `${capture.name} left before the command` : null;
    await this.stop();
    const failure = (await capture?.ended) ?? leftFirst;
    if (failure) error ??= `the capture ended early: ${failure}`;
    if (capture?.dropped) this.spool.event({ type: 'drops', count: capture.dropped });
    this.spool.event({ type: 'done', commandStatus, error });
    await this.spool.flush();
  }

  /** A signal goes to the command, whose end then ends the run. Without a command it ends the run itself. */
  signal(signal: NodeJS.Signals): void {
    this.signals++;
    this.log.ignoresEnds = true;
    this.command?.passOn(signal);
    this.onSignal();
  }

  /** The ends that this causes come after the log has stopped, so they are not taken for the peers'. */
  async stop(): Promise<void> {
    this.forwarder?.close();
    this.log.stop();
    this.capture?.stop();
    // What the command left running is ended only after the capture has, for the same reason.
    await Promise.race([this.capture?.ended, sleep(DRAIN.captureQuiet, null, { ref: false })]);
    await this.command?.terminate();
  }

  /** Resolves with the command's status when the traffic has drained. */
  private async record(): Promise<number | null> {
    const { recording, command: words } = this.plan;
    const signalled = new Promise<void>((resolve) => {
      this.onSignal = resolve;
    });
    let env: NodeJS.ProcessEnv | undefined;
    if (recording.kind === 'sockets') env = await this.listen(recording.routes, recording.tls);
    else if (recording.kind === 'capture') await Promise.race([this.startCapture(recording), signalled]);
    if (this.signals > 0) return null;
    if (words.length === 0) {
      await Promise.race([signalled, ...(this.capture ? [this.capture.ended] : [])]);
      if (this.capture) await this.drain(DRAIN.captureQuiet, DRAIN.captureQuiet);
      return null;
    }
    const { status, complaint } = await this.startCommand(env).ended;
    await this.drain(this.capture ? DRAIN.captureQuiet : DRAIN.relayQuiet, DRAIN.longest);
    if (complaint) this.remark(complaint);
    return status;
  }

  /** Resolves with what the command's environment is told. */
  private async listen(routes: readonly Route[], tls: TlsFiles): Promise<NodeJS.ProcessEnv> {
    const relay = new SocketRelay(tls, this.log);
    this.forwarder = relay;
    const addresses: string[] = [];
    for (const route of routes) addresses.push(addressText(await relay.listen(route)));
    for (const [index, { target }] of routes.entries())
      this.announce(`relaying ${addresses[index]} to ${addressText(target)}`);
    return { BINPROTO_RELAY: addresses.join(' ') };
  }

  private async startCapture(plan: CapturePlan): Promise<void> {
    const { spool } = this;
    const { name } = await CaptureProgram.start(plan, (program) => {
      this.capture = program;
      // Past the spool's limit packets wait in the kernel, which counts those that it drops.
      const throttle = (): void =>
        void (spool.length < this.plan.spoolBytes ? program.output.resume() : program.output.pause());
      spool.onProgress = throttle;
      program.output.on('data', (bytes: Buffer) => {
        spool.append(RECORD.capture, 0, 0, bytes);
        throttle();
      });
    });
    this.announce(`capturing on ${plan.interface} with ${name}`);
  }

  private startCommand(env: NodeJS.ProcessEnv | undefined): Command {
    const { recording, command: words, commandOutput, sharesTerminal } = this.plan;
    const output = commandOutput === 'stdout' ? FD.output : FD.error;
    const pipes = recording.kind === 'stdio' ? (['pipe', 'pipe'] as const) : [FD.input, output];
    this.command = new Command(words, { stdio: [...pipes, FD.error], env, sharesTerminal });
    const { stdin, stdout, pid } = this.command.child;
    if (pid !== undefined) this.spool.event({ type: 'started', pid: sharesTerminal ? pid : -pid });
    if (stdin && stdout) this.forwarder = new StdioRelay(FD.input, FD.output, { stdin, stdout }, this.log);
    return this.command;
  }

  /** Waits until every connection has ended, or the traffic has fallen quiet, or another signal comes. */
  private async drain(quiet: number, longest: number): Promise<void> {
    const { spool, forwarder, signals } = this;
    let limit = this.plan.recording.kind === 'stdio' ? Number.POSITIVE_INFINITY : longest;
    const start = performance.now();
    for (let lastActive = start; this.capture || this.signals === signals; ) {
      const { records } = spool;
      await sleep(DRAIN.poll);
      // Timers run before sockets are polled, so what has arrived gets its turn first.
      await new Promise(setImmediate);
      const now = performance.now();
      const holdsBytes = forwarder?.holdsBytes ?? this.capture?.output.isPaused();
      if (holdsBytes || spool.records !== records) lastActive = now;
      else if (forwarder?.isIdle || now - lastActive >= quiet) return;
      if (holdsBytes) limit = Math.max(limit, DRAIN.delivery);
      if (now - start > limit) break;
    }
    if (forwarder && !forwarder.isIdle) this.remark('the relay stopped while traffic was still passing');
  }

  /** With a command nobody waits for this line, and it would only land among the command's own. */
  private announce(text: string): void {
    if (this.plan.command.length === 0) this.remark(text);
  }

  private remark(text: string): void {
    this.spool.event({ type: 'remark', text });
  }
}
