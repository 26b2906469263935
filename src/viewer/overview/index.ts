import type { Viewer } from '../viewer.js';
import { el } from '../widgets/dom.js';
import { roving } from '../widgets/roving.js';
import { causeLines, findingsCard } from './findings.js';
import { gateLines } from './gates.js';
import { latencyCard } from './latency.js';
import { streamsCard } from './streams.js';
import { trafficCard } from './traffic.js';

/** It counts every message of the run, whatever the file has room for or the filter box says. */
export function overview(viewer: Viewer): HTMLElement {
  const cards = [findingsCard, streamsCard, trafficCard, latencyCard].map((create) => roving(create(viewer)));
  const lines = [...gateLines(viewer, false), ...causeLines(viewer), ...gateLines(viewer, true)];
  const verdicts = lines.length > 0 && roving(el('div', 'verdicts', ...lines));
  const element = el('div', 'overview', verdicts, el('div', 'cards', ...cards));
  viewer.showsOverview.follow((isShown) => element.toggleAttribute('hidden', !isShown));
  return element;
}
