import { isRow } from '../data/entry.js';
import { pathTo } from '../data/fields.js';
import { filterOn } from '../data/filter-text.js';
import { filterable } from '../data/search.js';
import { wholeValue } from '../data/value.js';
import { line } from '../text.js';
import type { Viewer } from '../viewer.js';
import { button, el, fill } from '../widgets/dom.js';
import { roving } from '../widgets/roving.js';

/** Under the tree: where the chosen field lies, and what can be done with it. */
export function fieldBar(viewer: Viewer): HTMLElement {
  const bar = roving(el('div', 'field-bar'));
  viewer.field.follow((field) => {
    const { entry, body } = viewer.opened.value ?? {};
    if (!field || !body || !isRow(entry)) return void fill(bar, el('span', 'path', 'Choose a field, or click a byte.'));
    const narrow = async (): Promise<void> => {
      const filter = filterOn(field, filterable(entry, body), viewer.capture.catalog);
      if (!filter) return viewer.tell('No filter names this field.');
      await viewer.narrow(filter.text);
      if (filter.caveat) viewer.tell(filter.caveat);
    };
    const copy = async (): Promise<void> => {
      try {
        await navigator.clipboard.writeText(wholeValue(field));
        fill(copier, 'Copied');
      } catch {
        viewer.tell('The browser does not let this page copy. Select the text under Value instead.');
      }
    };
    const copier = button('link', 'Copy the value, as far as this file holds it (Ctrl+C)', copy, 'Copy value');
    const path = [entry.protocol, ...pathTo(field).map(({ name }) => name)].join(' › ');
    fill(
      bar,
      el('span', 'path', line(path)),
      copier,
      button('link', 'Show the messages that have this field and value', narrow, 'Filter on this'),
    );
  });
  return bar;
}
