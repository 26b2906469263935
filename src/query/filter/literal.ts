import { alternatives, nearest } from '../../base/suggest.js';
import { clip, quote } from '../../base/words.js';
import { parseIpv4, parseIpv6 } from './address.js';
import { CompileError, type Span, suggestOr } from './error.js';
import { fromHex, toUtf8 } from './octets.js';
import { KIND_NAMES, type Numeric, narrowed, type Operand } from './operand.js';

/** A value written in the filter, or computed from such values. */
export interface Constant extends Span {
  readonly text: string;
  /** The bytes of a quoted string; null for anything unquoted. */
  readonly quoted: Uint8Array | null;
  readonly number: Numeric | undefined;
  readonly isFloat: boolean;
}

/** A constant in every form that it can take. The type of the value that it is compared with decides which applies. */
export interface Literal {
  readonly text: string;
  readonly isQuoted: boolean;
  readonly number?: Numeric;
  readonly boolean?: boolean;
  readonly bytes?: Uint8Array;
  /** What a quoted string spells in hex, the way that JSON and columns show bytes. */
  readonly hex?: Uint8Array;
  /** The time that a quoted date stands for. */
  readonly seconds?: number;
  /** How many bits of an address count. */
  readonly prefix?: number;
  /** `text` is a name in an enum, and `number` its value if it has just one. */
  readonly isName?: boolean;
  readonly ignoresCase?: boolean;
}

const INTEGER = /^(?:0x[0-9a-f]+|0b[01]+|0[0-7]*|[1-9]\d*)$/i;
const FLOAT = /^(?:\d*\.\d+|\d+(?=e))(?:e[-+]?\d+)?$/i;
const DATE = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(?:(:\d\d)(\.\d+)?)?)? ?(Z|UTC|[-+]\d\d(?::?\d\d)?)?$/;
const LISTED_NAMES = 8;

export function constantOf(span: Span, text: string, quoted: Uint8Array | null): Constant {
  const digits = quoted ? text.replace(/^-/, '') : text;
  const isFloat = FLOAT.test(digits);
  let number: Numeric | undefined = isFloat ? Number(digits) : undefined;
  if (INTEGER.test(digits)) number = narrowed(BigInt(digits.replace(/^0(?=\d)/, '0o')));
  if (number !== undefined && digits !== text) number = -number;
  return { start: span.start, end: span.end, text, quoted, number, isFloat };
}

/** What the constant means beside this operand. Throws if no value of the operand could compare with it. */
export function literalFor(operand: Operand, constant: Constant): Literal {
  const { text, quoted, number } = constant;
  const isQuoted = quoted !== null;
  const literal: Literal = {
    text,
    isQuoted,
    number,
    boolean: booleanOf(constant, operand),
    bytes: quoted ?? byteString(text),
    hex: quoted && text ? fromHex(text) : undefined,
    seconds: quoted ? secondsOf(text) : undefined,
  };
  const refuse = (advice = ''): never => {
    const shown = isQuoted ? quote(text) : clip(text, 40);
    throw new CompileError(
      constant,
      `${operand.label} holds ${KIND_NAMES[operand.kind]}, and ${shown} is not${advice}`,
    );
  };
  const mayBeDisplay = operand.inTree && (isQuoted || text === 'null');
  switch (operand.kind) {
    case 'integer':
    case 'float':
      if (operand.aliases) return aliasLiteral(operand, operand.aliases, constant);
      if (operand.names && number === undefined && text !== 'null') return enumLiteral(operand, constant);
      return number !== undefined || mayBeDisplay ? literal : refuse(' one');
    case 'boolean':
      return literal.boolean !== undefined || mayBeDisplay ? literal : refuse(' either');
    case 'bytes':
    case 'layer':
      return literal.bytes || mayBeDisplay ? literal : refuse(' bytes; write them as 0a:1b:2c, or put text in quotes');
    case 'ipv4':
    case 'ipv6':
      return networkLiteral(text, operand.kind) ?? refuse(` one${addressAdvice(text, operand)}`);
    case 'time':
      return { text, isQuoted, number: literal.seconds ?? refuse(' one; write it as "2026-12-21T09:41:35Z"') };
    case 'text':
      // What vals() gives for a number without a name is its digits.
      if (operand.allowedTexts && !(operand.names && number !== undefined))
        spelling(operand, constant, operand.allowedTexts);
      return { ...literal, bytes: quoted ?? toUtf8(text), ignoresCase: operand.ignoresCase };
    default:
      if (!operand.allowedTexts || number !== undefined || text === 'null') return literal;
      return { text: spelling(operand, constant, operand.allowedTexts), isQuoted: true, isName: true };
  }
}

