import Table from 'cli-table3';

export function createCliTable(options: Table.TableConstructorOptions): Table.Table {
  return new Table(options);
}
