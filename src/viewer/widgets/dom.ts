import { printable } from '../../base/printable.js';

export type Child = Node | string | null | undefined | false;

/** Every string becomes a text node with its control characters spelt out: this is the only way that text gets in. */
export function fill<T extends Element>(parent: T, ...children: readonly Child[]): T {
  parent.replaceChildren(...children.flatMap((child) => (typeof child === 'string' ? printable(child) : child || [])));
  return parent;
}

export function el<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className = '',
  ...children: readonly Child[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  if (className) element.className = className;
  return fill(element, ...children);
}

/** A line of running text. Spaces between its parts let it wrap, and be copied or read aloud. */
export function sentence(className: string, ...parts: readonly Child[]): HTMLElement {
  return el('p', `line ${className}`, ...parts.flatMap((part) => (part ? [part, ' '] : [])));
}

export function withAttributes<T extends Element>(element: T, attributes: Readonly<Record<string, string>>): T {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, printable(value));
  return element;
}

export function titled<T extends Element>(element: T, title: string): T {
  return withAttributes(element, { title });
}

export function button(className: string, title: string, act: () => void, ...children: readonly Child[]): HTMLElement {
  const element = withAttributes(el('button', className, ...children), { type: 'button', title });
  element.addEventListener('click', (event) => {
    event.stopPropagation();
    act();
  });
  return element;
}

export function hasModifier(event: KeyboardEvent): boolean {
  return event.ctrlKey || event.metaKey || event.altKey;
}
