// The controls for what the reader cannot tell from a file.
import type { VNode } from 'preact';
import type { Outline } from '../../../../sheets/sheet.js';
import type { Choices } from '../read-file.js';

type Options = readonly (readonly [value: string | number, label: string])[];

interface Control {
  readonly label: string;
  /** Without them, the value is typed. */
  readonly options?: Options;
  /** What holds while nothing is chosen. */
  readonly unset?: string;
}

const CONTROLS = {
  encoding: {
    label: 'Encoding',
    options: [
      ['utf-8', 'UTF-8'],
      ['windows-1252', 'Windows-1252 (Western)'],
      ['windows-1250', 'Windows-1250 (Central European)'],
      ['windows-1251', 'Windows-1251 (Cyrillic)'],
      ['windows-1253', 'Windows-1253 (Greek)'],
      ['windows-1254', 'Windows-1254 (Turkish)'],
      ['windows-1255', 'Windows-1255 (Hebrew)'],
      ['windows-1256', 'Windows-1256 (Arabic)'],
      ['windows-1257', 'Windows-1257 (Baltic)'],
      ['windows-1258', 'Windows-1258 (Vietnamese)'],
      ['windows-874', 'Windows-874 (Thai)'],
      ['iso-8859-2', 'ISO 8859-2 (Latin-2)'],
      ['iso-8859-15', 'ISO 8859-15 (Latin-9)'],
      ['macintosh', 'Mac Roman'],
      ['shift_jis', 'Shift JIS (Japanese)'],
      ['gb18030', 'GB 18030 (Simplified Chinese)'],
      ['big5', 'Big5 (Traditional Chinese)'],
      ['euc-kr', 'EUC-KR (Korean)'],
      ['utf-16le', 'UTF-16 LE'],
      ['utf-16be', 'UTF-16 BE'],
    ],
  },
  delimiter: {
    label: 'Delimiter',
    options: [
      [',', 'Comma'],
      [';', 'Semicolon'],
      ['\t', 'Tab'],
      ['|', 'Vertical bar'],
    ],
  },
  headerLine: { label: 'Header line' },
  dates: {
    label: 'Date order',
    options: [
      ['dmy', 'Day, month, year'],
      ['mdy', 'Month, day, year'],
      ['ymd', 'Year, month, day'],
    ],
  },
  yearsFrom: {
    label: 'Two-digit years',
    unset: 'Ask',
    options: [1900, 1930, 1950, 1970, 2000].map((year) => [year, `${year} to ${year + 99}`] as const),
  },
  decimal: {
    label: 'Decimal mark',
    options: [
      ['point', 'Point: 1,234.5'],
      ['comma', 'Comma: 1.234,5'],
    ],
  },
  null: { label: 'Word for empty', unset: 'Such as NULL' },
  empty: {
    label: 'Empty in a new row',
    options: [
      ['default', "The column's default"],
      ['null', 'Null'],
    ],
  },
} satisfies Partial<Record<keyof Choices, Control>>;

export type SettingName = keyof typeof CONTROLS;
export const SETTING_NAMES = Object.keys(CONTROLS) as SettingName[];

interface SettingProps {
  readonly name: SettingName;
  readonly choices: Choices;
  readonly outline?: Outline;
  /** Whether the reader cannot go on without it. */
  readonly isAsked?: boolean;
  readonly choose: (change: Choices) => void;
}

export function Setting({ name, choices, outline, isAsked, choose }: SettingProps): VNode {
  const { label, options, unset }: Control = CONTROLS[name];
  const found = name === 'encoding' || name === 'delimiter' || name === 'headerLine' ? outline?.[name] : undefined;
  const foundLabel = options?.find(([value]) => value === found)?.[1] ?? found;
  const isFound = foundLabel !== undefined && choices[name] === undefined;
  const unchosen = isAsked
    ? 'Choose…'
    : (unset ?? (isFound ? `Found: ${String(foundLabel).replace(/ \(.*/, '')}` : 'From the file'));
  function take(input: HTMLInputElement): void {
    if (name !== 'headerLine') return choose({ [name]: input.value || undefined });
    const isLine = /^\s*[1-9]\d*\s*$/.test(input.value);
    if (!isLine) input.value = '';
    choose({ headerLine: isLine ? Number(input.value) : undefined });
  }
  return (
    <label class="setting">
      <span>{label}</span>
      {options ? (
        <select
          aria-label={label}
          value={String(choices[name] ?? '')}
          onChange={({ currentTarget }) => choose({ [name]: options[currentTarget.selectedIndex - 1]?.[0] })}
        >
          <option value="">{unchosen}</option>
          {options.map(([value, text]) => (
            <option key={value} value={String(value)}>
              {text}
            </option>
          ))}
        </select>
      ) : (
        <input
          type="text"
          inputMode={name === 'headerLine' ? 'numeric' : undefined}
          placeholder={unchosen}
          defaultValue={String(choices[name] ?? '')}
          onChange={({ currentTarget }) => take(currentTarget)}
        />
      )}
    </label>
  );
}
