import { timeText } from '../../base/time.js';
import { endpointText } from '../../model/endpoint.js';
import type { CaptureFinding, Finding, MessageFinding, Severity } from '../../model/finding.js';
import type { Message } from '../../model/message.js';
import type { MessageHead } from '../../model/message-head.js';
import type { DetectedBy, StreamSummary } from '../../model/stream-summary.js';
import type { Delay } from '../../model/time.js';
import { type TreeNode, treeNode } from './tree.js';
import { type PlainObject, plainObject } from './values.js';

export interface FindingRecord {
  severity: Severity;
  code: string;
  text: string;
  field: string | null;
  /** The mistake behind it, and what to change. Both are null when no cause is known. */
  cause: string | null;
  advice: string | null;
}

export interface TimingRecord {
  first_byte_ms: number;
  delay: Delay;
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
  timing: TimingRecord | null;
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
  layers: StreamSummary['layers'];
  original_client: string | null;
  target: string | null;
  closed_by: StreamSummary['closedBy'];
  close: StreamSummary['close'];
  /** These three are null unless the input is a packet capture. */
  rtt_ms: number | null;
  retransmissions: number | null;
  zero_windows: number | null;
}

/** formats/json/message.ts writes the same members in the same order. */
export function messageRecord(message: Message, withTree: boolean): MessageRecord {
  const { time, source, destination, timing, fields } = message;
  const start = {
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
    timing: timing && { first_byte_ms: timing.firstByteMs, delay: timing.delay },
    info: message.info,
    values: plainObject(fields),
  };
  const tree = withTree && { tree: fields.map(treeNode) };
  return Object.assign(start, tree, { findings: message.findings.map(findingRecord) });
}

export function findingRecord({ kind, text, field, cause, advice }: Finding & Partial<MessageFinding>): FindingRecord {
  return {
    severity: kind.severity,
    code: kind.code,
    text,
    field: field ?? null,
    cause: cause ?? null,
    advice: advice ?? null,
  };
}

export function placedFinding(finding: CaptureFinding): PlacedFinding {
  return Object.assign(findingRecord(finding), { stream: finding.stream, message: finding.message?.number ?? null });
}

/** `earlier` is the record so far of a stream that comes in parts. */
export function streamRecord(stream: StreamSummary, earlier?: StreamRecord): StreamRecord {
  const named = earlier?.protocol ? earlier : undefined;
  const { originalClient, target, tcp } = stream;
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
    layers: earlier?.layers.length ? earlier.layers : stream.layers,
    original_client: earlier?.original_client ?? (originalClient && endpointText(originalClient)),
    target: earlier?.target ?? (target && endpointText(target)),
    closed_by: earlier?.closed_by ?? stream.closedBy,
    close: earlier?.close ?? stream.close,
    rtt_ms: earlier?.rtt_ms ?? tcp?.rttMs ?? null,
    retransmissions: tcp && tcp.retransmissions + (earlier?.retransmissions ?? 0),
    zero_windows: tcp && tcp.zeroWindows + (earlier?.zero_windows ?? 0),
  };
}
