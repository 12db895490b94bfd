// Says what each header of a file stands for.
import type { Description, TableDescription } from '../description.js';
import { quoted, withHint } from '../errors.js';
import { didYouMean } from '../language/suggest.js';
import { SheetError, type SheetSettings } from './settings.js';
import { REASON_HEADER, type SheetColumn } from './sheet.js';
import { named, parentTargets, type Target, targetsOf } from './targets.js';

/** Without a target and a problem, the header is passed over. */
export interface HeaderMatch {
  readonly header: string;
  readonly target?: Target;
  readonly problem?: string;
  /** Why it is passed over, if the person has not asked for that. */
  readonly note?: string;
}

/** Answers a function that matches one header. */
export function headerMatcher(
  description: Description,
  table: TableDescription,
  { map = new Map(), ignore = [] }: SheetSettings,
): (header: string) => HeaderMatch {
  const targets = targetsOf(description, table);
  const parents = parentTargets(description, table);
  const [targetsNamed, parentsNamed, computedNamed] = [named(targets), named(parents), named(table.computed ?? [])];
  const ignoredNamed = named(ignore.map((name) => ({ name })));
  const mappedNamed = named([...map].map(([name, meant]) => ({ name, meant })));

  function unknown(name: string): string {
    const [path] = parentsNamed(name);
    if (path?.parent)
      return `${quoted(path.type.name)} is not unique in ${quoted(path.parent.table)}, so it cannot find a row.`;
    const [relation] = named(table.relations)(name);
    const ways = targets.filter((target) => relation && target.name.startsWith(`${relation.name}.`));
    const hint = ways.length
      ? `Did you mean ${ways.map((way) => quoted(way.name)).join(' or ')}?`
      : didYouMean(
          name,
          targets.map((target) => target.name),
        );
    return withHint(`${quoted(table.name)} has no column ${quoted(name)}.`, hint);
  }

  return (header) => {
    const name = mappedNamed(header)[0]?.meant ?? header;
    if (ignoredNamed(header).length || !name.trim()) return { header };
    const [target, other] = targetsNamed(name);
    if (target && other)
      return { header, problem: `${quoted(name)} may be ${quoted(target.name)} or ${quoted(other.name)}.` };
    if (target ? target.fills.some((column) => column.generated) : computedNamed(name).length)
      return { header, note: `${quoted(header)} is passed over, since it is computed.` };
    if (target || header === REASON_HEADER) return { header, target };
    return { header, problem: unknown(name) };
  };
}

/** The file's columns that are to be read. Throws for all the headers that are not understood. */
export function columnsOf(
  matches: readonly HeaderMatch[],
  { map = new Map(), ignore = [] }: SheetSettings,
): SheetColumn[] {
  const problems = matches.flatMap(({ problem }) => problem ?? []);
  const inFile = named(matches.map(({ header }) => ({ name: header })));
  for (const name of [...map.keys(), ...ignore] as string[])
    if (name && !inFile(name).length) problems.push(`The file has no header ${quoted(name)}.`);
  const columns = matches.flatMap(({ header, target }, index) => (target ? { header, index, target } : []));
  const filledBy = new Map<string, string>();
  for (const { header, target } of columns) {
    for (const { name } of target.fills) {
      const other = filledBy.get(name);
      if (other !== undefined) problems.push(`${quoted(other)} and ${quoted(header)} both fill ${quoted(name)}.`);
      filledBy.set(name, header);
    }
  }
  if (!columns.length && matches.length)
    problems.unshift('No header names a column. The first row must hold the names of the columns.');
  if (problems.length) throw new SheetError(problems.join('\n'), 'map');
  return columns;
}
