import { isMainThread } from 'node:worker_threads';

const EVERY_MILLISECONDS = 100;
/** The share of garbage is cut further only for a large heap, because that makes collections much more frequent. */
const LARGE_HEAP_BYTES = 200e6;
const GARBAGE_PERCENT = { usual: 25, large: 6 } as const;

/** V8 lets garbage grow to three times the live heap, which with many open streams is hundreds of megabytes. */
export function keepHeapSmall(): void {
  let percent = 0;
  const limitGrowth = (): void => {
    const v8 = process.getBuiltinModule('node:v8');
    const wanted = GARBAGE_PERCENT[v8.getHeapStatistics().used_heap_size > LARGE_HEAP_BYTES ? 'large' : 'usual'];
    // After a burst of new connections, V8 would make the short-lived objects of all later messages in the old heap.
    if (percent === 0) v8.setFlagsFromString('--no-allocation-site-pretenuring');
    if (wanted !== percent) v8.setFlagsFromString(`--heap-growing-percent=${wanted}`);
    percent = wanted;
  };
  // A brief run is spared the change, because changing a V8 flag invalidates Node's code cache. A longer one is in a
  // worker, whose first piece of input keeps the timer waiting until V8 has made its choices.
  if (!isMainThread) limitGrowth();
  setInterval(limitGrowth, EVERY_MILLISECONDS).unref();
}
