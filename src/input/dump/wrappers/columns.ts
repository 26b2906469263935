// Lines whose columns name the connection, as `tshark -T fields` and CSV exports print them.
import { endpointText } from '../../../model/endpoint.js';
import { findBytes } from '../byte-finder.js';
import { matchAt } from '../lines.js';
import { LONGEST_LABEL } from '../prose.js';
import type { Content } from './records.js';

const ADDRESS = String.raw`(?:\d{1,3}(?:\.\d{1,3}){3}|(?=[\da-f:]{0,32}::|(?:[\da-f]{1,4}:){7}[\da-f]{1,4}(?!:))[\da-f:.]{2,45})`;
/** Most lines fail this far cheaper test. */
const HAS_ADDRESS_COLUMN = /\.\d+\.\d+\.\d+(?::\d+ *["\t,;|]|["\t ,;|]+[\d>→=-])|::|(?::\w+){7}/;
const NUMBER = String.raw`(?:0|[1-9]\d{0,9})(?:\.\d+)?`;
/** Where no layout says that a column is a port, a lower number is taken for something else. */
const FIRST_USER_PORT = 1024;
const SEPARATOR = String.raw`"?(?:\t| *[,;|] *)"?`;
/** A space parts only the columns of a whole layout, since it also stands before a count and between bytes. */
const GAP = `(?:${SEPARATOR}| +)`;
const TOWARDS = `(?:${GAP}(?:[-=]{0,2}>|→))?${GAP}`;
const [FROM, TO] = ['from', 'to'].map((name) => `(?<${name}>${ADDRESS})`);
const [FROM_PORT, TO_PORT] = ['fromPort', 'toPort'].map((name) => String.raw`(?<${name}>[1-9]\d{1,4})`);

/** The fullest first. Two digits after a space are as likely a byte as a port. */
const LAYOUTS: readonly RegExp[] = [
  `${FROM}${GAP}${FROM_PORT}${TOWARDS}${TO}${GAP}${TO_PORT}`,
  String.raw`${FROM}${TOWARDS}${TO}(?! +\w\w \w\w\b)${GAP}${FROM_PORT}${TOWARDS}${TO_PORT}`,
  `${FROM}:${FROM_PORT}${SEPARATOR}${TO}:${TO_PORT}`,
  `${FROM}(?<!${ADDRESS}${GAP}${ADDRESS})${SEPARATOR}${FROM_PORT}(?=${SEPARATOR})`,
].map((source) => new RegExp(String.raw`(?<![\w.:])${source}(?="?(?:[\t ,;|]|$))`, 'i'));
/** Further numbers, such as a length, stand before a last column that is no item of the same list. */
const MORE_COLUMNS = new RegExp(
  String.raw`(${SEPARATOR})(?:${NUMBER}\1){1,6}(?=(?:[^\t,;|]{4,}|(?<=\b1\1)\w\w)?"?$)|${GAP}|"$`,
  'y',
);
const PAYLOAD_FIRST = new RegExp(String.raw`^"?([\da-f:]+)${SEPARATOR}$`, 'i');
/** A row of numbers, or of addresses with no ports, and then hex. */
const PLAIN_ROW = new RegExp(String.raw`^((?:(?:${ADDRESS}|${NUMBER})[\t,]){1,8})([\da-f]*)$`, 'i');

/**
 * The bytes of such a line, with what its columns say in the words of a log prefix. `shapes` gathers the kinds of
 * row that have held unmistakable bytes, so that a row with only one or two is known too.
 */
export function unwrapColumns(text: string, shapes: Set<string>): Content[] | undefined {
  const head = text.slice(0, LONGEST_LABEL);
  const content =
    (HAS_ADDRESS_COLUMN.test(head) ? withEndpoints(text, head) : undefined) ?? plainRow(text, head, shapes);
  return content && [content];
}

function withEndpoints(text: string, head: string): Content | undefined {
  const match = LAYOUTS.reduce<RegExpExecArray | null>((found, layout) => found ?? layout.exec(head), null);
  if (!match?.groups) return undefined;
  const { from, fromPort, to, toPort } = match.groups;
  const endpoint = (address: string, port: string): string => endpointText({ address, port: Number(port) });
  const ends = to ? `${endpoint(from, fromPort)} -> ${endpoint(to, toPort)}` : endpoint(from, fromPort);
  const prefix = text.slice(0, match.index);
  const end = match.index + match[0].length;
  const first = /^"?$/.test(text.slice(end)) && PAYLOAD_FIRST.exec(prefix);
  if (first) return { text: first[1], index: 0, context: ends };
  // A text column, or a string of bytes, can hold an address too.
  if (findBytes(prefix) || /['"\\]/.test(prefix.replace(/^"|"[\t,;|]"/g, ''))) return undefined;
  const index = end + (matchAt(MORE_COLUMNS, head, end)?.[0].length ?? 0);
  const rest = text.slice(index).replace(/^([^"]*)"$/, '$1');
  if (!to && (Number(fromPort) < FIRST_USER_PORT || isLengthOf(fromPort, rest))) return undefined;
  return { text: rest, index, context: `${prefix} ${ends}` };
}

function plainRow(text: string, head: string, shapes: Set<string>): Content | undefined {
  const [, prefix, start] = PLAIN_ROW.exec(head) ?? [];
  if (prefix === undefined) return undefined;
  const columns = prefix.split(/[\t,]/).slice(0, -1);
  const numbers = columns.filter((each) => /^\d+$/.test(each)).map(Number);
  const at = numbers.findIndex((each, index) => Math.min(each, numbers[index + 1]) >= FIRST_USER_PORT);
  const ports = at < 0 ? [] : numbers.slice(at, at + 2);
  const [withPorts, without] = ['with', 'without'].map((word) => `${columns.length} columns ${word} ports`);
  if (!shapes.has(withPorts) && !shapes.has(without)) {
    // Hex in groups by field can begin with a group of decimal digits.
    const mayBeHex = columns.every((each) => /^(?:\d\d)+$/.test(each));
    if (start.length < (mayBeHex ? 10 : 8) || (mayBeHex && prefix.includes(','))) return undefined;
    shapes.add(at < 0 ? without : withPorts);
  }
  // The first number may be a stream's or a packet's, so it gets a name that the content must confirm.
  const names =
    shapes.has(withPorts) && at >= 0
      ? `conn=${Math.min(...ports)}-${Math.max(...ports)} ${ports[0] > ports[1] ? 'sent' : 'received'}`
      : `stream=${numbers[0] ?? ''}`;
  return { text: text.slice(prefix.length), index: prefix.length, context: `${prefix} ${names}` };
}

function isLengthOf(number: string, hex: string): boolean {
  return 2 * Number(number) === hex.replace(/^.*\t|[ :]/g, '').length;
}
