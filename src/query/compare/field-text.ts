import { isIndex } from '../filter/tree.js';
import type { Concealer, FieldChange, Json, JsonScalar } from './diff.js';
import type { Difference } from './fields.js';

/** A whole member that was added or removed is shown with at most so many values. */
const MOST_VALUES = 50;

export const AS_CAPTURED: Concealer = {
  type: (_, type) => type,
  name: (_, path) => path[path.length - 1],
  value: (_, __, value) => value,
};

/** The difference as the report has it. */
export function showField(protocol: string, difference: Difference, concealer: Concealer): FieldChange {
  const { path, role, kind, baseline, value, expected } = difference;
  const type = (name: Json): Json => name && concealer.type(protocol, String(name));
  if (path.length === 0) return { path: 'msg.type', role, kind, baseline: type(baseline), value: type(value) };
  const names = path.map((step, index) =>
    isIndex(step) ? step : stepText(concealer.name(protocol, path.slice(0, index + 1))),
  );
  const shown = { path: names.join('.'), role, kind };
  if (kind === 'encoding') {
    const [name, shownName] = [path[path.length - 1], concealer.name(protocol, path)];
    // A key's two forms spell the key, which may be content, such as an account's number.
    const form = (text: Json): Json =>
      name === shownName || isIndex(name)
        ? text
        : String(text).replace(/^key ("?).*/s, (_, quote) => `key ${quote}${shownName}${quote}`);
    return { ...shown, baseline: form(baseline), value: form(value) };
  }
  const show = (each: Json): Json => shownValue(protocol, path, each, concealer, { left: MOST_VALUES });
  return {
    ...shown,
    baseline: kind === 'added' ? null : show(baseline),
    value: kind === 'removed' ? null : show(value),
    ...(expected !== undefined && { expected: show(expected) as JsonScalar }),
  };
}

function shownValue(
  protocol: string,
  path: readonly string[],
  value: Json,
  concealer: Concealer,
  room: { left: number },
): Json {
  room.left--;
  if (typeof value !== 'object' || value === null) return concealer.value(protocol, path, value);
  const isArray = Array.isArray(value);
  const members: [string, Json][] = [];
  for (const [name, member] of Object.entries(value)) {
    if (room.left <= 0) {
      members.push(['…', '…']);
      break;
    }
    const below = [...path, isArray ? `[${name}]` : name];
    members.push([
      isArray ? name : concealer.name(protocol, below),
      shownValue(protocol, below, member, concealer, room),
    ]);
  }
  return isArray ? members.map(([, member]) => member) : Object.fromEntries(members);
}

/** As a filter writes it. */
function stepText(name: string): string {
  return /^[\p{L}\p{N}_:$@-]+$/u.test(name) ? name : JSON.stringify(name);
}
