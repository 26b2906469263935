import type { Channel } from '../../../model/channel.js';
import { type Endpoint, endpointText, type Side } from '../../../model/endpoint.js';
import type { InputSink } from '../../sink.js';
import { ownCopy } from '../lines.js';
import { NameMap } from '../name-map.js';
import type { Reading } from '../reading.js';

/** One conversation in a dump. */
export interface Connection {
  /** By side; or, if `fromLocal` is set, the end that wrote the log and then its peer. */
  readonly endpoints?: readonly [Endpoint, Endpoint];
  readonly fromLocal?: boolean;
  readonly label?: string;
  /** Made when its first bytes are passed on. */
  channel?: Channel;
}

/** What a text says of its connection. */
export interface Mention extends Connection {
  /** The way in which it is named, such as `conn`. */
  readonly kind: string;
  readonly key: string;
  /** Where the text names a sender and a receiver: the text without them, since their arrow is no direction mark. */
  readonly rest?: string;
}

/** Python prints an address as a tuple, and tcpdump and tcpflow put a dot before the port. */
const ENDPOINT = String.raw`(?:\(')?(?:(\d{1,3}(?:\.\d{1,3}){3})|\[?((?<=\[)[\da-f:.]{2,45}(?=\])|(?<![\w:])(?=[\da-f:]{0,32}::|(?:\w+:){7})[\da-f:]{2,39}(?=\.\d+(?![.\d])))\]?)(?:[:.]|', )(\d{1,5})\b`;
const ANY_ENDPOINT = new RegExp(String.raw`(?<![\d.])${ENDPOINT}`, 'i');
const TOWARDS = String.raw`[-=]{0,2}>|→|-(?=[\d:a-f])|to=?|(?:dst|dest(?:ination)?)=`;
/** `10.0.0.1:5000 -> 10.0.0.2:9009`, with an arrow either way, or as tcpflow and structured logs have it. */
const PAIR = new RegExp(String.raw`(?<![\d.])${ENDPOINT} ?(?:${TOWARDS}|(<[-=]{0,2}|←)) ?${ENDPOINT}`, 'i');
const endpointField = (names: string): RegExp =>
  new RegExp(String.raw`\b(?:${names})"?[:=] ?"?(?:[\w.-]{0,80}/)?${ENDPOINT}`, 'i');
const LOCAL = endpointField(String.raw`L|laddr|local[\w.]{0,8}`);
const REMOTE = endpointField(String.raw`R|raddr|(?:remote|peer)[\w.]{0,8}`);

/** A value with a digit in it that is no count of bytes. */
const NUMBERED = String.raw`((?=[\w.:[\]-]{0,60}\d)(?:\[[\da-f:.]+\])?[\w.:-]{0,60}\w)\b(?! ?(?:bytes?|b)\b|[.:-]\w)`;
const field = (names: string, flags = 'i', value = NUMBERED): RegExp =>
  new RegExp(`(?<![a-z])(${names})(?:[_.-]?(?:id|addr(?:ess)?|port))?(?:"?=|": ?)"?${value}`, flags);
