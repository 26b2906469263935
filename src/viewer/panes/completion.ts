import { type FieldCatalog, type ListedField, listFields } from '../../query/filter/index.js';
import { line } from '../text.js';
import { el, fill, withAttributes } from '../widgets/dom.js';

const MOST_OFFERS = 10;
const PREFIX = /^(?:request|first)\./;

/** Offers the names of fields for the word before the caret. */
export class Completion {
  readonly element = withAttributes(el('div', 'offers'), { role: 'listbox', id: 'offers', hidden: '' });
  private offers: readonly ListedField[] = [];
  private current = -1;
  private readonly fields: readonly ListedField[];
  private readonly input: HTMLInputElement;

  /** Names of the protocols that the file holds come before those of the others. */
  constructor(input: HTMLInputElement, catalog: FieldCatalog, present: readonly string[]) {
    const protocols = catalog.protocols.toSorted((a, b) => Number(present.includes(b)) - Number(present.includes(a)));
    this.fields = listFields({ ...catalog, protocols });
    this.input = input;
    withAttributes(input, { role: 'combobox', 'aria-controls': 'offers', 'aria-autocomplete': 'list' });
    input.addEventListener('input', () => this.offer(this.matches()));
    for (const event of ['blur', 'pointerdown']) input.addEventListener(event, () => this.offer([]));
  }

  /** Says whether it took the key. */
  press({ key, shiftKey }: KeyboardEvent): boolean {
    const { offers, current } = this;
    if (offers.length === 0) return false;
    if (key === 'ArrowDown') this.offer(offers, (current + 1) % offers.length);
    else if (key === 'ArrowUp') this.offer(offers, (current <= 0 ? offers.length : current) - 1);
    else if ((key === 'Tab' && !shiftKey) || (key === 'Enter' && current >= 0))
      this.accept(offers[Math.max(0, current)]);
    else {
      // The offers were for the place where the caret was.
      if (['Escape', 'Enter', 'ArrowLeft', 'ArrowRight', 'Home', 'End'].includes(key)) this.offer([]);
      return key === 'Escape';
    }
    return true;
  }

  /** The name before the caret, without a prefix. It is empty inside a string, and where a value is due. */
  private word(): string {
    const before = this.input.value.slice(0, this.input.selectionStart ?? 0).replace(/"(?:[^"\\]|\\.)*"/g, '0');
    return before.includes('"')
      ? ''
      : (/(?:^|[(!&|^]|\b(?:and|or|xor|not|any|all) )\s*([a-z_][\w.]*)$/i.exec(before)?.[1] ?? '').replace(PREFIX, '');
  }

  private matches(): ListedField[] {
    const word = this.word();
    const others = word ? this.fields.filter(({ name }) => name !== word && name.includes(word)) : [];
    const rank = ({ name }: ListedField): number => Number(!name.startsWith(word));
    return others.sort((a, b) => rank(a) - rank(b)).slice(0, MOST_OFFERS);
  }

  private accept({ name }: ListedField): void {
    const caret = this.input.selectionStart ?? 0;
    // The rest of the name after the caret is replaced too.
    const rest = this.input.value.slice(caret).search(/[^\w.]|$/);
    this.input.setRangeText(name, caret - this.word().length, caret + rest, 'end');
    this.input.dispatchEvent(new Event('input'));
    this.offer([]);
  }

  private offer(offers: readonly ListedField[], current = -1): void {
    this.offers = offers;
    this.current = current;
    this.element.hidden = offers.length === 0;
    withAttributes(this.input, {
      'aria-expanded': String(offers.length > 0),
      'aria-activedescendant': current < 0 ? '' : `offer-${current}`,
    });
    const rows = offers.map((field, index) => {
      const about = [field.type, field.about || field.values.join(' ')].filter(Boolean).join(' · ');
      const row = el('div', '', el('code', '', field.name), el('small', '', line(about)));
      // A click would first take the focus from the box, and so close the list.
      row.addEventListener('mousedown', (event) => {
        event.preventDefault();
        this.accept(field);
      });
      return withAttributes(row, { role: 'option', id: `offer-${index}`, 'aria-selected': String(index === current) });
    });
    fill(this.element, ...rows);
  }
}
