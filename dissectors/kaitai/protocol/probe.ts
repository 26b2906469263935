import type { Cursor, Plausibility } from '../../../src/kit/index.js';
import { type Member, membersIn, type UserType } from '../description/model.js';
import { enumOf } from '../description/names.js';
import { bitsOfItem, contentsOf, endAfter } from '../description/sizes.js';
import { parseExpression } from '../expression/parser.js';
import { constantOf } from '../expression/syntax.js';
import { type Entry, readMessage } from './reading.js';

/** Checks that pin down so many bits make a probe sure. With fewer than `USEFUL_BITS`, none is worth having. */
const SURE_BITS = 16;
const USEFUL_BITS = 4;
const FURTHEST_CHECK_BYTES = 256;

/** A member with `contents` or `valid` at a fixed place. Its range is in bits. */
interface Check {
  readonly member: Member;
  readonly start: number;
  readonly end: number;
}

/** Makes a probe of the checks in the part of a message that has a fixed layout, if they tell enough. */
export function compileProbe(entry: Entry): ((head: Cursor) => Plausibility) | undefined {
  const checks = leadingChecks(entry.plan.type, 0, []);
  let [bits, length] = [0, 0];
  for (const { member, end } of checks) {
    if (bits >= SURE_BITS) break;
    bits += pinnedBits(member);
    length = Math.ceil(end / 8);
  }
  if (bits < USEFUL_BITS) return undefined;
  const verdict = bits >= SURE_BITS ? 'yes' : 'maybe';
  // A search calls this at every byte, and one byte of a magic number rules out nearly all of them.
  const magic = checks.find(
    ({ member, end, start }) => member.node.get('contents') && end > start && end <= 8 * length,
  );
  const [firstByte] = magic ? contentsOf(magic.member.node.require('contents')) : [];
  return (head) => {
    if (magic && head.peek(Math.ceil(magic.start / 8)) !== firstByte) return 'no';
    const { struct, failure } = readMessage(entry, head, false, Math.min(head.available, length));
    if (struct.io.run.isInvalid || failure?.isLocal) return 'no';
    head.position = 0;
    head.peek(length - 1);
    return verdict;
  };
}

function leadingChecks(type: UserType, first: number, outer: readonly UserType[]): Check[] {
  const checks: Check[] = [];
  let start: number | null = first;
  for (const member of membersIn(type, 'sequence')) {
    const { node, cases } = member;
    if (start === null || start > 8 * FURTHEST_CHECK_BYTES || node.get('if') || node.get('repeat')) break;
    const end = endAfter(start, member);
    const only = cases.length === 1 ? cases[0].type : undefined;
    if (only?.is === 'struct' && !node.get('process') && !node.get('terminator') && !outer.includes(only.type)) {
      checks.push(...leadingChecks(only.type, start, [...outer, type]));
    } else if (end !== null && (node.get('contents') || node.get('valid'))) checks.push({ member, start, end });
    start = end;
  }
  return checks;
}

/** How many bits of information a check asks of chance bytes. An `expr` counts as none, since that cannot be told. */
function pinnedBits(member: Member): number {
  const width = bitsOfItem(member) ?? 0;
  const valid = member.node.get('valid');
  if (!valid?.isMap || valid.get('eq')) return width;
  const limit = (key: string, otherwise: number): number => {
    const node = valid.get(key);
    return (node ? constantOf(parseExpression(node)) : null) ?? otherwise;
  };
  const isSigned = member.cases.some(({ type }) => type.is === 'number' && !type.name.startsWith('u'));
  const lowest = isSigned ? -(2 ** (width - 1)) : 0;
  const counts = [
    limit('max', lowest + 2 ** width - 1) - limit('min', lowest) + 1,
    valid.get('any-of')?.items.length,
    valid.get('in-enum')?.flag ? enumOf(member)?.names.size : undefined,
  ];
  const count = Math.min(...counts.map((each) => each ?? Number.POSITIVE_INFINITY));
  // Small numbers are so common in other protocols that a range alone never makes a probe sure.
  const bits = Math.max(0, width - Math.log2(Math.max(1, count))) || 0;
  return valid.get('any-of') ? bits : Math.min(bits, SURE_BITS / 2 - 1);
}
