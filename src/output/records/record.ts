import { timeText } from '../../base/time.js';
import { endpointText } from '../../model/endpoint.js';
import type { CaptureFinding, MessageFinding, Severity } from '../../model/finding.js';
import type { Message, MessageHead } from '../../model/message.js';
import type { DetectedBy, StreamSummary } from '../../model/stream-summary.js';
import { type TreeNode, treeNode } from './tree.js';
import { type PlainObject, plainObject } from './values.js';

export type { TreeNode };

export interface FindingRecord {
  severity: Severity;
  code: string;
  text: string;
  field: string | null;
}

/** The members of a head that JSON gives under the same name and type. */
type SharedMembers = {
  -readonly [Key in
    | 'number'
    | 'packet'
    | 'stream'
    | 'from'
    | 'offset'
    | 'length'
    | 'protocol'
    | 'type'
    | 'role'
    | 'info']: MessageHead[Key];
};

/** A message as the JSON outputs and the library give it. */
export interface MessageRecord extends SharedMembers {
  time: string | null;
  src: string | null;
  dst: string | null;
  response_to: MessageHead['responseTo'];
  latency_ms: MessageHead['latencyMs'];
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
  return Object.assign(recordStart(message), tree, { findings: message.findings.map(findingRecord) });
}

/** The members of a record that come before its tree. */
export function recordStart(message: Message): Omit<MessageRecord, 'tree' | 'findings'> {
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
