import { DUMP_MIXED } from '../input/dump/findings.js';
import { DISSECTOR_FAILED } from '../kit/findings.js';
import { type CaptureFinding, type Finding, LIMIT_EXCEEDED } from '../model/finding.js';
import type { Message } from '../model/message.js';

/** These say what was left unchecked, which is true whoever sent the bytes. */
const ABOUT_THE_RUN: ReadonlySet<string> = new Set([DISSECTOR_FAILED.code, LIMIT_EXCEEDED.code]);

/**
 * Once a dump no longer shows whose bytes are whose, healthy traffic can seem faulty: replies meet the wrong requests,
 * and parts of two messages are joined. From then on, what that can explain is only a note.
 */
export class MixedConnections {
  private isMixed = false;

  message(message: Message): Message {
    if (!this.isMixed || !message.findings.some(isAlarm)) return message;
    // An error in a request that was written in one go owes nothing to any other bytes.
    const standsAlone = message.role === 'request' && message.fillsDelivery === true;
    const findings = message.findings.map((each) =>
      standsAlone && each.kind.severity === 'error' ? each : lowered(each),
    );
    return Object.create(message, { findings: { value: findings } });
  }

  finding(finding: CaptureFinding): CaptureFinding {
    this.isMixed ||= finding.kind === DUMP_MIXED;
    return this.isMixed && finding.stream !== null ? lowered(finding) : finding;
  }

  /** A dump's streams end with it. */
  endInput(): void {
    this.isMixed = false;
  }
}

function isAlarm({ kind }: Finding): boolean {
  return kind.severity !== 'note' && !ABOUT_THE_RUN.has(kind.code);
}

function lowered<Kind extends Finding>(finding: Kind): Kind {
  if (!isAlarm(finding)) return finding;
  return {
    ...finding,
    kind: { ...finding.kind, severity: 'note' },
    text: `${finding.text}; that may only be because the dump mixes up connections`,
    cause: undefined,
    advice: undefined,
    isUnconfirmed: true,
  };
}
