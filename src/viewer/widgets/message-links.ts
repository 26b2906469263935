import type { Focus, Viewer } from '../viewer.js';
import { button, type Child } from './dom.js';

export function messageLink(
  viewer: Viewer,
  number: number,
  title = `Go to message ${number}`,
  focus?: Focus,
): HTMLElement {
  return button('link', title, () => viewer.jumpToNumber(number, focus), `#${number}`);
}

/** The text, with a link for each `#13` outside its quotes that names a message of the file. */
export function withMessageLinks(viewer: Viewer, text: string): Child[] {
  return text.split(/("(?:[^"\\]|\\.)*"|(?<![\w<])#\d+\b)/).map((part) => {
    const number = /^#\d+$/.test(part) ? Number(part.slice(1)) : 0;
    return viewer.capture.row(number) ? messageLink(viewer, number) : part;
  });
}
