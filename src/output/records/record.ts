import { timeText } from '../../base/time.js';
import { endpointText } from '../../model/endpoint.js';
import { type Field, NO_OFFSET } from '../../model/field.js';
import type { CaptureFinding, MessageFinding, Severity } from '../../model/finding.js';
import type { Message, Role } from '../../model/message.js';
import type { DetectedBy, StreamSummary } from '../../model/stream-summary.js';
import { abridged } from '../text/long-values.js';
import { type PlainObject, type PlainScalar, plainObject, plainScalar } from './values.js';

/** A node of a message's `tree`. */
export interface TreeNode {
  name: string;
  /** As on the wire. Bytes or text of more than 128 bytes have only a `display`. */
  value?: PlainScalar;
  display?: string;
  /** From the start of the message, or of the nearest `source` above. A computed node has no range. */
  offset?: number;
  length?: number;
  /** The children were read from the bytes that this method, such as `zstd`, gave. */
  source?: string;
  children?: TreeNode[];
}

export interface FindingRecord {
  severity: Severity;
  code: string;
  text: string;
  field: string | null;
}

/** A message as the JSON outputs and the library give it. */
export interface MessageRecord {
  number: number;
  packet: number | null;
  stream: number;
  time: string | null;
  src: string | null;
  dst: string | null;
  from: 'client' | 'server';
  offset: number;
  length: number;
  protocol: string;
  type: string;
  role: Role;
  response_to: number | null;
  latency_ms: number | null;
  info: string;
  values: PlainObject;
  tree?: TreeNode[];
  findings: FindingRecord[];
}

/** An entry of the report's `findings`. */
export interface PlacedFinding extends FindingRecord {
  stream: number | null;
  message: number | null;
}

export interface StreamRecord {
  stream: number;
  client: string | null;
  server: string | null;
  protocol: string | null;
  detected_by: DetectedBy | null;
  messages: number;
  client_bytes: number;
  server_bytes: number;
  tls: StreamSummary['tls'];
  label: string | null;
}

export function messageRecord(message: Message, withTree: boolean): MessageRecord {
  const tree = withTree && { tree: message.fields.map(treeNode) };
  return Object.assign(messageHead(message), tree, { findings: message.findings.map(findingRecord) });
}

/** What comes before the tree. */
export function messageHead(message: Message): Omit<MessageRecord, 'tree' | 'findings'> {
  const { time, source, destination, fields } = message;
  return {
    number: message.number,
    packet: message.packet,
    stream: message.stream,
    time: time && timeText(time),
    src: source && endpointText(source),
    dst: destination && endpointText(destination),
    from: message.from,
    offset: message.offset,
    length: message.length,
    protocol: message.protocol,
    type: message.type,
    role: message.role,
    response_to: message.responseTo,
    latency_ms: message.latencyMs,
    info: message.info,
    values: plainObject(fields),
  };
}

function treeNode(field: Field): TreeNode {
  const node: TreeNode = { name: field.name };
  const beginning = abridged(field);
  const display = field.display ?? beginning;
  if (beginning === null && field.value !== undefined) node.value = plainScalar(field.value);
  if (display !== null) node.display = display;
  if (field.offset !== NO_OFFSET) {
    node.offset = field.offset;
    node.length = field.length;
  }
  if (field.source) node.source = field.source.name;
  if (field.children?.length) node.children = field.children.map(treeNode);
  return node;
}

export function findingRecord({ kind, text, field }: MessageFinding): FindingRecord {
  return { severity: kind.severity, code: kind.code, text, field };
}

export function placedFinding({ kind, text, stream }: CaptureFinding): PlacedFinding {
  return { severity: kind.severity, code: kind.code, text, field: null, stream, message: null };
}

/** `earlier` is the record so far of a stream that comes in parts. */
export function streamRecord(stream: StreamSummary, earlier?: StreamRecord): StreamRecord {
  const named = earlier?.protocol ? earlier : undefined;
  return {
    stream: stream.stream,
    client: named?.client ?? (stream.client && endpointText(stream.client)),
    server: named?.server ?? (stream.server && endpointText(stream.server)),
    protocol: named?.protocol ?? stream.protocol,
    detected_by: named?.detected_by ?? stream.detectedBy,
    messages: stream.messages + (earlier?.messages ?? 0),
    client_bytes: stream.clientBytes + (earlier?.client_bytes ?? 0),
    server_bytes: stream.serverBytes + (earlier?.server_bytes ?? 0),
    tls: earlier?.tls ?? stream.tls,
    label: stream.label,
  };
}
