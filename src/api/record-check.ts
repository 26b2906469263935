/** Checks a message that was read back from JSON, which anything may have written. */
import { InputError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import type { MessageRecord } from '../output/records/record.js';

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
const isNumber = (value: unknown): boolean => typeof value === 'number';
const isText = (value: unknown): boolean => typeof value === 'string';
const orNull =
  (holds: (value: unknown) => boolean) =>
  (value: unknown): boolean =>
    value === null || holds(value);

function isTree(nodes: unknown, depth: number): boolean {
  const isNode = (node: unknown): boolean =>
    isObject(node) && isText(node.name) && (node.children === undefined || isTree(node.children, depth + 1));
  return Array.isArray(nodes) && depth <= 2 * LIMITS.nestingDepth && nodes.every(isNode);
}

function isShallow(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null) return true;
  return depth <= 3 * LIMITS.nestingDepth && Object.values(value).every((member) => isShallow(member, depth + 1));
}

const RECORD_KEYS = Object.entries<(value: unknown) => boolean>({
  number: isNumber,
  stream: isNumber,
  length: isNumber,
  protocol: isText,
  type: isText,
  info: isText,
  role: (role) => role === 'request' || role === 'response' || role === 'oneway',
  from: (peer) => peer === 'client' || peer === 'server',
  time: orNull(isText),
  src: orNull(isText),
  dst: orNull(isText),
  response_to: orNull(isNumber),
  latency_ms: orNull(isNumber),
  values: (values) => isObject(values) && isShallow(values, 0),
  tree: (tree) => tree === undefined || isTree(tree, 0),
  findings: (findings) => Array.isArray(findings) && findings.every(isObject),
});

/** Throws InputError. */
export function checkedRecord(json: Record<string, unknown>, index: number): MessageRecord {
  const wrong = RECORD_KEYS.find(([key, holds]) => !holds(json[key]));
  if (wrong) throw new InputError(`in its message ${index + 1}, "${wrong[0]}" is missing or not as a report has it`);
  return json as unknown as MessageRecord;
}
