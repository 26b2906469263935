import type { ByteRun } from '../model/channel.js';
import { ChannelStreams } from './channel-streams.js';

/** @deprecated Use ChannelStreams. */
export class DumpStreams extends ChannelStreams {
  push(run: ByteRun): void {
    this.run(run);
  }
}
