import type { Viewer } from '../viewer.js';

/** Something that the pane beside the list can show. */
export interface SideView {
  readonly title: string;
  /** The key that shows and hides it. */
  readonly key: string;
  /** It is called when the view is first shown. */
  create(viewer: Viewer): SideContent;
}

export interface SideContent {
  readonly heading: HTMLElement;
  readonly element: HTMLElement;
  /** Called while the view is shown, whenever another entry is opened. */
  update?(): void;
}
