const MOTES_PER_CSPR = 1_000_000_000n;
const TIME_UNITS = [
  ['d', 86_400_000n],
  ['h', 3_600_000n],
  ['m', 60_000n],
  ['s', 1000n],
  ['ms', 1n],
] as const;

/** `2.5 CSPR`, exactly. */
export function cspr(motes: bigint): string {
  const fraction = String(motes % MOTES_PER_CSPR)
    .padStart(9, '0')
    .replace(/0+$/, '');
  return `${motes / MOTES_PER_CSPR}${fraction && '.'}${fraction} CSPR`;
}

/** `1h 30m`, as a time to live is written. */
export function timeSpan(milliseconds: bigint): string {
  let left = milliseconds;
  let text = '';
  for (const [unit, size] of TIME_UNITS) {
    if (left >= size) text = withSpaces(text, `${left / size}${unit}`);
    left %= size;
  }
  return text || '0s';
}

/** Cuts each hash in a key's name to its first four bytes. */
export function abbreviate(word: string): string {
  return word.replace(/([0-9a-f]{8})[0-9a-f]{54,}/g, '$1…');
}

type Part = string | false | null | undefined;

function joined(separator: string, parts: readonly Part[]): string {
  let text = '';
  for (const part of parts) if (part) text = text ? text + separator + part : part;
  return text;
}

/** Joins the parts that are not empty. */
export function withSpaces(...parts: Part[]): string {
  return joined(' ', parts);
}

export function withCommas(...parts: Part[]): string {
  return joined(', ', parts);
}

/** Two hashes in hex, or two keys, in as few digits as tell them apart. */
export function contrast(actual: string, expected: string): string {
  const [first, second] = [abbreviate(actual), abbreviate(expected)];
  return first === second ? `${actual}, not ${expected}` : `${first}, not ${second}`;
}
