import { printable } from '../../../base/printable.js';
import { clip } from '../../../base/words.js';
import { OPTION } from '../../../input/capture/pcapng-format.js';
import type { BlockOption } from '../../../input/capture/pcapng-options.js';
import type { CaptureFinding, Finding } from '../../../model/finding.js';
import type { Message } from '../../../model/message.js';

const MOST_CHARACTERS = 1000;
const MOST_PER_PACKET = 500;

/** The lines that `--annotate` gives a message: one for itself, and one for each finding. */
export function commentsOn({ number, protocol, type, info, responseTo, findings }: Message): string[] {
  const answers = responseTo === null ? '' : ` (response to #${responseTo})`;
  const own = `#${number} ${protocol} ${type}${info === '' ? '' : ` ${info}`}`;
  return [clip(own, MOST_CHARACTERS) + answers, ...findings.map((finding) => `#${number} ${findingText(finding)}`)];
}

export function commentOn(finding: CaptureFinding): string {
  return `${finding.message ? `#${finding.message.number} ` : ''}${findingText(finding)}`;
}

/** One packet can complete thousands of messages, and Wireshark refuses a block that grows too large. */
export function commentOptions(comments: readonly string[]): BlockOption[] {
  const more = comments.length - MOST_PER_PACKET;
  const kept = more > 0 ? [...comments.slice(0, MOST_PER_PACKET), `and ${more} more`] : comments;
  return kept.map((text) => ({ code: OPTION.comment, value: Buffer.from(printable(text)) }));
}

function findingText({ kind, text, advice }: Finding): string {
  return clip(`${kind.severity} ${kind.code}: ${text}${advice ? `. ${advice}` : ''}`, MOST_CHARACTERS);
}
