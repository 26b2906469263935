const CSPR_DECIMALS = 9;
const TIME_UNITS = [
  ['d', 86_400_000n],
  ['h', 3_600_000n],
  ['m', 60_000n],
  ['s', 1000n],
  ['ms', 1n],
] as const;

/** `2.5 CSPR`, exactly. */
export function cspr(motes: bigint): string {
  const digits = String(motes).padStart(CSPR_DECIMALS + 1, '0');
  const point = digits.length - CSPR_DECIMALS;
  let end = digits.length;
  while (end > point && digits[end - 1] === '0') end--;
  return `${digits.slice(0, point)}${end > point ? '.' : ''}${digits.slice(point, end)} CSPR`;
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

const HASH = /[0-9a-f]{62,}/g;

/** Cuts each hash in a key's name to its first four bytes. */
export function abbreviate(word: string): string {
  // This is twice as quick as `replace`.
  let text = '';
  let rest = 0;
  for (let hash = HASH.exec(word); hash; hash = HASH.exec(word)) {
    text += `${word.slice(rest, hash.index + 8)}…`;
    rest = HASH.lastIndex;
  }
  return text + word.slice(rest);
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
