import { timeText } from '../../base/time.js';
import type { Endpoint } from '../../model/endpoint.js';
import type { Scalar } from '../../model/field.js';
import { SEVERITIES } from '../../model/finding.js';
import type { Delay } from '../../model/time.js';
import { parseIpv4, parseIpv6 } from './address.js';
import type { FieldCatalog, Filterable, FilterableFinding, Value } from './filterable.js';
import { type Kind, NO_VALUES, type Operand } from './operand.js';

export interface CommonField extends Omit<Operand, 'label'> {
  readonly about: string;
  /** The only texts that it can hold, where they depend on the dissectors. */
  textsIn?(catalog: FieldCatalog): readonly string[] | undefined;
}

const DELAYS: readonly Delay[] = ['responder', 'zero_window', 'retransmission', 'delayed_ack', 'transfer'];

const SEVERITY_ALIASES: ReadonlyMap<string, number> = new Map(
  // These are the names and numbers of Wireshark's levels. No finding here is below a note.
  Object.entries({ comment: -2, chat: -1, 1048576: -2, 2097152: -1, 4194304: 0, 6291456: 1, 8388608: 2 }),
);

type Ends = (message: Filterable) => readonly (Endpoint | null | undefined)[];

const source: Ends = (message) => [message.source];
const destination: Ends = (message) => [message.destination];
const both: Ends = (message) => [message.source, message.destination];

function single(kind: Kind, about: string, get: (message: Filterable) => Scalar | undefined): CommonField {
  const read = (message: Filterable): readonly Value[] => {
    const value = get(message);
    return value === null || value === undefined ? NO_VALUES : [{ value }];
  };
  return { kind, about, read };
}

/** A text that is one of a known few. */
function choice(
  about: string,
  get: (message: Filterable) => string | undefined,
  texts?: readonly string[],
): CommonField {
  return { ...single('text', about, get), allowedTexts: texts, ignoresCase: true };
}

function latency(about: string, get: (message: Filterable) => number | null | undefined): CommonField {
  return { ...single('float', about, (message) => rounded(get(message), 1e6)), isLatency: true, needsTimes: true };
}

/** A finding on a stream is tested with the stream's protocol and addresses, but is no message. */
function isMessage({ number }: Filterable): boolean {
  return number !== undefined;
}

function layer(name: string, about: string, has: (message: Filterable) => boolean): CommonField {
  const read = (message: Filterable): readonly Value[] => (has(message) ? [{ value: message.bytes }] : NO_VALUES);
  return { kind: 'layer', about, read, print: () => name };
}

function ofEnds(kind: Kind, about: string, ends: Ends, get: (end: Endpoint) => Value | null): CommonField {
  const read = (message: Filterable): readonly Value[] => {
    const values: Value[] = [];
    for (const end of ends(message)) {
      const value = end && get(end);
      if (value) values.push(value);
    }
    return values;
  };
  return { kind, about, read };
}

function port(about: string, ends: Ends): CommonField {
  return ofEnds('integer', about, ends, (end) => ({ value: end.port }));
}

function familyOf(end: Endpoint | null | undefined): Kind | null | undefined {
  return end && (end.address.includes(':') ? 'ipv6' : 'ipv4');
}

const parsedAddresses = new WeakMap<Endpoint, Value>();

function addressOf(end: Endpoint): Value {
  let address = parsedAddresses.get(end);
  if (!address) {
    address = { value: parseIpv4(end.address) ?? parseIpv6(end.address), display: end.address };
    parsedAddresses.set(end, address);
  }
  return address;
}

function address(family: Kind, about: string, ends: Ends): CommonField {
  return { ...ofEnds(family, about, ends, (end) => (familyOf(end) === family ? addressOf(end) : null)), print: named };
}

function ofFindings(kind: Kind, about: string, get: (finding: FilterableFinding) => Value): CommonField {
  const read = ({ findings }: Filterable): readonly Value[] =>
    findings.length === 0 ? NO_VALUES : findings.map(get).filter(({ value }) => value !== undefined);
  return { kind, about, read };
}

function codes(about: string): CommonField {
  const field = ofFindings('text', about, ({ kind }) => ({ value: kind.code }));
  return { ...field, holdsCodes: true, ignoresCase: true, textsIn: (catalog) => catalog.findingCodes };
}

function named(value: Value): string {
  return value.display ?? '';
}

/** Rounds as the outputs do, so that a printed value compares equal when it is pasted into a filter. */
function rounded(value: number | null | undefined, scale: number): number | null {
  return typeof value === 'number' ? Math.round(value * scale) / scale : null;
}

function epoch({ time }: Filterable): number | null {
  return time ? time.seconds + time.nanoseconds / 1e9 : null;
}

function printEpoch(_: Value, { time }: Filterable): string {
  return time ? `${time.seconds}.${String(time.nanoseconds).padStart(9, '0')}` : '';
}

