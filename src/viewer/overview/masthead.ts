import type { Severity } from '../../model/finding.js';
import { countChanges, countNewFindings } from '../../query/compare/diff.js';
import { COMPARISON } from '../side/comparison.js';
import { counted, line } from '../text.js';
import { switchTheme } from '../theme.js';
import type { Viewer } from '../viewer.js';
import { button, type Child, el, titled } from '../widgets/dom.js';
import { icon } from '../widgets/icons.js';
import { roving } from '../widgets/roving.js';

const REDACTED = 'Content is shown as its length and a tag, and its bytes as 2a. Filters here see only that.';

function severityPill(viewer: Viewer, severity: Severity, count: number): Child {
  const narrow = (): void => void viewer.narrow(`finding.severity == ${severity}`);
  return (
    count > 0 && button(`pill ${severity}`, `List the ${severity}s`, narrow, icon(severity), counted(count, severity))
  );
}

function comparisonPill(viewer: Viewer): Child {
  const { diff } = viewer.capture.report;
  if (!diff) return null;
  const counts = { change: countChanges(diff), 'new finding': countNewFindings(diff) };
  const parts = Object.entries(counts).flatMap(([noun, count]) => (count > 0 ? counted(count, noun) : []));
  const text = parts.join(', ') || (diff.partial_messages > 0 ? 'not compared in full' : null);
  const show = (): void => viewer.side.set(COMPARISON.title);
  return button(`pill ${text ? 'warning' : ''}`, `Compared with ${line(diff.baseline)}`, show, text ?? 'no change');
}

function gatesPill(viewer: Viewer): Child {
  const { gates } = viewer.capture.report;
  const failed = gates.filter((gate) => !gate.passed).length;
  const kind = failed > 0 ? 'error' : 'passed';
  const text = failed > 0 ? `${counted(failed, 'gate')} failed` : `${counted(gates.length, 'gate')} passed`;
  const show = (): void => viewer.showsOverview.set(true);
  return gates.length > 0 && button(`pill ${kind}`, 'Show the gates', show, icon(kind), text);
}

export function masthead(viewer: Viewer, showHelp: () => void): HTMLElement {
  const { inputs, summary, protocols, filter, isRedacted } = viewer.capture.report;
  const facts = [
    protocols.join(', '),
    counted(summary.messages, 'message'),
    counted(summary.streams, 'stream'),
    summary.packets > 0 && counted(summary.packets, 'packet'),
  ];
  const run = el(
    'div',
    'run',
    titled(el('h1', '', line(inputs.join(', '))), inputs.join(', ')),
    el('span', 'facts', facts.filter(Boolean).join('  ·  ')),
    filter !== null && titled(el('code', 'pill', `-Y ${line(filter)}`), `Only messages that match ${filter}`),
    isRedacted && titled(el('span', 'pill', 'redacted'), REDACTED),
    gatesPill(viewer),
    comparisonPill(viewer),
    severityPill(viewer, 'error', summary.errors),
    severityPill(viewer, 'warning', summary.warnings),
    severityPill(viewer, 'note', summary.notes),
  );
  const theme = button('tool', 'Switch between light and dark', switchTheme, icon('theme'));
  const help = button('tool', 'Keys, and names for filters (?)', showHelp, '?');
  return roving(el('header', '', run, el('span', 'product', 'binproto-dissect'), theme, help));
}
