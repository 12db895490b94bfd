import { ListFilter, Search, X } from 'lucide-preact';
import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { problemOf } from '../data/api.js';
import { type Json, writeJson } from '../data/json.js';
import { type Column, columnNamed, isContainer, shownColumns, type Table, titleColumn } from '../data/tables.js';
import { go } from '../state/route.js';
import { Button, Switch } from '../ui/controls.js';
import { Popover } from '../ui/overlays.js';
import { choicesOf, notationOf } from './cell-text.js';
import { type Filter, firstPageOf, type Listing, listingLink } from './listing.js';

const OPERATOR_LABELS = new Map([
  ['icontains', 'contains'],
  ['startsWith', 'starts with'],
  ['endsWith', 'ends with'],
  ['includes', 'includes'],
  ['=', 'is'],
  ['!=', 'is not'],
]);
const NULL_TESTS = new Map([
  ['is null', '='],
  ['is not null', '!='],
]);

const labelOf = (operator: string): string => OPERATOR_LABELS.get(operator) ?? operator;

function operatorsOf(column: Column): string[] {
  const nullTests = column.nullable ? [...NULL_TESTS.keys()] : [];
  if (isContainer(column)) return ['includes', ...nullTests];
  if (column.kind === 'text') return ['icontains', '=', '!=', 'startsWith', 'endsWith', ...nullTests];
  if (choicesOf(column) || column.kind === 'uuid' || column.kind === 'binary') return ['=', '!=', ...nullTests];
  return ['=', '!=', '<', '<=', '>', '>=', ...nullTests];
}

function FilterForm({ table, onAdd }: { table: Table; onAdd: (filter: Filter) => void }): VNode {
  const columns = shownColumns(table);
  const [name, setName] = useState((titleColumn(table) ?? columns[0])?.name);
  const [wanted, setWanted] = useState('');
  const [text, setText] = useState('');
  const [mistake, setMistake] = useState<string>();
  const column = columnNamed(table, name) as Column;
  const operators = operatorsOf(column);
  const operator = operators.includes(wanted) ? wanted : (operators[0] as string);
  const choices = choicesOf(column);
  const choice = choices?.find((other) => String(other) === text) ?? choices?.[0];
  const nullTest = NULL_TESTS.get(operator);

  function submit(event: Event): void {
    event.preventDefault();
    try {
      const value: Json = nullTest ? null : (choice ?? notationOf(column).read(text));
      onAdd([column.name, nullTest ?? operator, value]);
    } catch (error) {
      setMistake(problemOf(error).message);
    }
  }

  const select = (
    label: string,
    values: string[],
    value: string,
    set: (value: string) => void,
    show: (value: string) => string = String,
  ): VNode => (
    <select aria-label={label} value={value} onChange={(event) => set(event.currentTarget.value)}>
      {values.map((option) => (
        <option key={option} value={option}>
          {show(option)}
        </option>
      ))}
    </select>
  );
  return (
    <form class="filter-form" onSubmit={submit}>
      {select(
        'Column',
        columns.map((other) => other.name),
        column.name,
        setName,
      )}
      {select('Operator', operators, operator, setWanted, labelOf)}
      {!nullTest && choices && select('Value', choices.map(String), String(choice), setText)}
      {!nullTest && !choices && (
        <input
          aria-label="Value"
          placeholder={notationOf(column).hint}
          required={column.kind !== 'text'}
          autofocus
          value={text}
          onInput={(event) => setText(event.currentTarget.value)}
        />
      )}
      <Button look="primary" submits>
        Apply
      </Button>
      {mistake && <p class="complaint">{mistake}</p>}
    </form>
  );
}

export function Filters({ table, listing }: { readonly table: Table; readonly listing: Listing }): VNode {
  const [anchor, setAnchor] = useState<HTMLElement>();
  const [words, setWords] = useState(listing.search ?? '');
  useEffect(() => setWords(listing.search ?? ''), [listing.search]);

  function change(changes: Partial<Listing>): void {
    setAnchor(undefined);
    go(listingLink(table.name, { ...firstPageOf(listing), ...changes }));
  }

  return (
    <>
      {shownColumns(table).length > 0 && (
        <label class="search">
          <Search />
          <input
            type="search"
            placeholder="Search"
            aria-label="Search"
            value={words}
            onInput={({ currentTarget: { value } }) =>
              value ? setWords(value) : (setWords(''), change({ search: '' }))
            }
            onKeyDown={({ key }) => key === 'Enter' && change({ search: words.trim() })}
          />
        </label>
      )}
      {table.searchable && listing.search && (
        <Switch
          label="All columns"
          title="Look in every column, and for parts of words. This is slower than the full-text index."
          on={listing.scans ?? false}
          onChange={(scans) => change({ scans })}
        />
      )}
      <Button look="quiet" icon={ListFilter} disabled={!shownColumns(table).length} onClick={setAnchor}>
        Filter
      </Button>
      {listing.filters.map((filter, index) => (
        <span key={index} class="chip">
          <span>
            <strong>{filter[0]}</strong> {labelOf(filter[1])} {writeJson(filter[2])}
          </span>
          <Button
            icon={X}
            look="quiet"
            title="Drop this filter"
            onClick={() => change({ filters: listing.filters.toSpliced(index, 1) })}
          />
        </span>
      ))}
      {anchor && (
        <Popover label="Filter" anchor={anchor} onClose={() => setAnchor(undefined)}>
          <FilterForm table={table} onAdd={(filter) => change({ filters: [...listing.filters, filter] })} />
        </Popover>
      )}
    </>
  );
}
