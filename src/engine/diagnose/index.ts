/** Where the engine asks for a cause. Nothing here runs for a message that has no warning or error. */
import { MALFORMED } from '../../kit/findings.js';
import type { Diagnosis, MessageFinding } from '../../model/finding.js';
import type { Protocol } from '../protocol.js';
import type { ReceiveBuffer } from '../receive-buffer.js';
import { diagnose } from './diagnose.lazy.js';
import type { Mistake } from './diagnoser.js';
import { isFault } from './is-fault.js';
import type { Sender } from './trial.js';

export type { Mistake };

/** A side whose faults had no known cause so many times in a row is not diagnosed further. */
export const MOST_VAIN_DIAGNOSES = 16;

/** Whether the findings call for a cause that the dissector has not given. */
export function lacksCause(findings: readonly MessageFinding[]): boolean {
  return findings.some(isFault) && findings.every((finding) => finding.cause === undefined || !isFault(finding));
}

/** The mistake in the message at the front, if one is confirmed. */
export function findMistake(protocol: Protocol, received: ReceiveBuffer, { from, atStart }: Sender): Mistake | null {
  const bytes = received.buffer.subarray(received.start, received.end);
  return diagnose(protocol, { bytes, from, atStart, endsWrite: (count) => received.isDeliveryEdge(count) });
}

/**
 * The mistake that kept a stream's first message from being recognised. `bytes` are the first that one side sent, and
 * `firstWrite` is the length of its first delivery.
 */
export function explainUndecoded(
  protocol: Protocol,
  bytes: Buffer,
  firstWrite: number,
  sender: Sender,
): Diagnosis | undefined {
  const mistake = diagnose(protocol, { ...sender, bytes, endsWrite: (count) => count === firstWrite });
  return mistake ? { cause: mistake.cause, advice: `in its first ${mistake.type}, ${mistake.advice}` } : undefined;
}

/**
 * Leaves one fault, with the cause. The others are consequences, since the message has none once it is mended.
 * `isRecut`: the message did not end where its length says, so its faults are about bytes that are not its own.
 */
export function blame(findings: MessageFinding[], { cause, advice, field, text }: Mistake, isRecut: boolean): void {
  const faults = isRecut ? [] : findings.filter(isFault);
  const first = faults.find(({ kind }) => kind.severity === 'error') ?? faults[0];
  const notes = findings.filter((finding) => !isFault(finding));
  const fault = first ?? { kind: MALFORMED, text, field, target: null };
  findings.splice(0, findings.length, { ...fault, cause, advice }, ...notes);
}
