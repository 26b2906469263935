import type { Message } from '../../model/message.js';
import type { Collector } from './collector.js';
import { TypeGroups, type TypeRows } from './groups.js';

export interface TypeFigures {
  messages: number;
  requests: number;
  responses: number;
  bytes: number;
  max_bytes: number;
}

export type TypeRow = TypeRows<TypeFigures>;

/** `-z types`: the most frequent first. */
export class Types implements Collector<{ rows: TypeRow[] }> {
  private readonly groups = new TypeGroups<TypeFigures>(() => ({
    messages: 0,
    requests: 0,
    responses: 0,
    bytes: 0,
    max_bytes: 0,
  }));

  message({ protocol, type, subtype, role, length }: Message): void {
    for (const row of this.groups.of(protocol, type, subtype)) {
      row.messages++;
      if (role === 'request') row.requests++;
      else if (role === 'response') row.responses++;
      row.bytes += length;
      row.max_bytes = Math.max(row.max_bytes, length);
    }
  }

  result(): { rows: TypeRow[] } {
    return {
      rows: this.groups.rows(
        (figures) => figures,
        ({ messages }) => messages,
      ),
    };
  }
}
