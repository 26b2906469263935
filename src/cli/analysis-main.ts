/** Where the analysis starts. It is a bundle of its own, so that a main thread that only supervises need not load it. */
import { isMainThread, workerData } from 'node:worker_threads';
import { analyse, type Request } from './analyse.js';
import { exitAfter } from './exit-status.js';
import { controlFromSupervisor } from './supervisor.js';

/** Does what the request asks for in this thread, and exits. */
export function analyseAndExit(request: Request): Promise<never> {
  return exitAfter((terminal) => analyse(request, terminal, isMainThread ? {} : controlFromSupervisor()));
}

if (!isMainThread) analyseAndExit(workerData);
