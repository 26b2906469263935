import { pathTo } from '../data/fields.js';
import { filterOn } from '../data/filter-text.js';
import { filterable } from '../data/search.js';
import { line, wholeValue } from '../text.js';
import type { Viewer } from '../viewer.js';
import { button, el, fill } from '../widgets/dom.js';

/** Under the tree: where the chosen field lies, and what can be done with it. */
export function fieldBar(viewer: Viewer): HTMLElement {
  const bar = el('div', 'field-bar');
  viewer.field.follow((field) => {
    const opened = viewer.opened.value;
    if (!field || !opened) return void fill(bar, el('span', 'path', 'Choose a field, or click a byte.'));
    const narrow = (): void => {
      const text = filterOn(field, filterable(opened.row, opened.body), viewer.capture.catalog);
      if (text) void viewer.narrow(text);
      else viewer.tell('No filter names this field.');
    };
    const copy = async (): Promise<void> => {
      try {
        await navigator.clipboard.writeText(wholeValue(field));
        fill(copier, 'Copied');
      } catch {
        viewer.tell('The browser does not let this page copy. Select the text under Value instead.');
      }
    };
    const copier = button('link', 'Copy the value, as far as this file holds it', copy, 'Copy value');
    const path = [opened.row.protocol, ...pathTo(field).map(({ name }) => name)].join(' › ');
    fill(
      bar,
      el('span', 'path', line(path)),
      (field.value !== undefined || field.display !== undefined) && copier,
      button('link', 'Show the messages that have this field and value', narrow, 'Filter on this'),
    );
  });
  return bar;
}
