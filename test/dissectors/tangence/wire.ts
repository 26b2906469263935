// Writes Tangence by the rules of its serialisation. A string is hex; `str` makes a string item.
import { join, pcapFile, u8, u32 } from '../../support/packets.js';
import { report } from '../../support/report.js';
import { Talk } from '../../support/traffic.js';

type Item = Uint8Array | string;

function leader(kind: number, size: number): Buffer {
  if (size < 31) return u8((kind << 5) | size);
  return join(u8((kind << 5) | 31), size < 128 ? u8(size) : u32(size + 2 ** 31));
}

export const int = (value: number) => (value < 256 ? join('02', u8(value)) : join('06', u32(value)));
export const str = (text: string) => join(leader(1, Buffer.byteLength(text)), Buffer.from(text));
export const bare = (text: string) => Buffer.from(`${text}\0`);
export const list = (...items: Item[]) => join(leader(2, items.length), ...items);
export const strings = (texts: string[]) => list(...texts.map(str));
export const dict = (entries: Record<string, Item>, key = str) =>
  join(leader(3, Object.keys(entries).length), ...Object.entries(entries).flatMap(([name, item]) => [key(name), item]));
export const ref = (id: number) => join('84', u32(id));
export const record = (id: number, ...items: Item[]) => join(leader(5, items.length), int(id), ...items);

export const construct = (id: number, classId: number, ...smashed: Item[]) =>
  join('e1', int(id), int(classId), list(...smashed));
export const struct = (name: string, id: number, fields: string[]) =>
  join('e3', str(name), int(id), strings(fields), strings(fields.map(() => 'any')));
export const method = (takes: string[], returns: string) => record(2, strings(takes), str(returns));
export const event = (takes: string[]) => record(3, strings(takes));
export const property = (dimension: number, type: string, smashed = false) =>
  record(4, int(dimension), str(type), smashed ? '01' : '00');
export const classItem = (
  name: string,
  id: number,
  { methods = {}, events = {}, properties = {}, superclasses = [], smashKeys = [] } = {},
) =>
  join(
    'e2',
    str(name),
    int(id),
    record(1, dict(methods), dict(events), dict(properties), strings(superclasses)),
    strings(smashKeys),
  );

export function message(code: number, ...items: Item[]): Buffer {
  const payload = join(...items);
  return join(u8(code), u32(payload.length), payload);
}

export const call = (id: number, name: string, ...items: Item[]) => message(0x01, int(id), str(name), ...items);
export const result = (...items: Item[]) => message(0x82, ...items);
export const OK = message(0x80);

/** A connection after INIT and INITED. */
export function opened(minor = 4): Talk {
  return new Talk({ port: 4710 })
    .send('client', message(0x7f, int(0), int(minor), int(0)))
    .send('server', message(0xff, int(0), int(minor)));
}

/** A call and its result. */
export const fetch = (talk: Talk, ...items: Item[]) =>
  talk.send('client', call(1, 'fetch')).send('server', result(...items), 60_000);

export const messagesOf = async (talk: Talk, options = {}) => (await report(pcapFile(talk.packets), options)).messages;
export const lastOf = async (talk: Talk, options = {}) => (await messagesOf(talk, options)).at(-1);
