import type { Field } from '../../model/field.js';
import type { Message } from '../../model/message.js';
import { plainScalar } from '../records/values.js';
import type { Policy } from './policy.js';
import { QUOTED } from './sentences.js';
import type { RedactedTree } from './tree.js';

const MOST_PARTS = 6;
const LENGTH = /(?:^|_)(?:len|length|size)$|^len_/;

/** A new Info line from the redacted fields, since the dissector's own is free text. Only its verdicts carry over. */
export function redactedInfo(message: Message, tree: RedactedTree, policy: Policy): string {
  const { declared, verdicts } = policy;
  const wanted = declared?.info;
  const parts = new Map<string, string>();
  const isWorthShowing = ({ name, use, enumName }: Field): boolean =>
    wanted ? wanted.includes(name) : use === 'data' && enumName !== message.type && !LENGTH.test(name);
  const visit = (field: Field): void => {
    const { name, value, children } = field;
    if (parts.size >= MOST_PARTS) return;
    if (value !== undefined && !parts.has(name) && isWorthShowing(field)) {
      const text = field.enumName ?? plainScalar(value) ?? '';
      if (text !== '') parts.set(name, `${name}=${text}`);
    }
    if (wanted || !policy.holdsPayload(name)) children?.forEach(visit);
  };
  tree.fields.forEach(visit);
  const found = verdicts ? (message.info.replace(QUOTED, '""').match(verdicts) ?? []) : [];
  return [...parts.values(), ...found].join('  ');
}
