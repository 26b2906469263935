import { likelyClient, type Stream } from '../../model/stream.js';

/** So many streams are searched for a length field: of each server port, and in all. */
const SEARCHES_PER_PORT = 3;
const SEARCHES = 48;
/** The first so many undecoded streams are diagnosed, and after them one in so many. */
const DIAGNOSES = 256;

/** Bounds the work that a run spends on explaining the streams that it does not decode. */
export class UndecodedEffort {
  private readonly searchesByPort = new Map<number, number>();
  private searches = 0;
  private diagnoses = 0;

  maySeekLengthField(stream: Stream): boolean {
    const port = stream.endpoints?.[1 - (stream.client ?? likelyClient(stream))].port ?? 0;
    const count = this.searchesByPort.get(port) ?? 0;
    if (count >= SEARCHES_PER_PORT || this.searches >= SEARCHES) return false;
    this.searchesByPort.set(port, count + 1);
    this.searches++;
    return true;
  }

  mayDiagnose(): boolean {
    return ++this.diagnoses <= DIAGNOSES || this.diagnoses % DIAGNOSES === 0;
  }
}
