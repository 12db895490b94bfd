import { ChartColumn } from 'lucide-preact';
import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { isRow, readJson, type Row } from '../../data/json.js';
import { Empty } from '../../ui/notices.js';
import { asRows, flattened } from '../answer-rows.js';
import { Chart } from './chart.js';
import { type Report, reportOf } from './report.js';

function reportsIn(documentText: string, data: Row): { key: string; report: Report }[] {
  const document = readJson(documentText);
  return [...data].flatMap(([key, value]) => {
    const read = isRow(document) ? document.get(key) : undefined;
    const report = reportOf(isRow(read) ? read : undefined, flattened(asRows(value)));
    return report ? { key, report } : [];
  });
}

/** A chart for each key of the answer that has groups and numbers. */
export function Charts({ documentText, data }: { readonly documentText: string; readonly data: Row }): VNode {
  const reports = useMemo(() => reportsIn(documentText, data), [documentText, data]);
  if (!reports.length) {
    return (
      <Empty icon={ChartColumn} title="Nothing to chart">
        <p>
          A chart needs rows with a label and a number, as a read with <code>groupBy</code> and an aggregate such as{' '}
          <code>count</code> gives them.
        </p>
      </Empty>
    );
  }
  return (
    <div class="charts">
      {reports.map(({ key, report }) => (
        <Chart key={key} name={key} report={report} />
      ))}
    </div>
  );
}
