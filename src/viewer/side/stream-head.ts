import type { Capture } from '../data/capture.js';
import { streamFacts } from '../text.js';
import { el, fill } from '../widgets/dom.js';

/** What heads a view of one stream: its number, its two ends, and what is known of the connection. */
export class StreamHead {
  readonly heading = el('h2');
  readonly element = el('div', 'stream-head');

  show(capture: Capture, stream: number | null): void {
    const record = capture.streamRecord(stream);
    fill(
      this.heading,
      stream === null ? 'No stream' : `Stream ${stream}${record?.protocol ? ` · ${record.protocol}` : ''}`,
    );
    fill(
      this.element,
      el(
        'div',
        'ends',
        el('span', 'from-client', el('b', 'peer', 'client'), ` ${record?.client ?? ''}`),
        el('span', 'from-server', `${record?.server ?? ''} `, el('b', 'peer', 'server')),
      ),
      record && el('p', '', streamFacts(record).join(' · ')),
    );
  }
}
