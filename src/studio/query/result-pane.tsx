import { Database, Play } from 'lucide-preact';
import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { isRow, type Json, plainText, prettyJson, type Row, rowsIn } from '../data/json.js';
import { counted, duration, MOD_KEY } from '../data/wording.js';
import { useSession } from '../state/session.js';
import { classes, Segments } from '../ui/controls.js';
import { Empty, Loading, ProblemNotice } from '../ui/notices.js';
import { Rows } from '../ui/values.js';
import { asRows, flattened } from './answer-rows.js';
import { Charts } from './chart/charts.js';
import { JsonViewer } from './code.js';
import type { Outcome } from './use-run.js';

const MOST_ROWS_DRAWN = 500;

function Tables({ data }: { readonly data: Row }): VNode {
  return (
    <div class="result-tables">
      {[...data].map(([key, value]) => {
        const rows = asRows(value);
        return (
          <section key={key}>
            <h3>
              {key} <span class="muted">{counted(rows.length, 'row')}</span>
              {rows.length > MOST_ROWS_DRAWN && (
                <span class="muted">The first {MOST_ROWS_DRAWN} are here; JSON has all.</span>
              )}
            </h3>
            {rows.length > 0 && <Rows rows={flattened(rows.slice(0, MOST_ROWS_DRAWN))} />}
          </section>
        );
      })}
    </div>
  );
}

function Statements({ debug }: { readonly debug: Json | undefined }): VNode {
  const statements = rowsIn(isRow(debug) ? debug.get('statements') : undefined);
  if (!statements.length) {
    return (
      <Empty icon={Database} title="No SQL to show">
        {debug === undefined && <p>It comes with a single run, and not with a live read.</p>}
      </Empty>
    );
  }
  return (
    <ol class="statements">
      {statements.map((statement, index) => (
        <li key={index}>
          <h3>
            Statement {index + 1} <span class="muted">{duration(Number(plainText(statement.get('ms') ?? null)))}</span>
          </h3>
          <pre>{plainText(statement.get('sql') ?? null)}</pre>
        </li>
      ))}
    </ol>
  );
}

interface ResultProps {
  readonly outcome?: Outcome;
  readonly state: 'idle' | 'running' | 'live';
}

export function ResultPane({ outcome, state }: ResultProps): VNode {
  const { description } = useSession();
  const [form, setForm] = useState<'JSON' | 'Table' | 'Chart' | 'SQL'>('JSON');
  const { answer, problem, ms, wasDryRun, at } = outcome ?? {};
  const data = useMemo(() => answer && new Map([...answer].filter(([key]) => key !== 'debug')), [answer]);
  const text = useMemo(() => data && prettyJson(data), [data]);

  return (
    <section class={classes('pane', state === 'running' && 'busy')} aria-label="Answer">
      <div class="bar">
        <Segments
          names={description.debug ? ['JSON', 'Table', 'Chart', 'SQL'] : ['JSON', 'Table', 'Chart']}
          chosen={form}
          onChoose={setForm}
        />
        <span class="spacer" />
        <span class="cluster muted" role="status">
          {wasDryRun && <span class="badge warning">Rolled back</span>}
          {state === 'live' && <span class="badge live">Live</span>}
          {answer && (ms === undefined ? `Changed at ${at?.toLocaleTimeString()}` : duration(ms))}
        </span>
      </div>
      {problem && <ProblemNotice problem={problem} showsPaths />}
      {text && form === 'JSON' && <JsonViewer text={text} />}
      {data && form === 'Table' && <Tables data={data} />}
      {outcome && data && form === 'Chart' && <Charts documentText={outcome.text} data={data} />}
      {answer && form === 'SQL' && <Statements debug={answer.get('debug')} />}
      {!outcome && state !== 'idle' && <Loading />}
      {!outcome && state === 'idle' && (
        <Empty icon={Play} title="Run the document to see its answer">
          <p>
            <kbd>{MOD_KEY} Enter</kbd> runs it. <kbd>Ctrl Space</kbd> shows what fits at the cursor.
          </p>
        </Empty>
      )}
    </section>
  );
}
