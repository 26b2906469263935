import { printable } from '../../../base/printable.js';
import type { Presentation, Renderer } from '../../renderer.js';
import { statisticsTables } from '../../text/statistics-tables.js';
import { drawTables } from './draw-tables.js';
import { Style } from './style.js';

/** Writes `-z` as tables, a line at a time. `follows` says that other output comes before them. */
export function createStatisticsTables(
  put: (line: string) => void,
  presentation: Presentation,
  follows: boolean,
): Renderer {
  const style = new Style(presentation);
  return {
    needs: {},
    finish({ statistics, ownStatistics, decoded }): void {
      const own = ownStatistics
        .filter(({ isRequested }) => isRequested)
        .map(({ lines }) => lines.flatMap((line) => style.wrapIndented(printable(line))));
      for (const [index, lines] of [...drawTables(statisticsTables(statistics), style), ...own].entries()) {
        if (index > 0 || (follows && decoded > 0)) put('');
        for (const line of lines) put(line);
      }
    },
  };
}
