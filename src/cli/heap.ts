/** A short run is spared the change, because changing a V8 flag invalidates Node's code cache. */
const AFTER_MILLISECONDS = 100;

/** V8 lets garbage grow to three times the live heap, which with many open streams is hundreds of megabytes. */
export function keepHeapSmall(): void {
  const limitGrowth = (): void => process.getBuiltinModule('node:v8').setFlagsFromString('--heap-growing-percent=25');
  setTimeout(limitGrowth, AFTER_MILLISECONDS).unref();
}