/** The fields that every protocol has. */
export const COMMON_FIELDS: Readonly<Record<string, CommonField>> = {
  frame: layer('frame', 'Any message', isMessage),
  'frame.number': single('integer', 'The packet that completed the message', (m) => m.packet),
  'frame.time': {
    ...single('time', 'When that packet was captured', epoch),
    print: (value, message) => (message.time && timeText(message.time)) ?? printEpoch(value, message),
    needsTimes: true,
  },
  'frame.time_epoch': {
    ...single('float', 'That time in seconds since 1970', epoch),
    print: printEpoch,
    needsTimes: true,
  },
  'frame.time_relative': {
    ...single('float', 'That time in seconds since the first packet', (m) => rounded(m.relativeTime, 1e9)),
    print: ({ value }) => (value as number).toFixed(9),
    isRelativeTime: true,
    needsTimes: true,
  },
  ip: layer('ip', 'A message over IPv4', (m) => familyOf(m.source) === 'ipv4'),
  'ip.addr': address('ipv4', 'Either address', both),
  'ip.src': address('ipv4', "The sender's address", source),
  'ip.dst': address('ipv4', "The receiver's address", destination),
  ipv6: layer('ipv6', 'A message over IPv6', (m) => familyOf(m.source) === 'ipv6'),
  'ipv6.addr': address('ipv6', 'Either address', both),
  'ipv6.src': address('ipv6', "The sender's address", source),
  'ipv6.dst': address('ipv6', "The receiver's address", destination),
  tcp: layer('tcp', 'Any message', (m) => m.stream !== undefined),
  'tcp.stream': single('integer', 'The connection, from 0', (m) => m.stream),
  'tcp.port': port('Either port', both),
  'tcp.srcport': port("The sender's port", source),
  'tcp.dstport': port("The receiver's port", destination),
  'msg.number': single('integer', 'The message, from 1', (m) => m.number),
  'msg.protocol': {
    ...choice("The dissector's name", (m) => (isMessage(m) ? m.protocol : undefined)),
    textsIn: (catalog) => catalog.protocols,
  },
  'msg.type': { ...choice('The Type column', (m) => m.type), textsIn: (catalog) => catalog.messageTypes },
  'msg.role': choice('Its part in an exchange', (m) => m.role, ['request', 'response', 'oneway']),
  'msg.from': choice('Who sent it', (m) => m.from, ['client', 'server']),
  'msg.offset': single('integer', "Where it starts in its direction's byte stream", (m) => m.offset),
  'msg.length': single('integer', 'Its bytes, framing included', (m) => m.length),
  'msg.bytes': {
    kind: 'bytes',
    about: 'The whole message',
    read: (m) => (isMessage(m) ? [{ value: m.bytes }] : NO_VALUES),
  },
  'msg.info': single('text', 'The Info column', (m) => m.info),
  'msg.response_to': single('integer', 'The number of the request that it answers', (m) => m.responseTo),
  'msg.latency_ms': latency('Milliseconds since that request', (m) => m.latencyMs),
  'msg.first_byte_ms': latency(
    "Milliseconds from the request's last byte to its own first",
    (m) => m.timing?.firstByteMs,
  ),
  'msg.delay': { ...choice('Where most of the latency went', (m) => m.timing?.delay, DELAYS), needsTimes: true },
  finding: codes('Any finding; its value is the code'),
  'finding.code': codes('What is wrong, as a word such as malformed'),
  'finding.severity': {
    ...ofFindings('integer', 'In rising order', ({ kind }) => ({
      value: SEVERITIES.indexOf(kind.severity),
      display: kind.severity,
    })),
    names: { ...SEVERITIES },
    aliases: SEVERITY_ALIASES,
    print: named,
  },
  'finding.text': ofFindings('text', 'What is wrong, in words', (f) => ({ value: f.text })),
  'finding.field': ofFindings('text', 'The name of the field at fault', (f) => ({ value: f.field ?? undefined })),
  'finding.cause': {
    ...ofFindings('text', 'The mistake behind it, such as byte_order', (f) => ({ value: f.cause ?? undefined })),
    ignoresCase: true,
    textsIn: (catalog) => catalog.causes,
  },
  'finding.advice': ofFindings('text', 'What to change, in words', (f) => ({ value: f.advice ?? undefined })),
};

/** The first parts of their names, and of Wireshark's. */
export const COMMON_ROOTS: ReadonlySet<string> = new Set([
  '_ws',
  ...Object.keys(COMMON_FIELDS).map((name) => name.split('.')[0]),
]);

function eitherFamily(ends: Ends): CommonField {
  return ofEnds('text', 'An address of either family', ends, (end) => ({ value: end.address }));
}

/** Wireshark's own names for the same things, in lower case: 4.0 has `_ws.col.Length`, and 4.4 `_ws.col.packet_length`. */
export const WIRESHARK_ALIASES: Readonly<Record<string, CommonField>> = {
  '_ws.col.no': COMMON_FIELDS['msg.number'],
  '_ws.col.number': COMMON_FIELDS['msg.number'],
  '_ws.col.cls_time': COMMON_FIELDS['frame.time_relative'],
  '_ws.col.packet_length': COMMON_FIELDS['msg.length'],
  '_ws.col.time': COMMON_FIELDS['frame.time_relative'],
  '_ws.col.source': eitherFamily(source),
  '_ws.col.destination': eitherFamily(destination),
  '_ws.col.def_src': eitherFamily(source),
  '_ws.col.def_dst': eitherFamily(destination),
  '_ws.col.protocol': COMMON_FIELDS['msg.protocol'],
  '_ws.col.length': COMMON_FIELDS['msg.length'],
  '_ws.col.info': COMMON_FIELDS['msg.info'],
  '_ws.expert': COMMON_FIELDS.finding,
  '_ws.expert.message': COMMON_FIELDS['finding.text'],
  '_ws.expert.severity': COMMON_FIELDS['finding.severity'],
  '_ws.malformed': layer('malformed', 'A malformed message', (m) =>
    m.findings.some((f) => f.kind.code === 'malformed'),
  ),
};
