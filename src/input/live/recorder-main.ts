// The recorder process starts here. The build makes one script of it, which source.ts gives to a new Node.
import { Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { FD } from './protocol.js';
import { Recorder } from './recorder.js';

process.title = 'binproto-dissect recorder';

const analysis = new Socket({ fd: FD.analysis });

createInterface({ input: analysis })
  .on('error', () => {})
  .once('line', (plan) => {
    const recorder = new Recorder(JSON.parse(plan), analysis);
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) process.on(signal, () => recorder.signal(signal));
    // Whichever of the two processes fails, even by SIGKILL to the analysis, the command must not outlive it.
    const abandon = (): Promise<void> => recorder.stop().then(() => process.exit(1));
    analysis.on('close', abandon);
    process.on('uncaughtException', (error) => {
      console.error(error);
      abandon();
    });
    recorder.run().then(() => process.exit(0));
  });
