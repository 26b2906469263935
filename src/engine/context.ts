import { LIMITS } from '../base/limits.js';
import type { Wanted } from '../kit/tree-builder.js';
import type { Listener } from '../model/listener.js';
import type { Time } from '../model/time.js';
import type { Registry } from './registry.js';

/** What the outputs and filters will read of each message. The rest is not built. */
export interface Needs {
  readonly fields: Wanted;
  readonly info: boolean;
  readonly objects: boolean;
}

/** What all streams of one run share. */
export class Context {
  readonly registry: Registry;
  readonly listener: Listener;
  needs: Needs;
  readonly messageLimit: number;
  /** The time of the first packet. */
  origin: Time | null = null;
  messages = 0;
  openRequests = 0;
  /** In unfinished messages. */
  bufferedBytes = 0;
  /** How many more bytes may be tried one by one on streams of no known protocol. It grows with the input. */
  searchAllowance = 1_000_000;
  /** Streams that hold a complete message back in the hope of learning more. */
  readonly waiting: Set<{ stopWaiting(): void }> = new Set();

  constructor(registry: Registry, listener: Listener, needs: Needs, messageLimit: number) {
    this.registry = registry;
    this.listener = listener;
    this.needs = needs;
    this.messageLimit = messageLimit;
  }

  /** What the unfinished messages of all streams may take together. */
  get bufferLimit(): number {
    return 2 * Math.max(this.messageLimit, LIMITS.messageBytes);
  }

  /** For a live input that has fallen quiet. */
  stopWaiting(): void {
    const streams = [...this.waiting];
    this.waiting.clear();
    for (const stream of streams) stream.stopWaiting();
  }
}
