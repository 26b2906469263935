import type { Writer } from '../../files/writer.js';
import type { RenderContext, Renderer } from '../../renderer.js';
import { fieldsFormat } from './format.js';

/** `-T fields`. */
export function createColumns(
  out: Writer,
  { columns = [], columnSettings = [], catalog, quiet }: RenderContext,
): Renderer {
  const format = fieldsFormat(columns, columnSettings, catalog);
  let { header } = format;
  const begin = (): void => {
    out.write(header);
    header = '';
  };
  if (quiet) return { needs: {} };
  return {
    needs: { fields: format.fieldNames },
    message(message): void {
      if (header) begin();
      out.write(format.line(message));
    },
    finish: begin,
  };
}
