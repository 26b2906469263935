import type { Endpoint, Peer } from './endpoint.js';
import type { Time, Timing } from './time.js';

export type Role = 'request' | 'response' | 'oneway';

/** What is said of a message, without its content. Every other shape of a message derives from this one. */
export interface MessageHead {
  /** From 1, in the order completed. */
  readonly number: number;
  readonly packet: number | null;
  readonly time: Time | null;
  /** Seconds since the first packet. */
  readonly relativeTime: number | null;
  readonly stream: number;
  /** What a dump calls the stream. */
  readonly streamLabel: string | null;
  readonly source: Endpoint | null;
  readonly destination: Endpoint | null;
  readonly from: Peer;
  /** In this direction's byte stream. */
  readonly offset: number;
  readonly length: number;
  readonly protocol: string;
  readonly type: string;
  /** What a request asks for within its type. A response has its request's. */
  readonly subtype: string | null;
  readonly role: Role;
  readonly responseTo: number | null;
  /** The type of the request that it answers. */
  readonly requestType: string | null;
  readonly latencyMs: number | null;
  /** Null unless it is a paired response, and the input has times. */
  readonly timing: Timing | null;
  /** Whether it is the first response to its request, and the last. Both are false unless it is a paired response. */
  readonly isFirstResponse: boolean;
  readonly isLastResponse: boolean;
  /** May hold any captured character. */
  readonly info: string;
}

/** The head alone, which may be kept. */
export function copyHead(head: MessageHead): MessageHead {
  return {
    number: head.number,
    packet: head.packet,
    time: head.time,
    relativeTime: head.relativeTime,
    stream: head.stream,
    streamLabel: head.streamLabel,
    source: head.source,
    destination: head.destination,
    from: head.from,
    offset: head.offset,
    length: head.length,
    protocol: head.protocol,
    type: head.type,
    subtype: head.subtype,
    role: head.role,
    responseTo: head.responseTo,
    requestType: head.requestType,
    latencyMs: head.latencyMs,
    timing: head.timing,
    isFirstResponse: head.isFirstResponse,
    isLastResponse: head.isLastResponse,
    info: head.info,
  };
}