/** The ways to name a connection without both of its addresses, the surest first. Each gives a kind and a key. */
const NAMES: readonly RegExp[] = [
  field('conn(?:ection)?|cid|sock(?:et)?|fd'),
  /\b(conn(?:ection)?|fd|http-outgoing)(?:[ -]#?|#|: )(\d{1,20})\b(?! ?(?:bytes?|b)\b|[.:]\d)/i,
  // Netty's channels, Traccar's sessions, and the sockets of OpenSSL.
  /\[(id): (0x[\da-f]{8})\b|\[()([tu]?[\da-f]{8}): /i,
  /(?:write to|read from) ()(0x[\da-f]{6,16}) \[/i,
  // An address and its port may be fields of their own, so all of these together are the name.
  field('peer|remote|local|client|[lr]?addr', 'gi'),
  field('session|chan(?:nel)?'),
  field('conn(?:ection)?|peer', 'i', String.raw`(?!true|false|n[ou][nl]|client|server|\w+stream)([a-z][\w.-]{0,60})`),
  /\b(socket|session)[ -]#?(\d{1,20})\b(?! ?(?:bytes?|b)\b)/i,
];
/** Most lines fail this far cheaper test. */
const MAY_NAME = /conn|cid|sock|fd|peer|remote|local|client|addr|session|chan|http-|\[id: |\w{8}: | 0x/i;
/** These name a connection in some logs, and in others a part of one or only who wrote the line. */
const DOUBTFUL_NAMES: readonly RegExp[] = [
  field('remote|client|device|stream', 'i', String.raw`([\w.-]{1,60})`),
  /\b(sock|client|peer|chan(?:nel)?|stream|device)[ -]#?(\d{1,20})\b(?! ?(?:bytes?|b)\b)/i,
  /\b(?:to|from) ()([\w-]{1,60}(?:\.[\w-]{1,60}){1,8}(?::\d+)?)|\[(#?)(\d{1,9})\]|^()([\w.-]{1,60}) +\|/i,
  field('port|host|pid', 'gi'),
];

function endpointOf([ipv4, ipv6, port]: readonly string[]): Endpoint {
  // tcpflow pads each number with zeros.
  return { address: ipv4?.split('.').map(Number).join('.') ?? ownCopy(ipv6.toLowerCase()), port: Number(port) };
}

function keyOf(endpoints: readonly Endpoint[]): string {
  return endpoints.map(endpointText).sort().join();
}

function byPair(text: string): Mention | undefined {
  const pair = PAIR.exec(text);
  if (!pair) return undefined;
  const [left, right] = [endpointOf(pair.slice(1)), endpointOf(pair.slice(5))];
  const endpoints = pair[4] ? ([right, left] as const) : ([left, right] as const);
  return { kind: 'pair', key: keyOf(endpoints), endpoints, rest: text.replace(pair[0], '') };
}

function byEnds(text: string): Mention | undefined {
  const [local, remote] = [LOCAL.exec(text), REMOTE.exec(text)];
  if (!local || !remote) return undefined;
  const endpoints = [endpointOf(local.slice(1)), endpointOf(remote.slice(1))] as const;
  return { kind: 'ends', key: endpoints.map(endpointText).join(), endpoints, fromLocal: true };
}

function byName(text: string, pattern: RegExp): Mention | undefined {
  if (text.search(pattern) < 0) return undefined;
  const matches = pattern.global ? [...text.matchAll(pattern)] : [pattern.exec(text) ?? []];
  const groups = matches.map((match) => match.slice(1).filter((group) => group !== undefined));
  const [[kind]] = groups;
  const values = groups.map(([, value]) => value);
  const key = values.sort().join(' ');
  return { kind: kind.toLowerCase(), key, label: `${kind} ${key}`.trim() };
}

/** All the sure ways in which a text names a connection, the surest first. */
function mentionsIn(text: string): (Mention | undefined)[] {
  const names = MAY_NAME.test(text) ? NAMES.map((pattern) => byName(text, pattern)) : [];
  const address = /\.\d+\.|::|(?::\w+){7}/.test(text) && ANY_ENDPOINT.exec(text);
  if (!address) return names;
  const key = endpointText(endpointOf(address.slice(1)));
  return [byPair(text), byEnds(text), ...names, { kind: 'address', key, label: key }];
}

/** The conversations of a log. */
export class Connections {
  private readonly known: NameMap<string, Connection>;
  /** A log names all its connections in one way. Taking a second way for another connection would split them. */
  private kind: string | undefined;
  private readonly reading: Reading;

  constructor(reading: Reading, sink: Pick<InputSink, 'isOpen'>) {
    this.known = new NameMap(({ channel }) => channel !== undefined && sink.isOpen?.(channel) === true);
    this.reading = reading;
  }

  mentionIn(text: string): Mention | undefined {
    const isUsable = (mention?: Mention): boolean =>
      mention !== undefined && mention.kind === (this.kind ?? mention.kind);
    const sure = mentionsIn(text).find(isUsable);
    if (sure || !this.reading.mayChoose('connection')) return sure;
    const doubtful = DOUBTFUL_NAMES.map((pattern) => byName(text, pattern)).find(isUsable);
    return doubtful && this.reading.isSo('connection', `names such as "${doubtful.label}" were taken for connections`)
      ? doubtful
      : undefined;
  }

  /** `unnamed` is the connection of the bytes so far, which the first name is taken to mean. */
  find(mention: Mention, unnamed: Connection | undefined): Connection {
    const { kind, key, endpoints, fromLocal, label } = mention;
    const isFirst = this.kind === undefined;
    this.kind = kind;
    const known = this.known.get(key);
    if (known) return known;
    const connection = (isFirst && unnamed) || { endpoints, fromLocal, label: label && ownCopy(label) };
    this.known.set(ownCopy(key), connection);
    return connection;
  }

  /** The connection has closed, so that its name may come to mean another. */
  remove({ key }: Mention): Connection | undefined {
    const connection = this.known.get(key);
    this.known.delete(key);
    return connection;
  }
}

/** The side of the sender that a pair of addresses names. */
export function senderSide({ endpoints }: Connection, mention: Mention): Side {
  const sender = mention.endpoints?.[0];
  return endpoints && sender && endpointText(endpoints[1]) === endpointText(sender) ? 1 : 0;
}
