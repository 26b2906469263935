import { UNREADABLE } from '../../input/findings.js';
import type { Redaction } from '../../kit/redaction.js';
import { CAUSES, type Finding } from '../../model/finding.js';
import { redactError, tagQuotes } from './sentences.js';
import type { Tags } from './tags.js';

/** Codes that no dissector raises, and whose texts tell only of addresses, counts and times. */
const OF_TRANSPORT =
  /^(?:(?:tcp|ip|tls|capture|relay)\..*|truncated|unmatched_response|direction_assumed|pairing_assumed|dump\.mixed_connections)$/;
/** The engine writes these too, but they name message types, and a dissector may add the advice. */
const NAMING_TYPES = new Set(['request_dropped', 'request_abandoned', 'unanswered_request', 'duplicate_request_id']);
const CAUSE_WORD = /^[a-z_]{1,40}$/;

export interface FindingRules {
  /** Of the protocol that it is about. */
  readonly declared: Redaction | undefined;
  /** No message type has had to be tagged. */
  readonly typesAreShown: boolean;
  readonly tags: Tags;
}

/** A finding's own words stay only if its code is on a list. Otherwise those of its kind and cause stand in. */
export function redactFinding(
  { kind, text, cause, advice }: Finding,
  rules: FindingRules,
  field: string | null = null,
): Finding {
  const { declared, typesAreShown, tags } = rules;
  if (kind === UNREADABLE) return { kind, text: redactError(text, tags) };
  const isListed = (word: string): boolean => declared?.findings?.includes(word) === true;
  const isKept = OF_TRANSPORT.test(kind.code) || isListed(kind.code);
  const keepsText = isKept || (typesAreShown && NAMING_TYPES.has(kind.code));
  const finding = {
    kind,
    text: keepsText ? tagQuotes(text, tags) : `${field === null ? '' : `${field}: `}${firstSentence(kind.about)}`,
  };
  if (cause === undefined) return finding;
  const usual = Object.hasOwn(CAUSES, cause) ? CAUSES[cause as keyof typeof CAUSES] : undefined;
  const keepsAdvice = advice !== undefined && (isKept || isListed(cause));
  return {
    ...finding,
    cause: CAUSE_WORD.test(cause) ? cause : tags.word(cause),
    advice: keepsAdvice ? tagQuotes(advice, tags) : firstSentence(usual),
  };
}

/** In the form of a finding's text: no capital, and no full stop. */
function firstSentence(about: string | undefined): string {
  const [sentence] = String(about ?? '').split(/\.(?: |$)/);
  return sentence.replace(/^[A-Z](?![A-Z\d])/, (letter) => letter.toLowerCase()) || 'the text is redacted';
}
