import { INTERRUPTED, UNREADABLE } from '../input/findings.js';
import { DISSECTOR_FAILED } from '../kit/findings.js';
import { type CaptureFinding, MEMORY_EXCEEDED } from '../model/finding.js';
import type { Message } from '../model/message.js';
import type { GateResult, Offence } from './gates.js';

interface Lapse extends Offence {
  /** Why a gate cannot pass. */
  readonly verdict: string;
}

/** What a run failed to check. It sees every message, whatever the display filter says, since a pass is a claim on all. */
export class Coverage {
  private decoded = 0;
  private readToEnd = true;
  private isTimed = false;
  private lapse: Lapse | null = null;
  /** The first fault that may or may not be real. */
  private unconfirmed: Offence | null = null;

  message(message: Message): void {
    const { number, stream, findings, isUnsearchable } = message;
    this.decoded++;
    this.isTimed ||= message.time !== null;
    for (const { kind, isUnconfirmed } of findings) {
      if (kind.code === DISSECTOR_FAILED.code) this.noteFailure(number, stream);
      if (isUnconfirmed) this.unconfirmed ??= { message: number, stream, text: kind.code };
    }
    if (!isUnsearchable) return;
    this.lapse ??= {
      message: number,
      stream,
      text: 'limit_exceeded',
      verdict: 'a message has too many fields to search',
    };
  }

  finding({ kind, stream, message, isUnconfirmed }: CaptureFinding): void {
    if (isUnconfirmed) this.unconfirmed ??= { message: message?.number ?? null, stream, text: kind.code };
    if (kind === INTERRUPTED || kind === UNREADABLE) this.readToEnd = false;
    else if (kind.code === DISSECTOR_FAILED.code) this.noteFailure(null, stream);
    else if (kind === MEMORY_EXCEEDED)
      this.lapse ??= { message: null, stream, text: kind.code, verdict: 'not all was checked within --max-memory' };
  }

  /** Turns a pass that the run cannot vouch for into a failure. */
  overrule(result: GateResult, needsTimes = false): GateResult {
    const { lapse } = this;
    if (this.decoded === 0) return { ...result, passed: false, text: 'no message was decoded' };
    if (!result.passed) return result;
    // What was not read may hold an offender, but cannot undo what --require has found.
    if (!this.readToEnd && result.gate !== 'require')
      return { ...result, passed: false, text: 'the input was not read to its end' };
    if (this.unconfirmed && result.gate !== 'require') {
      const text = 'the dump mixes up connections, so not all could be checked';
      return { ...result, passed: false, text, offenders: [this.unconfirmed] };
    }
    if (needsTimes && !this.isTimed && result.gate !== 'require')
      return { ...result, passed: false, text: 'the input has no times to check' };
    if (!lapse) return result;
    const { verdict, ...offence } = lapse;
    return { ...result, passed: false, text: verdict, offenders: [offence] };
  }

  private noteFailure(message: number | null, stream: number | null): void {
    this.lapse ??= {
      message,
      stream,
      text: DISSECTOR_FAILED.code,
      verdict: 'a dissector failed, so not all was checked',
    };
  }
}
