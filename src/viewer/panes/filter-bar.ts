import { InputError } from '../../base/errors.js';
import { compileFilter, type FieldCatalog, FilterError } from '../../query/filter/index.js';
import { isRow } from '../data/entry.js';
import type { SideView } from '../side/view.js';
import { counted, grouped, line } from '../text.js';
import type { Viewer } from '../viewer.js';
import { button, el, fill, withAttributes } from '../widgets/dom.js';
import { icon, severityIcon } from '../widgets/icons.js';
import { roving } from '../widgets/roving.js';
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
    placeholder: 'Filter, such as finding.severity >= warning || msg.latency_ms > 40',
    autocomplete: 'off',
    autocapitalize: 'off',
    spellcheck: 'false',
  });
  const completion = new Completion(input, catalog, report.protocols);
  const clear = button('tool', 'Clear the filter', () => void viewer.narrow(''), icon('close'));
  const subset = el('code', 'pill subset');
  const mistake = withAttributes(el('div', 'mistake error'), { role: 'alert' });
  const box = el('div', 'filter-box', icon('filter'), subset, input, clear, mistake, completion.element);
  const judge = (): void => {
    box.dataset.validity = validityOf(input.value, catalog);
    clear.hidden = input.value === '' && viewer.scope.value === '';
    mistake.hidden = true;
  };
  input.addEventListener('input', judge);
  input.addEventListener('keydown', (event) => {
    if (event.isComposing) return;
    if (completion.press(event)) event.preventDefault();
    else if (event.key === 'Enter') void viewer.narrow(input.value);
  });
  viewer.scope.follow((scope) => {
    subset.hidden = typeof scope === 'string';
    if (typeof scope !== 'string') fill(subset, line(scope.title));
    judge();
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

function toggles(viewer: Viewer, views: readonly SideView[]): HTMLElement[] {
  const { showsOverview, side } = viewer;
  const toggle = (title: string, key: string, act: () => void): HTMLElement =>
    button('pill', `Show or hide (${key})`, act, title);
  const overview = toggle('Overview', 'o', () => showsOverview.set(!showsOverview.value));
  showsOverview.follow((isOn) => overview.setAttribute('aria-pressed', String(isOn)));
  const others = views.map(({ title, key }) => {
    const element = toggle(title, key, () => viewer.toggleSide(title));
    side.follow((shown) => element.setAttribute('aria-pressed', String(shown === title)));
    return element;
  });
  return [overview, ...others];
}

/** `3 of 34 messages, 1 other finding`. */
function describeCount({ capture, scope, shown }: Viewer): string {
  const messages = shown.value.filter(isRow).length;
  const others = shown.value.length - messages;
  const part = scope.value ? `${grouped(messages)} of ` : '';
  return `${part}${counted(capture.rows.length, 'message')}${others > 0 ? `, ${counted(others, 'other finding')}` : ''}`;
}

export function filterBar(viewer: Viewer, views: readonly SideView[]): HTMLElement {
  const count = withAttributes(el('span', 'count'), { role: 'status' });
  viewer.progress.follow((share) => {
    fill(count, share === null ? describeCount(viewer) : `Searching… ${Math.floor(share * 100)}%`);
    count.ariaBusy = String(share !== null);
  });
  const stepper = el(
    'span',
    'stepper',
    'Finding',
    button('tool', 'Previous finding (p)', () => viewer.stepToFinding(-1), icon('up')),
    button('tool', 'Next finding (n)', () => viewer.stepToFinding(1), icon('down')),
  );
  return el(
    'div',
    'filter-bar',
    filterBox(viewer),
    roving(el('div', 'controls', count, stepper, ...toggles(viewer, views))),
  );
}
