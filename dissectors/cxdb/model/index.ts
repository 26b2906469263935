/**
 * A model of the server, across connections. It judges only what the capture proves: writers may be unseen, contexts
 * may be older than the capture, replies may cross, and the server may restart empty.
 */
import type {
  Diagnosis,
  TrackedMessage,
  TrackedRequest,
  TrackedStream,
  Tracker,
  TrackerSetup,
  TrackerStatistic,
} from '../../../src/kit/index.js';
import { Transcript } from '../contexts/transcript.js';
import { type Facts, type HeadReply, type ListReply, type Reply, Request } from '../facts.js';
import { INCONSISTENT_REPLY, MISSING_BLOB, PAYLOAD_MISMATCH, RESTART_ASSUMED } from '../findings.js';
import { Client } from './client.js';
import { contradictionIn } from './contradictions.js';
import { faultIn } from './echoes.js';
import { checkKey, checkRetries, isDeduplicated, noteAttempt } from './idempotency.js';
import { appendedTurn, learnAppend, learnCreation, learnHead, learnList } from './learn.js';
import { checkPlacement, checkUnaccounted } from './placement.js';
import { explainDrop } from './references.js';
import { Servers } from './servers.js';
import { type Exchange, isSameRun, type Sighting, secondsOf } from './sighting.js';
import { missingBlobsBelow } from './trees.js';

export interface StreamState {
  client: Client | null;
}

type Message = TrackedMessage<StreamState, Facts>;
type Stream = TrackedStream<StreamState>;

export class Model implements Tracker<StreamState, Facts> {
  private readonly servers: Servers;
  private readonly transcript: Transcript | null;
  private clients = 0;
  /** A reply was captured before its request, as with two taps. Then the capture's order proves nothing across streams. */
  private isDisordered = false;

  constructor({ charge, statistics }: TrackerSetup<unknown>) {
    this.servers = new Servers(charge);
    this.transcript = statistics.has('contexts') ? new Transcript() : null;
  }

  message(message: Message): void {
    const { facts, stream } = message;
    if (!facts) return;
    // A dump without addresses may hold one connection after another.
    if (message.type === 'HELLO' && message.role === 'request' && stream.server === null) this.streamEnded(stream);
    const client = this.clientOf(stream);
    if (facts instanceof Request) this.request(client, message, facts);
    else if (message.isSound) this.reply(client, message, facts);
    this.servers.count(client.store);
  }

  loss(stream: Stream): void {
    this.clientOf(stream).noteLoss();
  }

  explainDrop({ facts, number }: TrackedRequest<Facts>, stream: Stream): Diagnosis | undefined {
    this.transcript?.refused(number);
    return facts instanceof Request ? explainDrop(this.clientOf(stream).store, facts) : undefined;
  }

  streamEnded({ state }: Stream): void {
    if (state.client) this.servers.leave(state.client.store);
    state.client = null;
  }

  forget(bytes: number): void {
    this.servers.forget(bytes);
  }

  statistic(): TrackerStatistic {
    return (this.transcript as Transcript).result();
  }

  private clientOf(stream: Stream): Client {
    let { client } = stream.state;
    if (client === null) {
      client = stream.state.client = new Client(this.servers.join(addressOf(stream)), this.clients++);
      if (!stream.seenFromStart) client.noteLoss();
    } else if (client.store.isForgotten) this.rejoin(client);
    return client;
  }

  private rejoin(client: Client): void {
    this.servers.leave(client.store);
    client.moveTo(this.servers.join(client.store.address));
  }

  private request(client: Client, message: Message, request: Request): void {
    const { store } = client;
    const { append, hash, type } = request;
    client.noteRequestId(request.id);
    client.unused.request(message, request);
    // These wait for the tracker, so that the engine does not seek a mistake of framing behind them.
    for (const misfit of append?.misfits ?? []) message.report(PAYLOAD_MISMATCH, misfit, { field: 'payload_bytes' });
    if (append?.key) noteAttempt(store, request, message.number);
    if (type === 'PUT_BLOB' && hash) {
      store.addBlob(hash, null);
      if (request.entries) store.addTree(hash, request.entries);
      request.entries = null;
    }
    const root = type === 'ATTACH_FS' ? hash : append?.root;
    const missing = root && missingBlobsBelow(store, root);
    if (missing) message.report(MISSING_BLOB, missing, { field: 'fs_root_hash' });
    if (type === 'APPEND_TURN') this.transcript?.sent(store, request, message);
  }

