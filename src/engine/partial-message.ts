import { plural } from '../base/words.js';
import { MALFORMED, TRUNCATED } from '../kit/findings.js';
import { Field } from '../model/field.js';
import { type FindingKind, LIMIT_EXCEEDED, MEMORY_EXCEEDED } from '../model/finding.js';
import type { Decoder } from './decoder.js';
import type { Ending } from './frame/frame-sink.js';

const TRUNCATED_BY_GAP: FindingKind = { ...TRUNCATED, severity: 'note' };

/** Whether the message counts with its declared length, since its other bytes were sent although they are not shown. */
export function keepsLength(ending: Ending, declared: number): boolean {
  return (ending === 'gap' || ending === 'limit' || ending === 'memory') && Number.isFinite(declared);
}

/** Adds to the message that was just decoded the findings that say why only `present` of its bytes are there. */
export function explainPartialMessage(
  decoder: Decoder,
  ending: Exclude<Ending, 'whole'>,
  present: number,
  declared: number,
  messageLimit: number,
): void {
  const hasLength = Number.isFinite(declared);
  const part = hasLength ? `${present} of ${plural(declared, 'byte')}` : plural(present, 'byte');
  if (ending === 'end') decoder.add(TRUNCATED, `the stream ends after ${part}`, decoder.cutIn);
  else if (ending === 'gap') decoder.add(TRUNCATED_BY_GAP, `a gap in the capture comes after ${part}`, decoder.cutIn);
  else if (hasLength && declared > messageLimit) {
    decoder.add(
      LIMIT_EXCEEDED,
      `its ${declared} bytes are past the message size limit of ${messageLimit}; see --max-message-size`,
    );
  } else if (ending === 'memory') {
    decoder.add(MEMORY_EXCEEDED, 'it is not decoded in full, because it did not fit within --max-memory');
  }
  if (ending === 'broken' && !decoder.findings.some((finding) => finding.kind.code === MALFORMED.code)) {
    const cause = hasLength ? `its length of ${declared} bytes cannot be right` : 'its end cannot be known';
    decoder.add(MALFORMED, `${cause}; shown up to where the next message was looked for`);
  }
  if (keepsLength(ending, declared) && decoder.recordsAll && declared > present) {
    const absent = new Field(ending === 'gap' ? 'missing' : 'skipped', present, declared - present, undefined);
    absent.use = 'framing';
    decoder.fields.push(absent);
  }
}
