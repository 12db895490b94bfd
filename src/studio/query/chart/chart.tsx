// One report as a chart, with the controls that choose what it shows.
import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { counted } from '../../data/wording.js';
import { Segments, toggled } from '../../ui/controls.js';
import type { Drawing, Form } from './layout.js';
import { Plot } from './plot.js';
import type { Report } from './report.js';
import { arrange, axisChoices, largest } from './series.js';

const FORMS: readonly Form[] = ['Bars', 'Lines'];
const MOST_GROUPS: Readonly<Record<Form, number>> = { Bars: 500, Lines: 10_000 };
/** As many as chart.css has colours. */
const MOST_SERIES = 8;

interface ChoiceProps {
  readonly label: string;
  readonly options: readonly string[];
  readonly chosen: number;
  readonly onChoose: (index: number) => void;
}

function Choice({ label, options, chosen, onChoose }: ChoiceProps): VNode {
  return (
    <label class="choice">
      <span class="muted">{label}</span>
      <select onChange={(event) => onChoose(event.currentTarget.selectedIndex)}>
        {options.map((option, index) => (
          <option key={option} selected={index === chosen}>
            {option}
          </option>
        ))}
      </select>
    </label>
  );
}

export function Chart({ name, report }: { readonly name: string; readonly report: Report }): VNode {
  // Choices are kept by name, so that they outlast a new answer with other rows.
  const [chosen, choose] = useState<{ form?: Form; axis?: string; measure?: string }>({});
  const [hidden, setHidden] = useState<ReadonlySet<string>>(new Set());
  const axes = useMemo(() => axisChoices(report), [report]);
  const axisNames = axes.map((labels) => labels.join(', '));
  const axis = Math.max(axisNames.indexOf(chosen.axis ?? ''), 0);
  const measure = Math.max(report.measures.indexOf(chosen.measure ?? ''), 0);
  const { groups, series, isSplit } = useMemo(
    () => arrange(report, axes[axis] ?? [], report.measures[measure] ?? ''),
    [report, axis, measure],
  );
  const form = chosen.form ?? (groups[1]?.time === undefined ? 'Bars' : 'Lines');
  const offered = useMemo(() => largest(series, MOST_SERIES).map((one, colour) => ({ ...one, colour })), [series]);
  const drawing = useMemo(
    (): Drawing => ({
      form,
      groups: groups.slice(0, MOST_GROUPS[form]),
      series: offered.filter(({ id }) => !hidden.has(id)),
    }),
    [form, groups, offered, hidden],
  );

  const measured = isSplit ? report.measures[measure] : report.measures.join(', ');
  const omissions = [
    drawing.groups.length < groups.length &&
      `the first ${drawing.groups.length.toLocaleString('en')} of ${counted(groups.length, 'group')}`,
    offered.length < series.length && `the ${offered.length} largest of ${series.length.toLocaleString('en')} series`,
  ].filter((omission) => omission !== false);

  return (
    <figure class="chart">
      <div class="chart-controls">
        <figcaption>
          <strong>{name}</strong>{' '}
          <span class="muted">
            {measured} by {axisNames[axis]}
          </span>
        </figcaption>
        <div class="cluster">
          {axes.length > 1 && (
            <Choice
              label="Axis"
              options={axisNames}
              chosen={axis}
              onChoose={(index) => choose({ ...chosen, axis: axisNames[index] })}
            />
          )}
          {isSplit && report.measures.length > 1 && (
            <Choice
              label="Value"
              options={report.measures}
              chosen={measure}
              onChoose={(index) => choose({ ...chosen, measure: report.measures[index] })}
            />
          )}
          <Segments names={FORMS} chosen={form} onChoose={(next) => choose({ ...chosen, form: next })} />
        </div>
      </div>
      {(offered.length > 1 || isSplit || !drawing.series.length) && (
        <div class="legend" role="group" aria-label="Series">
          {offered.map(({ id, name: title, colour }) => (
            <button
              key={id}
              type="button"
              title={title}
              aria-pressed={!hidden.has(id)}
              onClick={() => setHidden(toggled(hidden, id, !hidden.has(id)))}
            >
              <span class={`swatch colour-${colour}`} />
              <span class="name">{title}</span>
            </button>
          ))}
        </div>
      )}
      <Plot
        drawing={drawing}
        summary={`${form} of ${measured} by ${axisNames[axis]}, in ${counted(drawing.groups.length, 'group')}.`}
      />
      {omissions.length > 0 && <p class="omissions muted">These are {omissions.join(', and ')}. JSON has all.</p>}
    </figure>
  );
}