  private reply(client: Client, message: Message, reply: Reply): void {
    const { request: requestMessage } = message;
    const request = client.hasDoubtfulPairs ? null : requestMessage?.facts;
    if (reply.kind === 'error') {
      if (requestMessage) this.transcript?.refused(requestMessage.number);
      return;
    }
    const isPaired = request instanceof Request && request.type === message.type;
    const fault = faultIn(reply, isPaired ? request : null);
    if (fault) message.report(INCONSISTENT_REPLY, fault.text, { field: fault.field });
    if (fault || !isPaired || !requestMessage) return;
    const seen = this.sighting(client, message, requestMessage);
    const exchange = { request, reply, seen, requestMessage, replyMessage: message };
    if (reply.kind === 'head' && isDeduplicated(client.store, exchange as Exchange<HeadReply>)) return;
    if (this.fits(client, exchange)) this.learn(client, exchange);
  }

  private sighting({ connection }: Client, reply: Message, request: TrackedRequest<Facts>): Sighting {
    this.isDisordered ||= placeOf(reply) < placeOf(request);
    // A log may be pasted together from several runs, so its times order only connections that it shows opening.
    const isOrdered =
      !this.isDisordered && (reply.packet !== null || (reply.stream.server !== null && reply.stream.seenFromStart));
    const at = isOrdered ? placeOf(reply) : Number.NaN;
    const requestAt = isOrdered ? placeOf(request) : Number.NaN;
    if (connection.firstReplyAt === 0) connection.firstReplyAt = at;
    connection.lastAnsweredAt = requestAt;
    return {
      connection,
      number: reply.number,
      at,
      requestNumber: request.number,
      requestAt,
      seconds: secondsOf(request),
    };
  }

  /** A contradiction is a fault only if no restart can explain it. Otherwise the connection goes on in a newer store. */
  private fits(client: Client, exchange: Exchange): boolean {
    for (;;) {
      const contradiction = contradictionIn(client.store, exchange, client);
      if (contradiction === null) return true;
      const { text, field, earlier } = contradiction;
      if (isSameRun(earlier, exchange.seen)) {
        exchange.replyMessage.report(INCONSISTENT_REPLY, text, { field });
        contradiction.drop();
        client.lastTurn = client.lastContext = null;
        return false;
      }
      if (this.servers.isLatest(client.store)) {
        exchange.replyMessage.report(RESTART_ASSUMED, `the server seems to have restarted: ${text}`, { field });
        this.servers.restart(client.store);
      }
      this.rejoin(client);
    }
  }

  private learn(client: Client, exchange: Exchange): void {
    const { store } = client;
    const { request, reply, seen } = exchange;
    switch (reply.kind) {
      case 'head':
        this.learnHead(client, exchange as Exchange<HeadReply>);
        break;
      case 'list':
        learnList(store, exchange as Exchange<ListReply>, client);
        checkRetries(store, exchange as Exchange<ListReply>);
        this.transcript?.listed(store, exchange as Exchange<ListReply>);
        break;
      case 'hello':
        client.noteNewId(reply.session, store.lastSession);
        if (store.lastSession === null || reply.session > store.lastSession.id)
          store.lastSession = { id: reply.session, seen };
        client.unused.hello(exchange, reply.isInSpecLayout);
        break;
      default:
        if (request.hash) store.addBlob(request.hash, seen);
    }
  }

  private learnHead(client: Client, exchange: Exchange<HeadReply>): void {
    const { store } = client;
    const { request, reply } = exchange;
    if (request.type === 'GET_HEAD') {
      learnHead(store, exchange, client);
      this.transcript?.headShown(store, reply);
    } else if (request.type === 'APPEND_TURN') {
      client.noteNewTurn(reply.turn);
      const isPhantom = request.turn ? checkPlacement(store, exchange, request.turn) : false;
      const turn = appendedTurn(store, exchange);
      const repeated = request.append?.key ? checkKey(store, exchange, request.append.key, turn) : null;
      learnAppend(store, reply.context, turn).isPhantom ||= isPhantom;
      client.lastTurn = turn;
      client.unused.append(exchange);
      this.transcript?.appended(store, exchange, turn.parent, repeated?.id ?? null);
    } else {
      client.noteNewId(reply.context, store.lastContext);
      client.lastContext = learnCreation(store, exchange, client);
      if (store.unaccounted.length > 0) checkUnaccounted(store, client.lastContext);
      this.transcript?.created(store, exchange);
    }
  }
}

function addressOf({ server, target }: Stream): string {
  const { address, port } = target ?? server ?? { address: null, port: null };
  if (address === null) return '';
  return address.includes(':') ? `[${address}]:${port}` : `${address}:${port}`;
}

/** An input has packets, or times, or neither. */
function placeOf(message: TrackedRequest<Facts>): number {
  return message.packet ?? secondsOf(message);
}
