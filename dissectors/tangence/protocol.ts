import type { EnumTable, Peer } from '../../src/kit/index.js';

export const HEADER_BYTES = 5;
/** Codes from here on are responses, known or not. */
export const FIRST_RESPONSE = 0x80;
/** Only this much of a name is remembered. The tree has all of it. */
export const NAME_BYTES = 256;

export interface Code {
  readonly type: string;
  /** The peer that sends it. If this is null, either may. */
  readonly from: Peer | null;
  /** The response that a request gets, if not ERROR. */
  readonly answer: string | null;
}

const code = (type: string, from: Peer | null, answer: string | null = null): Code => ({ type, from, answer });

const BY_NUMBER: Readonly<Record<number, Code>> = {
  1: code('CALL', 'client', 'RESULT'),
  2: code('SUBSCRIBE', 'client', 'SUBSCRIBED'),
  3: code('UNSUBSCRIBE', 'client', 'OK'),
  4: code('EVENT', 'server', 'OK'),
  5: code('GETPROP', 'client', 'RESULT'),
  6: code('SETPROP', 'client', 'OK'),
  7: code('WATCH', 'client', 'WATCHING'),
  8: code('UNWATCH', 'client', 'OK'),
  9: code('UPDATE', 'server', 'OK'),
  10: code('DESTROY', 'server', 'OK'),
  11: code('GETPROPELEM', 'client', 'RESULT'),
  12: code('WATCH_CUSR', 'client', 'WATCHING_CUSR'),
  13: code('CUSR_NEXT', 'client', 'CUSR_RESULT'),
  14: code('CUSR_DESTROY', 'client', 'OK'),
  64: code('GETROOT', 'client', 'RESULT'),
  65: code('GETREGISTRY', 'client', 'RESULT'),
  127: code('INIT', 'client', 'INITED'),
  128: code('OK', null),
  129: code('ERROR', null),
  130: code('RESULT', 'server'),
  131: code('SUBSCRIBED', 'server'),
  132: code('WATCHING', 'server'),
  133: code('WATCHING_CUSR', 'server'),
  134: code('CUSR_RESULT', 'server'),
  255: code('INITED', 'server'),
};

export const UNKNOWN: Code = code('UNKNOWN', null);

/** One entry for every byte. */
export const CODES: readonly Code[] = Array.from({ length: 256 }, (_, number) => BY_NUMBER[number] ?? UNKNOWN);

/** Turns a table by type into one by code, which is quicker to look up. */
export function byCode<Entry>(byType: Readonly<Record<string, Entry>>): readonly Entry[] {
  return CODES.map(({ type }) => byType[type]);
}

export const MESSAGE_TYPES: EnumTable = Object.fromEntries(
  Object.entries(BY_NUMBER).map(([number, { type }]) => [number, type]),
);

export function codeText(number: number): string {
  return `code 0x${number.toString(16).padStart(2, '0')}`;
}

export function otherPeer(peer: Peer): Peer {
  return peer === 'client' ? 'server' : 'client';
}

export const CHANGE_TYPES: EnumTable = { 1: 'SET', 2: 'ADD', 3: 'DEL', 4: 'PUSH', 5: 'SHIFT', 6: 'SPLICE', 7: 'MOVE' };
export const CURSOR_STARTS: EnumTable = { 1: 'FIRST', 2: 'LAST' };
export const CURSOR_DIRECTIONS: EnumTable = { 1: 'FORWARD', 2: 'BACK' };
export const DIMENSIONS: EnumTable = { 1: 'scalar', 2: 'hash', 3: 'queue', 4: 'array', 5: 'objset' };
