import { InputError } from '../../base/errors.js';
import { compileFilter, type FieldCatalog, FilterError } from '../../query/filter/index.js';
import type { Signal } from '../signal.js';
import { counted, grouped } from '../text.js';
import type { Viewer } from '../viewer.js';
import { button, el, fill, withAttributes } from '../widgets/dom.js';
import { icon, severityIcon } from '../widgets/icons.js';
import { Completion } from './completion.js';

function validityOf(text: string, catalog: FieldCatalog): string {
  try {
    compileFilter(text, catalog);
    return text.trim() ? 'valid' : '';
  } catch (error) {
    if (error instanceof InputError) return 'invalid';
    throw error;
  }
}

function filterBox(viewer: Viewer): HTMLElement {
  const { catalog, report } = viewer.capture;
  const input = withAttributes(el('input'), {
    id: 'filter',
    'aria-label': 'Display filter',
    placeholder: 'Display filter, as for -Y: finding.severity >= warning || msg.latency_ms > 40',
    autocomplete: 'off',
    autocapitalize: 'off',
    spellcheck: 'false',
  });
  const completion = new Completion(input, catalog, report.protocols);
  const clear = button('tool', 'Clear the filter', () => void viewer.narrow(''), icon('close'));
  const mistake = withAttributes(el('div', 'mistake error'), { role: 'alert' });
  const box = el('div', 'filter-box', icon('filter'), input, clear, mistake, completion.element);
  const judge = (): void => {
    box.dataset.validity = validityOf(input.value, catalog);
    clear.hidden = input.value === '' && viewer.filter.value === '';
    mistake.hidden = true;
  };
  input.addEventListener('input', judge);
  input.addEventListener('keydown', (event) => {
    if (event.isComposing) return;
    if (completion.press(event.key)) event.preventDefault();
    else if (event.key === 'Enter') void viewer.narrow(input.value);
  });
  viewer.attempt.follow(({ text, error }) => {
    if (input.value !== text) input.value = text;
    judge();
    if (!error) return;
    const isPlaced = error instanceof FilterError;
    fill(mistake, severityIcon('error'), isPlaced ? `Column ${error.column}: ${error.reason}` : error.message);
    mistake.hidden = false;
    box.dataset.validity = 'invalid';
    const place = isPlaced ? [...text].slice(0, error.column - 1).join('').length : text.length;
    input.setSelectionRange(place, place);
  });
  return box;
}

function toggle(name: string, key: string, signal: Signal<boolean>): HTMLElement {
  const element = button('pill', `Show or hide (${key})`, () => signal.set(!signal.value), name);
  signal.follow((isOn) => element.setAttribute('aria-pressed', String(isOn)));
  return element;
}

export function filterBar(viewer: Viewer): HTMLElement {
  const count = withAttributes(el('span', 'count'), { role: 'status' });
  const all = viewer.capture.rows.length;
  viewer.progress.follow((share) => {
    const part = viewer.filter.value ? `${grouped(viewer.shown.value.length)} of ` : '';
    fill(count, share === null ? part + counted(all, 'message') : `Searching… ${Math.floor(share * 100)}%`);
    count.ariaBusy = String(share !== null);
  });
  return el(
    'div',
    'filter-bar',
    filterBox(viewer),
    count,
    el(
      'span',
      'stepper',
      'Finding',
      button('tool', 'Previous finding (p)', () => viewer.stepToFinding(-1), icon('up')),
      button('tool', 'Next finding (n)', () => viewer.stepToFinding(1), icon('down')),
    ),
    toggle('Overview', 'o', viewer.showsOverview),
    toggle('Sequence', 's', viewer.showsSequence),
  );
}
