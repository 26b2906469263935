import { plural } from '../base/words.js';
import { MALFORMED, TRUNCATED } from '../kit/findings.js';
import { Field } from '../model/field.js';
import { type FindingKind, LIMIT_EXCEEDED } from '../model/finding.js';
import type { Decoder } from './decoder.js';
import type { Ending } from './frame/frame-sink.js';

const TRUNCATED_BY_GAP: FindingKind = { ...TRUNCATED, severity: 'note' };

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
  const flag = 'see --max-message-size';
  if (ending === 'end') decoder.add(TRUNCATED, `the stream ends after ${part}`, decoder.cutIn);
  else if (ending === 'gap') decoder.add(TRUNCATED_BY_GAP, `a gap in the capture comes after ${part}`, decoder.cutIn);
  else if (hasLength && declared > messageLimit) {
    decoder.add(LIMIT_EXCEEDED, `its ${declared} bytes are past the message size limit of ${messageLimit}; ${flag}`);
  } else if (ending === 'limit') {
    decoder.add(LIMIT_EXCEEDED, `unfinished messages together are past twice the message size limit; ${flag}`);
  }
  if (ending === 'broken' && !decoder.findings.some((finding) => finding.kind.code === MALFORMED.code)) {
    const cause = hasLength ? `its length of ${declared} bytes cannot be right` : 'its end cannot be known';
    decoder.add(MALFORMED, `${cause}; shown up to where the next message was looked for`);
  }
  if ((ending === 'gap' || ending === 'limit') && decoder.recordsAll && declared > present) {
    const absent = new Field(ending === 'gap' ? 'missing' : 'skipped', present, declared - present, undefined);
    absent.use = 'framing';
    decoder.fields.push(absent);
  }
}
