import { byteSize, clip } from '../../base/words.js';
import type { Body, DataSource, FieldNode } from '../data/body.js';
import { pathTo } from '../data/fields.js';
import { wholeValue } from '../data/value.js';
import { counted, line, printableLines } from '../text.js';
import type { Viewer } from '../viewer.js';
import { button, el, fill, withAttributes } from '../widgets/dom.js';
import { roving } from '../widgets/roving.js';
import { HexView } from './hex-view.js';

const ALWAYS_SHOWN_SOURCES = 3;
/** A browser takes seconds to lay out more. */
const LONGEST_VALUE = 200_000;

/** The message and what it decompresses to. Of many payloads, only those round the chosen field. */
function sourcesOf({ source, nodes }: Body, field: FieldNode | null): DataSource[] {
  const decodedIn = (fields: readonly FieldNode[]): DataSource[] => fields.flatMap(({ decoded }) => decoded ?? []);
  const all = decodedIn(nodes.filter(({ decoded }) => decoded));
  if (all.length <= ALWAYS_SHOWN_SOURCES) return [source, ...all];
  const near = field ? decodedIn(pathTo(field)) : [];
  return [source, ...(near.length > 0 ? near : all.slice(0, 1))];
}

function valueView(field: FieldNode | null): Node[] {
  if (!field) return [el('p', 'hint', 'Choose a field to see its whole value.')];
  const whole = wholeValue(field);
  const text = el('pre');
  text.textContent = printableLines(clip(whole, LONGEST_VALUE));
  const hints = [
    whole !== field.display && field.display,
    whole === '' && field.value === undefined && 'This field has no value of its own.',
    whole.length > LONGEST_VALUE && `Only the first ${counted(LONGEST_VALUE, 'character')} are shown.`,
  ];
  return [text, ...hints.flatMap((hint) => (hint ? el('p', 'hint', clip(hint, LONGEST_VALUE)) : []))];
}

/** A tab for each source of bytes, and one for the chosen field's value. */
export function bytesPane(viewer: Viewer): HTMLElement {
  const hex = new HexView(viewer);
  const value = el('div', 'scroller whole-value');
  const tabs = roving(withAttributes(el('div', 'tabs'), { role: 'tablist' }));
  let showsValue = false;
  const show = (source: DataSource): void => {
    const field = viewer.field.value;
    const tab = (
      isCurrent: boolean,
      title: string,
      target: DataSource | null,
      name: string,
      size = '',
    ): HTMLElement => {
      const act = (): void => {
        const hadFocus = tabs.contains(document.activeElement);
        showsValue = target === null;
        show(target ?? source);
        if (hadFocus) tabs.querySelector<HTMLElement>('[aria-selected=true]')?.focus();
      };
      const element = button('tab', title, act, name, size && el('small', '', size));
      return withAttributes(element, { role: 'tab', 'aria-selected': String(isCurrent) });
    };
    const body = viewer.opened.value?.body;
    if (!body) return;
    fill(
      tabs,
      ...sourcesOf(body, field).map((each) => {
        const name = each === body.source ? each.name : `Decoded ${line(each.name)}`;
        return tab(each === source && !showsValue, counted(each.length, 'byte'), each, name, byteSize(each.length));
      }),
      tab(showsValue, 'The whole value of the chosen field', null, 'Value'),
    );
    hex.element.hidden = showsValue;
    value.hidden = !showsValue;
    if (showsValue) fill(value, ...valueView(field));
    else hex.show(source);
  };
  viewer.cursor.follow((cursor) => cursor && show(cursor.source));
  return el('section', 'pane bytes', tabs, hex.element, value);
}
