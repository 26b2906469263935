import { directionOf } from './directions.js';
import { matchAt } from './lines.js';

/** Names under which logs print hex and base64 that is not traffic. */
const IDENTIFIER =
  /(?:(?<![a-z])(?:id|hash|sha\d*|md5|blake\w*|digest|checksum|crc\d*|commit|trace|span|[ug]uid|token|key|psk|secret|ticket|signature|nonce|session|addr(?:ess)?|mac|ptr|at|ts|time\w*)|[a-z](?<!val)id)["']?\s*[:=]?\s*["'[]?$/i;
const DATA_KEY =
  /(?:data|chunk|hdr|header|hex|dump|payload|bytes|buf|buffer|raw|frame|msg|message|packet|body|[rt]x|sen[dt]|recv|req\w*|resp\w*)["']?[=:]\s*["']?$/i;

/** Whether the text before this index names a hash, a key or the like. */
export function namesIdentifier(text: string, index: number): boolean {
  return IDENTIFIER.test(text.slice(Math.max(0, index - 24), index));
}

/** Whether the text before this index names data. */
export function namesData(text: string, index: number): boolean {
  return DATA_KEY.test(text.slice(Math.max(0, index - 16), index)) && !namesIdentifier(text, index);
}

/** Whether a label names data, or says that something was sent or received. */
export function namesTraffic(label: string): boolean {
  return namesData(label, label.length) || directionOf(label)?.by === 'verb';
}

/** PowerShell and Netty head the columns of a dump with their numbers. */
export const RULER = /\b0?0 +0?1 +0?2 +0?3 +0?4 +0?5 +0?6 +0?7\b/i;

const NUMBER = String.raw`(?:0x|-)?[\da-f]{1,3}\b`;
const ESCAPE = String.raw`\\(?:x(?!1b\[)[\da-f{]{2}|(?!033\[)[0-3][0-7]{2}|0|u00(?!1b\[)[01][\da-f])`;
const BYTES = new RegExp(
  [
    String.raw`(?<encoded>%00%[\da-f]{2}|(?:\[0x[\da-f]\]){2})`,
    String.raw`(?<escaped>${ESCAPE}[^\\]{0,16}${ESCAPE})`,
    String.raw`(?<![\w.:-])(?<list>${NUMBER}(?<gap>, ?| {1,2}|[.:-])(?:${NUMBER}\k<gap>){6}${NUMBER})`,
    String.raw`(?<![\w.-])(?<hex>(?:0x)?(?=\d{0,19}[a-f]|\d{20}|0)[\da-f]{16}|(?:[\da-f]{4} ){5}|(?:[\da-f]{8} ){3})`,
    String.raw`(?<=[=:] ?"?)(?<short>(?=0|\d{0,7}[a-f])[\da-f]{8})`,
    String.raw`(?<![\w+/])(?<base64>(?=[\w+/]{12})[\w+/]{0,64}?AAA)`,
  ].join('|'),
  'gi',
);
/** Most labels fail this far cheaper test. */
const MAY_BE_BYTES = /[\\%]|0x|[\da-f]{8}|AAA|[\da-f](?:[ ,.:-]{1,3}[\da-f]{1,3}\b){7}|(?:[\da-f]{4} ){5}/i;
const NOTATIONS = ['encoded', 'escaped', 'list', 'hex', 'base64'] as const;

export type NotationName = (typeof NOTATIONS)[number];

/** The first stretch of a text that looks like bytes in any notation, and is not named as an identifier. */
export function findBytes(text: string): { index: number; notation: NotationName } | undefined {
  if (!MAY_BE_BYTES.test(text)) return undefined;
  for (let match = matchAt(BYTES, text, 0); match; match = BYTES.exec(text)) {
    const { index, groups = {} } = match;
    const notation = NOTATIONS.find((name) => groups[name]) ?? 'hex';
    if ((groups.base64 && !match[0].endsWith('AAA')) || (groups.short && !namesData(text, index))) continue;
    if (!namesIdentifier(text, index) && !RULER.test(match[0])) return { index, notation };
    // The rest of a list belongs to the same identifier.
    BYTES.lastIndex +=
      matchAt(/(?:[ ,.:-]{0,2}(?:0x)?[\da-f]{1,3}\b){0,256}/iy, text, BYTES.lastIndex)?.[0].length ?? 0;
  }
  return undefined;
}
