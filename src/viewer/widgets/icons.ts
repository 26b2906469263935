import type { Severity } from '../../model/finding.js';
import { withAttributes } from './dom.js';

const CIRCLE = 'M8 1a7 7 0 1 0 0 14A7 7 0 0 0 8 1z';

/** Strokes on a grid of 16, and for some a solid shape behind them. Each severity has a shape of its own. */
const ICONS = {
  error: ['M5.6 5.6l4.8 4.8M10.4 5.6l-4.8 4.8', 'M5 1h6l4 4v6l-4 4H5l-4-4V5z'],
  warning: ['M8 6.2v3.4M8 12.1v.1', 'M8 .8l7.8 13.8H.2z'],
  note: ['M8 7.4v4M8 4.7v.1', CIRCLE],
  passed: ['M4.9 8.2l2.2 2.2 4-4.6', CIRCLE],
  bulb: ['M6.2 14h3.6M6 11.5c0-2-2.2-2.7-2.2-5.4a4.2 4.2 0 0 1 8.4 0c0 2.7-2.2 3.4-2.2 5.4z'],
  swap: ['M2 5h11l-3-3M14 11H3l3 3'],
  clock: ['M8 1.8a6.2 6.2 0 1 0 0 12.4A6.2 6.2 0 0 0 8 1.8zM8 4.5V8l2.5 1.5'],
  filter: ['M2 3h12L9.5 8.5V13l-3-1.5v-3z'],
  close: ['M4 4l8 8M12 4l-8 8'],
  up: ['M4 10l4-4 4 4'],
  down: ['M4 6l4 4 4-4'],
  right: ['M6 4l4 4-4 4'],
  theme: ['M6.5 2.2a6 6 0 1 0 7.3 7.3 5 5 0 0 1-7.3-7.3z'],
} satisfies Record<string, readonly string[]>;

function svg(tag: string, attributes: Readonly<Record<string, string>>): Element {
  return withAttributes(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes);
}

export function icon(name: keyof typeof ICONS): Element {
  const [strokes, solid] = ICONS[name];
  const image = svg('svg', { class: `icon ${name}`, viewBox: '0 0 16 16', 'aria-hidden': 'true' });
  if (solid) image.append(svg('path', { class: 'solid', d: solid }));
  image.append(svg('path', { class: 'strokes', d: strokes }));
  return image;
}

export function severityIcon(severity: Severity): Element {
  return withAttributes(icon(severity), { role: 'img', 'aria-hidden': 'false', 'aria-label': severity });
}
