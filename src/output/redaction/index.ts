import type { Needs } from '../../engine/index.js';
import type { Dissector } from '../../kit/dissector.js';
import { CAUSES, type CaptureFinding, type Finding, type MessageFinding, SEVERITIES } from '../../model/finding.js';
import type { Message } from '../../model/message.js';
import { copyHead, type MessageHead } from '../../model/message-head.js';
import type { StreamSummary } from '../../model/stream-summary.js';
import { COMMON_FIELDS } from '../../query/filter/common-fields.js';
import { RequestHistory } from '../../query/filter/history.js';
import type { FieldCatalog } from '../../query/filter/index.js';
import type { GateResult } from '../../query/gates.js';
import type { LateFact } from '../../query/late-facts.js';
import type { PlainScalar } from '../records/values.js';
import { redactFinding } from './findings.js';
import { redactedInfo } from './info.js';
import { Policy } from './policy.js';
import { redactError, tagQuotes } from './sentences.js';
import { Tags } from './tags.js';
import { RedactedTree } from './tree.js';

/** Our own words that a filter may quote. */
const FILTER_WORDS = [
  ...SEVERITIES,
  ...Object.keys(CAUSES),
  ...Object.values(COMMON_FIELDS).flatMap(({ allowedTexts = [] }) => allowedTexts),
];
/** What a dump calls a stream is kept as far as it is one of these. The rest may be a path. */
const PLAIN_LABEL = /^(?:raw bytes|stdio|fd \d+)/;
const IP_ADDRESS = /^(?:[\d.]+|[\da-f.]*:[\da-f:.]*)$/;

/**
 * `--redact`: turns each result into what may be shown of it. It stands between the filters, gates and comparison, which
 * see the real values, and every output.
 */
export class Redactor {
  /** What a field is depends on those above it, so it takes the whole tree. */
  readonly needs: Partial<Needs> = { fields: 'all', info: true };
  /** For the outputs, whose `request.NAME` columns must look back at redacted requests. */
  readonly catalog: FieldCatalog;
  private readonly history = new RequestHistory();
  private readonly tags = new Tags();
  private readonly policies: ReadonlyMap<string, Policy>;
  private readonly unknownProtocol = new Policy({}, null);
  private readonly filterWords: ReadonlySet<string>;
  private readonly findings = new WeakMap<CaptureFinding, CaptureFinding>();
  private typesAreShown = true;

  constructor(dissectors: readonly Dissector[], catalog: FieldCatalog) {
    this.catalog = { ...catalog, history: this.history };
    this.policies = new Map(dissectors.map((each) => [each.name, new Policy(each, catalog.fieldsOf(each.name))]));
    const ofProtocols = [...this.policies].flatMap(([name, { words }]) => [name, ...words]);
    this.filterWords = new Set([...FILTER_WORDS, ...(catalog.findingCodes ?? []), ...ofProtocols]);
  }

  /** A message that the display filter hides may be a later one's request, or hold text that becomes a name. */
  filteredOut(message: Message): void {
    if (this.history.isUsed || this.policyOf(message.protocol).learns) this.message(message);
  }

  /** Valid as long as the message is. */
  message(message: Message): Message {
    const { bytes, findings, carriers } = message;
    const policy = this.policyOf(message.protocol);
    const isSuspect = findings.some(({ kind, isUnconfirmed }) => kind.severity !== 'note' || isUnconfirmed);
    const tree = new RedactedTree(message.fields, bytes, isSuspect, policy, this.tags);
    const shown = Object.assign(copyHead(message), this.headWords(message, bytes), {
      info: redactedInfo(message, tree, policy),
      bytes: tree.bytes,
      fields: tree.fields,
      findings: findings.map((finding) => this.messageFinding(finding, tree, policy)),
      objects: [],
      carriers: carriers && {
        layers: carriers.layers,
        originalClient: carriers.originalClient,
        target: this.host(carriers.target),
      },
    });
    this.history.message(shown);
    return shown;
  }

  /** The same finding always gives the same copy, so that an output can know it again. */
  finding(finding: CaptureFinding): CaptureFinding {
    const { stream, message } = finding;
    const known = this.findings.get(finding);
    if (known) return known;
    const head = message && this.head(message);
    const shown = { ...this.findingOf(message?.protocol, finding), stream, ...(head && { message: head }) };
    this.findings.set(finding, shown);
    return shown;
  }

  lateFact({ subject, findings, waitedMs }: LateFact): LateFact {
    const shown = subject.type === undefined ? subject : this.head(subject as MessageHead);
    return { subject: shown, findings: findings.map((each) => this.findingOf(subject.protocol, each)), waitedMs };
  }

