import { hadReceived, millisecondsBetween, type Stamp, type Time } from '../../model/time.js';

/** After so long with no message either way, no request is taken to be open. */
const SILENCE_MS = 1000;

/** `response` is a request's last, and `part` one that promises more. A `gap` may have held any responses. */
type Event = 'unknown' | 'request' | 'part' | 'response' | 'gap';

/**
 * Watches how one side's requests and the other's responses take turns, to tell when no request is open although some
 * were not seen. The more a stream is known to pipeline, the more evidence that takes.
 */
export class TurnTaking {
  /** At least so many requests are open. */
  private owed = 0;
  private last: Event = 'unknown';
  /**
   * When the last message came, and where it lay. As objects they would add to every idle stream. The seconds are null
   * if it had no time, and undefined before the first message.
   */
  private lastSeconds: number | null | undefined = undefined;
  private lastNanoseconds = 0;
  private lastOffset: number | undefined = undefined;
  /** How often in a row a request has found the line quiet, with no response too many since. */
  private quietTurns = 0;
  /** Several requests have been open at once. */
  private pipelines = false;
  /** New requests replace the answered ones, so that the line is never quiet although it looks so after a loss. */
  private keepsBusy = false;

  /**
   * Takes note of a request, and returns whether none was open before it. `isPlaced`: the open requests are known.
   * `inputStart` counts as the last activity of a stream that has had none.
   */
  noteRequest(stamp: Stamp, responderIsIdle: boolean, isPlaced: boolean, inputStart: Time | null): boolean {
    const { owed, last, lastSeconds, lastNanoseconds, lastOffset } = this;
    this.owed++;
    this.noteMessage('request', stamp);
    this.pipelines ||= owed > 0;
    if (isPlaced) {
      this.keepsBusy = owed > 0 && (this.keepsBusy || last === 'response');
      return owed === 0;
    }
    if (owed > 0 || last === 'part' || !responderIsIdle) return false;
    const isFirst = lastSeconds === undefined;
    const since = isFirst ? inputStart : lastSeconds !== null && { seconds: lastSeconds, nanoseconds: lastNanoseconds };
    const followsAnswer =
      last === 'gap' || (last === 'response' && hadReceived(stamp, { offset: lastOffset }) !== false);
    if (since && stamp.time && millisecondsBetween(since, stamp.time) >= SILENCE_MS) return followsAnswer || isFirst;
    return followsAnswer && !this.keepsBusy && ++this.quietTurns >= (this.pipelines ? 2 : 1);
  }

  noteResponse(stamp: Stamp, more: boolean): void {
    if (this.owed === 0) {
      this.pipelines ||= this.last === 'response' || this.quietTurns > 0;
      this.quietTurns = 0;
    }
    // A response that was sent before the request arrived answers one that was not seen.
    const crossed = this.last === 'request' && this.owed === 1 && predates(stamp, { offset: this.lastOffset });
    if (crossed) this.pipelines = true;
    else if (!more && this.owed > 0) this.owed--;
    this.noteMessage(more ? 'part' : 'response', stamp);
  }

  noteLostRequests(): void {
    this.last = 'unknown';
    this.quietTurns = 0;
  }

  noteLostResponses(): void {
    if (this.last !== 'unknown') this.last = 'gap';
    this.owed = this.quietTurns = 0;
  }

  /** A response has shown that the line was not quiet when it seemed to be. */
  noteMisjudgment(): void {
    this.pipelines = true;
    this.quietTurns = 0;
  }

  private noteMessage(event: Event, { time, offset }: Stamp): void {
    this.last = event;
    this.lastSeconds = time ? time.seconds : null;
    this.lastNanoseconds = time ? time.nanoseconds : 0;
    this.lastOffset = offset;
  }
}

/** Whether TCP's numbers prove that the response was sent before the request arrived. */
export function predates(response: Stamp, request: Pick<Stamp, 'offset'>): boolean {
  // Some tools write captures in which nothing is ever acknowledged, and those prove nothing.
  return hadReceived(response, request) === false && response.acknowledged !== 0;
}
