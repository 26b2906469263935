import type { Listener } from '../../model/listener.js';

/** Sums up the results of a run in bounded memory. It reads no field tree and no info. */
export interface Collector<Result> extends Partial<Listener> {
  /** Call it once, at the end. */
  result(): Result;
}
