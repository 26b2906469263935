import type { Severity } from '../../model/finding.js';
import { counted, line } from '../text.js';
import type { Viewer } from '../viewer.js';
import { button, type Child, el, titled } from '../widgets/dom.js';
import { icon } from '../widgets/icons.js';

function switchTheme(): void {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme ? dataset.theme === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
  dataset.theme = isDark ? 'light' : 'dark';
}

function severityPill(viewer: Viewer, severity: Severity, count: number): Child {
  const narrow = (): void => {
    if (viewer.capture.rows.some(({ findings }) => findings.some(({ kind }) => kind.severity === severity)))
      return void viewer.narrow(`finding.severity == ${severity}`);
    viewer.showsOverview.set(true);
    viewer.tell(`No ${severity} is on a message: see Findings for those on streams.`);
  };
  const title = `List the messages with ${severity}s`;
  return count > 0 && button(`pill ${severity}`, title, narrow, icon(severity), counted(count, severity));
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
  const { inputs, summary, protocols, filter } = viewer.capture.report;
  const facts = [
    protocols.join(', '),
    counted(summary.messages, 'message'),
    counted(summary.streams, 'stream'),
    summary.packets > 0 && counted(summary.packets, 'packet'),
  ];
  return el(
    'header',
    '',
    titled(el('h1', '', line(inputs.join(', '))), inputs.join(', ')),
    el('span', 'facts', facts.filter(Boolean).join('  ·  ')),
    filter !== null && titled(el('code', 'pill', `-Y ${line(filter)}`), `Only messages that match ${filter}`),
    gatesPill(viewer),
    severityPill(viewer, 'error', summary.errors),
    severityPill(viewer, 'warning', summary.warnings),
    severityPill(viewer, 'note', summary.notes),
    el('span', 'product', 'binproto-dissect'),
    button('tool', 'Switch between light and dark', switchTheme, icon('theme')),
    button('tool', 'Keys (?)', showHelp, '?'),
  );
}
