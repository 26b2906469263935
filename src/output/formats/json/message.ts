import { isoSeconds } from '../../../base/time.js';
import { type Endpoint, endpointText } from '../../../model/endpoint.js';
import type { Field } from '../../../model/field.js';
import type { Message } from '../../../model/message.js';
import type { Time } from '../../../model/time.js';
import { EncodedText } from '../../files/encoded-text.js';
import type { Writer } from '../../files/writer.js';
import { findingRecord } from '../../records/record.js';
import { buildNode, type NodeBuilder } from '../../records/tree.js';
import {
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  COMMA,
  jsonText,
  OPEN_ARRAY,
  writeJson,
  writeNumber,
  writeString,
} from './json-text.js';
import { nameOf } from './names.js';
import { writeScalar, writeValues } from './values.js';

const key = (name: string): EncodedText => new EncodedText(`,"${name}":`);

const KEYS = {
  number: new EncodedText('{"number":'),
  packet: key('packet'),
  stream: key('stream'),
  time: key('time'),
  src: key('src'),
  dst: key('dst'),
  from: key('from'),
  offset: key('offset'),
  length: key('length'),
  protocol: key('protocol'),
  type: key('type'),
  role: key('role'),
  responseTo: key('response_to'),
  latency: key('latency_ms'),
  timing: key('timing'),
  firstByte: new EncodedText('{"first_byte_ms":'),
  delay: key('delay'),
  info: key('info'),
  values: key('values'),
  tree: key('tree'),
  findings: key('findings'),
  name: new EncodedText('{"name":'),
  key: key('key'),
  mask: key('mask'),
  value: key('value'),
  display: key('display'),
  source: key('source'),
  children: key('children'),
} as const;

/** Writes the key, and returns the writer for the value. */
function after(key: EncodedText, out: Writer): Writer {
  out.writeEncodedText(key);
  return out;
}

/** The JSON of `messageRecord`, written without building its objects. */
export function writeMessage(out: Writer, message: Message, withTree: boolean): void {
  const { timing } = message;
  writeNumber(after(KEYS.number, out), message.number);
  writeNumber(after(KEYS.packet, out), message.packet);
  writeNumber(after(KEYS.stream, out), message.stream);
  writeTime(after(KEYS.time, out), message.time);
  writeEndpoint(after(KEYS.src, out), message.source);
  writeEndpoint(after(KEYS.dst, out), message.destination);
  writeString(after(KEYS.from, out), message.from);
  writeNumber(after(KEYS.offset, out), message.offset);
  writeNumber(after(KEYS.length, out), message.length);
  writeString(after(KEYS.protocol, out), message.protocol);
  writeString(after(KEYS.type, out), message.type);
  writeString(after(KEYS.role, out), message.role);
  writeNumber(after(KEYS.responseTo, out), message.responseTo);
  writeNumber(after(KEYS.latency, out), message.latencyMs);
  out.writeEncodedText(KEYS.timing);
  if (timing) {
    writeNumber(after(KEYS.firstByte, out), timing.firstByteMs);
    writeString(after(KEYS.delay, out), timing.delay);
    out.byte(CLOSE_OBJECT);
  } else out.write('null');
  writeString(after(KEYS.info, out), message.info);
  writeValues(after(KEYS.values, out), message.fields);
  if (withTree) writeNodes(after(KEYS.tree, out), message.fields);
  writeJson(after(KEYS.findings, out), message.findings.map(findingRecord));
  out.byte(CLOSE_OBJECT);
}

let lastSecond: { seconds: number; prefix: string | null } | null = null;

/** The JSON of `timeText`. */
function writeTime(out: Writer, time: Time | null): void {
  if (time && time.seconds !== lastSecond?.seconds) {
    const prefix = isoSeconds(time.seconds);
    lastSecond = { seconds: time.seconds, prefix: prefix && `"${prefix}` };
  }
  if (!time || !lastSecond?.prefix) {
    out.write('null');
    return;
  }
  out.write(lastSecond.prefix);
  out.integer(time.nanoseconds, 9, '0');
  out.write('Z"');
}

const MOST_ENDPOINTS = 256;
/** Messages mostly come from a few connections at a time. */
const recentEndpoints = new Map<Endpoint, string>();

function writeEndpoint(out: Writer, endpoint: Endpoint | null): void {
  if (!endpoint) {
    out.write('null');
    return;
  }
  let text = recentEndpoints.get(endpoint);
  if (text === undefined) {
    if (recentEndpoints.size === MOST_ENDPOINTS) recentEndpoints.clear();
    text = jsonText(endpointText(endpoint));
    recentEndpoints.set(endpoint, text);
  }
  out.write(text);
}

const JSON_BUILDER: NodeBuilder<Writer> = {
  key: (out, tag) => writeScalar(after(KEYS.key, out), tag),
  mask: (out, mask) => writeString(after(KEYS.mask, out), mask),
  value: (out, value) => writeScalar(after(KEYS.value, out), value),
  display: (out, display) => writeString(after(KEYS.display, out), display),
  offset: (out, offset) => writeNumber(after(KEYS.offset, out), offset),
  length: (out, length) => writeNumber(after(KEYS.length, out), length),
  source: (out, source) => writeString(after(KEYS.source, out), source),
  children: (out, fields) => writeNodes(after(KEYS.children, out), fields),
};

function writeNodes(out: Writer, fields: readonly Field[]): void {
  out.byte(OPEN_ARRAY);
  for (let index = 0; index < fields.length; index++) {
    const field = fields[index];
    if (index > 0) out.byte(COMMA);
    const name = nameOf(field.name);
    if (name) out.writeEncodedText(name.nodeStart);
    else writeJson(after(KEYS.name, out), field.name);
    buildNode(field, JSON_BUILDER, out);
    out.byte(CLOSE_OBJECT);
  }
  out.byte(CLOSE_ARRAY);
}
