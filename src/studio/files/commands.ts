// The commands that do what is too large for one request, for a POSIX shell.
import type { SheetSettings } from '../../sheets/settings.js';
import { shellWord } from '../query/snippets.js';

const word = (text: string): string => (/^[\w.,/=-]+$/.test(text) ? text : shellWord(text));
const flag = (name: string, value: string | number | undefined): string[] =>
  value === undefined ? [] : [`--${name}`, word(String(value))];

/** A name that starts with a dash would be taken for a flag. */
const path = (name: string): string => (name.startsWith('-') ? `./${name}` : name);

export function importCommand(table: string, file: string, settings: SheetSettings, role?: string): string {
  const { map = new Map<string, string>(), ignore = [], delimiter } = settings;
  const flags = [
    ...[...map].flatMap(([header, name]) => (name ? flag('map', `${header}=${name}`) : flag('ignore', header))),
    ...ignore.flatMap((header) => flag('ignore', header)),
    ...flag('by', settings.by?.join(',')),
    ...flag('encoding', settings.encoding),
    ...flag('delimiter', delimiter === '\t' ? 'tab' : delimiter),
    ...flag('header-line', settings.headerLine),
    ...flag('dates', settings.dates),
    ...flag('years-from', settings.yearsFrom),
    ...flag('decimal', settings.decimal),
    ...flag('null', settings.null),
    ...flag('empty', settings.empty),
    ...flag('role', role),
  ];
  const names = [word(table), word(path(file))];
  return ['cosmicql import', ...(table.startsWith('-') ? [...flags, '--', ...names] : [...names, ...flags])].join(' ');
}

export const exportCommand = (file: string, role?: string): string =>
  ['cosmicql export --document export.json --bom', ...flag('out', path(file)), ...flag('role', role)].join(' ');