  /** Each member is named, so that a new one is not shown unasked. */
  stream(summary: StreamSummary): StreamSummary {
    const { stream, clientSide, client, server, protocol, detectedBy, tls, layers, originalClient } = summary;
    const { closedBy, close, tcp, messages, clientBytes, serverBytes, undecoded } = summary;
    this.history.streamEnded(stream);
    return {
      ...{ stream, clientSide, client, server, protocol, detectedBy, tls, layers, originalClient },
      ...{ closedBy, close, tcp, messages, clientBytes, serverBytes },
      label: this.label(summary.label),
      target: this.host(summary.target),
      // A dissector's reason for turning a stream down may quote it.
      undecoded: undecoded && { knownAs: undecoded.knownAs, lengthField: undecoded.lengthField, rejections: [] },
    };
  }

  /** A filter that looks for a secret holds it. */
  filter(text: string): string {
    return tagQuotes(text, this.tags, this.filterWords);
  }

  gate(result: GateResult): GateResult {
    return { ...result, condition: this.filter(result.condition), name: this.filter(result.name) };
  }

  error(text: string): string {
    return redactError(text, this.tags);
  }

  /** The last key of a path in a message's `values`. */
  name(protocol: string, path: readonly string[]): string {
    const name = path.at(-1) ?? '';
    const policy = this.policyOf(protocol);
    return policy.keepsName(name.replace(/^\$/, ''), isInPayload(path, policy), null) ? name : this.tags.word(name);
  }

  /** The value at a path in a message's `values`, where an enum is its name and a wide integer is text. */
  value(protocol: string, path: readonly string[], value: PlainScalar): PlainScalar {
    const name = path.findLast((key) => !key.startsWith('[')) ?? '';
    const policy = this.policyOf(protocol);
    const inPayload = isInPayload(path, policy) || this.name(protocol, path) !== path.at(-1);
    if (value === null || (typeof value === 'string' && !inPayload && policy.isEnumName(name, value))) return value;
    const isWide = typeof value === 'string' && policy.isInteger(name) && /^-?\d{1,160}$/.test(value);
    const scalar = isWide ? BigInt(value) : value;
    return policy.keepsValue(name, scalar, inPayload, false) ? value : this.tags.value(scalar);
  }

  private policyOf(protocol: string): Policy {
    return this.policies.get(protocol) ?? this.unknownProtocol;
  }

  /** A head has no fields to make an Info line from. */
  private head(head: MessageHead): MessageHead {
    return Object.assign(copyHead(head), this.headWords(head, null), { info: '' });
  }

  /** Without a protocol, the finding's code names it. */
  private findingOf(protocol: string | undefined, finding: Finding): Finding {
    const { declared } = this.policyOf(protocol ?? finding.kind.code.split('.')[0]);
    return redactFinding(finding, { declared, typesAreShown: this.typesAreShown, tags: this.tags });
  }

  /** The members of a head that may be captured text, apart from Info. */
  private headWords(head: MessageHead, bytes: Uint8Array | null): Partial<MessageHead> {
    const { type, requestType, subtype, streamLabel } = head;
    const policy = this.policyOf(head.protocol);
    return {
      type: this.type(head.protocol, type, bytes),
      requestType: requestType && this.type(head.protocol, requestType, null),
      subtype: subtype?.replace(/\S+/g, (word) => (policy.words.has(word) ? word : this.tags.word(word))) ?? null,
      streamLabel: this.label(streamLabel),
    };
  }

  /** A message's type. Without the bytes that it came with, only a type that was met before can pass. */
  type(protocol: string, type: string, bytes: Uint8Array | null = null): string {
    // The catalog also lists the types of bare values.
    if (this.policyOf(protocol).keepsType(type, bytes) || this.catalog.messageTypes?.includes(type)) return type;
    this.typesAreShown = false;
    return this.tags.word(type);
  }

  private messageFinding(finding: MessageFinding, tree: RedactedTree, policy: Policy): MessageFinding {
    const { field } = finding;
    const target = (finding.target && tree.copyOf(finding.target)) ?? null;
    const shownField = field === null || policy.keepsName(field, false, null) ? field : this.tags.word(field);
    const rules = { declared: policy.declared, typesAreShown: this.typesAreShown, tags: this.tags };
    return { ...redactFinding(finding, rules, shownField), field: shownField, target };
  }

  private label(label: string | null): string | null {
    if (!label) return label;
    const plain = PLAIN_LABEL.exec(label)?.[0] ?? '';
    return plain === label ? label : `${plain} ${this.tags.word(label.slice(plain.length))}`.trim();
  }

  /** Addresses stay, but a host name is text that the client sent. */
  private host(end: StreamSummary['target']): StreamSummary['target'] {
    return !end || IP_ADDRESS.test(end.address) ? end : { address: this.tags.word(end.address), port: end.port };
  }
}

function isInPayload(path: readonly string[], policy: Policy): boolean {
  return path.slice(0, -1).some((key) => policy.holdsPayload(key));
}
