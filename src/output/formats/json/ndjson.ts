import type { Writer } from '../../files/writer.js';
import type { RenderContext, Renderer } from '../../renderer.js';
import { writeMessage } from './message.js';

/** One message a line. */
export function createNdjson(out: Writer, { tree = true, quiet }: RenderContext): Renderer {
  if (quiet) return { needs: {} };
  return {
    needs: { fields: 'all', info: true },
    message(message): void {
      writeMessage(out, message, tree);
      out.write('\n');
    },
  };
}
