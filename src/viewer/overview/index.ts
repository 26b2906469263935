import type { Viewer } from '../viewer.js';
import { el } from '../widgets/dom.js';
import { findingsCard } from './findings.js';
import { gatesStrip } from './gates.js';
import { latencyCard } from './latency.js';
import { streamsCard } from './streams.js';
import { trafficCard } from './traffic.js';

/** It counts every message of the run, whatever the file has room for or the filter box says. */
export function overview(viewer: Viewer): HTMLElement {
  const cards = [findingsCard, streamsCard, trafficCard, latencyCard].map((create) => create(viewer));
  const element = el('div', 'overview', gatesStrip(viewer), el('div', 'cards', ...cards));
  viewer.showsOverview.follow((isShown) => element.toggleAttribute('hidden', !isShown));
  return element;
}