function booleanOf({ text, quoted, number }: Constant, { kind }: Operand): boolean | undefined {
  if (quoted && kind !== 'boolean') return undefined;
  if (/^(true|false)$/i.test(text)) return text.length === 4;
  // In self-describing data, `== 5` should not find `true`.
  return number === undefined || (kind !== 'boolean' && number !== 0 && number !== 1) ? undefined : number !== 0;
}

/** `0a:1b`, `0a-1b`, `a.1b`, `0a1b`, or one byte as `0x0a`. */
function byteString(text: string): Uint8Array | undefined {
  const parts = /^0x[0-9a-f]{1,2}$/i.test(text) ? [text.slice(2)] : text.replace(/^:/, '').split(/[:.-]/);
  if (parts.some((part) => part === '' || (parts.length > 1 && part.length > 2))) return undefined;
  return fromHex(parts.map((part) => part.padStart(2, '0')).join(''));
}

function enumLiteral(operand: Operand, constant: Constant): Literal {
  const entries = Object.entries(operand.names ?? {});
  const text = spelling(operand, constant, Object.values(operand.names ?? {}));
  return { text, isQuoted: true, number: Number(entries.find(([, name]) => name === text)?.[0]), isName: true };
}

function aliasLiteral(operand: Operand, aliases: ReadonlyMap<string, number>, constant: Constant): Literal {
  const { text, number } = constant;
  const alias = aliases.get(String(number ?? text.toLowerCase()));
  if (alias === undefined && number === undefined) return enumLiteral(operand, constant);
  if (alias !== undefined || operand.names?.[Number(number)]) return { text, isQuoted: false, number: alias ?? number };
  throw unknownName(operand, constant, Object.values(operand.names ?? {}));
}

/** The one of the names that the constant spells, in any letter case. Throws if there is none. */
function spelling(operand: Operand, constant: Constant, names: readonly string[]): string {
  const name = names.includes(constant.text) ? constant.text : names.find((each) => sameLetters(each, constant.text));
  if (name === undefined) throw unknownName(operand, constant, names);
  return name;
}

export function sameLetters(a: string, b: string): boolean {
  return a.length === b.length && (a === b || a.toLowerCase() === b.toLowerCase());
}

function unknownName({ label, holdsCodes }: Operand, constant: Constant, names: readonly string[]): CompileError {
  const near = nearest(constant.text, names).map((name) => `"${name}"`);
  const listed = `-G ${holdsCodes ? 'findings' : 'fields'} lists its values`;
  const all = names.length <= LISTED_NAMES ? `it can be ${alternatives(names)}` : listed;
  return new CompileError(constant, `${label} is never ${quote(constant.text)}; ${suggestOr(near, all)}`);
}

function networkLiteral(text: string, family: 'ipv4' | 'ipv6'): Literal | undefined {
  const [, address, bits] = /^([^/]*)(?:\/(\d+))?$/.exec(text) ?? ['', ''];
  const bytes = family === 'ipv4' ? parseIpv4(address) : parseIpv6(address);
  if (!bytes) return undefined;
  const prefix = bits === undefined ? bytes.length * 8 : Number(bits);
  return prefix <= bytes.length * 8 ? { text, isQuoted: false, bytes, prefix } : undefined;
}

function addressAdvice(text: string, { kind, label }: Operand): string {
  const [family, root] = kind === 'ipv4' ? (['ipv6', 'ipv6'] as const) : (['ipv4', 'ip'] as const);
  if (networkLiteral(text, family)) return `; use ${label.replace(/^\w+/, root)}`;
  return /^[a-z][\w.-]*$/i.test(text) ? '; host names are not looked up' : '';
}

/** An ISO 8601 time in seconds since 1970. Without a zone it is local time, as in Wireshark. */
export function secondsOf(text: string): number | undefined {
  const match = DATE.exec(text);
  if (!match) return undefined;
  const [, day, minute = '00:00', second = ':00', fraction = '0', zone = ''] = match;
  const offset = zone.replace('UTC', 'Z').replace(/^([-+]\d\d):?(\d\d)?$/, (_, h, m = '00') => `${h}:${m}`);
  const milliseconds = Date.parse(`${day}T${minute}${second}${offset}`);
  // Date.parse takes 30 February for a day in March.
  const isDay = new Date(day).toJSON()?.startsWith(day);
  return isDay && !Number.isNaN(milliseconds) ? milliseconds / 1000 + Number(fraction) : undefined;
}
