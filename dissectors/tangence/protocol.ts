import type { EnumTable, Peer } from '../../src/kit/index.js';

export const HEADER_BYTES = 5;
/** Codes from here on are responses, known or not. */
export const FIRST_RESPONSE = 0x80;
/** Only this much of a name is remembered. The tree has all of it. */
export const NAME_BYTES = 256;

export interface Code {
  readonly type: string;
  /** The peer that sends it. If this is absent, either may. */
  readonly from?: Peer;
  /** The response that a request gets, if not ERROR. */
  readonly answer?: string;
}

const BY_NUMBER: Readonly<Record<number, Code>> = {
  1: { type: 'CALL', from: 'client', answer: 'RESULT' },
  2: { type: 'SUBSCRIBE', from: 'client', answer: 'SUBSCRIBED' },
  3: { type: 'UNSUBSCRIBE', from: 'client', answer: 'OK' },
  4: { type: 'EVENT', from: 'server', answer: 'OK' },
  5: { type: 'GETPROP', from: 'client', answer: 'RESULT' },
  6: { type: 'SETPROP', from: 'client', answer: 'OK' },
  7: { type: 'WATCH', from: 'client', answer: 'WATCHING' },
  8: { type: 'UNWATCH', from: 'client', answer: 'OK' },
  9: { type: 'UPDATE', from: 'server', answer: 'OK' },
  10: { type: 'DESTROY', from: 'server', answer: 'OK' },
  11: { type: 'GETPROPELEM', from: 'client', answer: 'RESULT' },
  12: { type: 'WATCH_CUSR', from: 'client', answer: 'WATCHING_CUSR' },
  13: { type: 'CUSR_NEXT', from: 'client', answer: 'CUSR_RESULT' },
  14: { type: 'CUSR_DESTROY', from: 'client', answer: 'OK' },
  64: { type: 'GETROOT', from: 'client', answer: 'RESULT' },
  65: { type: 'GETREGISTRY', from: 'client', answer: 'RESULT' },
  127: { type: 'INIT', from: 'client', answer: 'INITED' },
  128: { type: 'OK' },
  129: { type: 'ERROR' },
  130: { type: 'RESULT', from: 'server' },
  131: { type: 'SUBSCRIBED', from: 'server' },
  132: { type: 'WATCHING', from: 'server' },
  133: { type: 'WATCHING_CUSR', from: 'server' },
  134: { type: 'CUSR_RESULT', from: 'server' },
  255: { type: 'INITED', from: 'server' },
};

export const UNKNOWN: Code = { type: 'UNKNOWN' };

/** One entry for every byte. */
export const CODES: readonly Code[] = Array.from({ length: 256 }, (_, code) => BY_NUMBER[code] ?? UNKNOWN);

export const MESSAGE_TYPES: EnumTable = Object.fromEntries(
  Object.entries(BY_NUMBER).map(([code, { type }]) => [code, type]),
);

export function codeText(code: number): string {
  return `code 0x${code.toString(16).padStart(2, '0')}`;
}

export function otherPeer(peer: Peer): Peer {
  return peer === 'client' ? 'server' : 'client';
}

export const CHANGE_TYPES: EnumTable = { 1: 'SET', 2: 'ADD', 3: 'DEL', 4: 'PUSH', 5: 'SHIFT', 6: 'SPLICE', 7: 'MOVE' };
export const CURSOR_STARTS: EnumTable = { 1: 'FIRST', 2: 'LAST' };
export const CURSOR_DIRECTIONS: EnumTable = { 1: 'FORWARD', 2: 'BACK' };
export const DIMENSIONS: EnumTable = { 1: 'scalar', 2: 'hash', 3: 'queue', 4: 'array', 5: 'objset' };
