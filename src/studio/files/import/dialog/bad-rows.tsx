import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { counted } from '../../../data/wording.js';
import { Button } from '../../../ui/controls.js';
import { Value } from '../../../ui/values.js';
import type { Entry } from '../entry.js';
import type { Plan } from '../import-plan.js';
import { cellText } from './preview.js';

const AT_A_TIME = 200;

export function BadRows({ plan, bad }: { readonly plan: Plan; readonly bad: readonly Entry[] }): VNode {
  const [most, setMost] = useState(AT_A_TIME);
  const columns = new Map(plan.sheet.columns.map((column) => [column.header, column]));
  return (
    <div class="sheet bad-rows" tabIndex={0}>
      <table>
        <thead>
          <tr>
            {['Line', 'Header', 'Cell', 'What is wrong'].map((name) => (
              <th key={name}>{name}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {bad.slice(0, most).flatMap((entry) =>
            entry.problems.map(({ header, message }, index) => {
              const text = cellText(entry, columns.get(header ?? ''));
              return (
                <tr key={`${entry.source.line} ${index}`}>
                  <td class="muted">{entry.source.line}</td>
                  <td>{header}</td>
                  <td>
                    <div>{text && <Value value={text} />}</div>
                  </td>
                  <td class="filler">{message}</td>
                </tr>
              );
            }),
          )}
        </tbody>
      </table>
      {bad.length > most && (
        <p class="cluster muted">
          And {counted(bad.length - most, 'more row')}.
          <Button onClick={() => setMost(most + AT_A_TIME)}>Show more</Button>
        </p>
      )}
    </div>
  );
}
