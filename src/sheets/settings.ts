export const FORMATS = ['csv', 'jsonl'] as const;

export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

export const DECIMAL_MARKS = ['point', 'comma'] as const;
export type DecimalMark = (typeof DECIMAL_MARKS)[number];

/** For the JSON of one cell or line, which could otherwise take many times the memory of its text. */
export const JSON_LIMITS = { depth: 1000, bodyBytes: 16_777_216 };

/** What settles a column that can be read in two ways. */
export interface CellSettings {
  readonly dates?: DateOrder;
  /** A year of two digits is the one in the hundred years from this. */
  readonly yearsFrom?: number;
  readonly decimal?: DecimalMark;
  /** A cell that holds just this, such as `NULL`, counts as empty. */
  readonly null?: string;
}

/** What a person may say about a file. Each setting is a flag of `cosmicql import`, and a control in the studio. */
export interface SheetSettings extends CellSettings {
  /** The default goes by how the file starts. */
  readonly format?: (typeof FORMATS)[number];
  readonly encoding?: string;
  readonly delimiter?: string;
  readonly headerLine?: number;
  /** Header → the column or path that it stands for. */
  readonly map?: ReadonlyMap<string, string>;
  readonly ignore?: readonly string[];
  /** The columns that find a stored row. The default is the key, if the file has it. */
  readonly by?: readonly string[];
  /** What an empty cell of a new row is, in a nullable column. */
  readonly empty?: 'null' | 'default';
}

/** Keeps a whole file from being read, unlike a bad cell. */
export class SheetError extends Error {
  override readonly name = 'SheetError';

  constructor(
    message: string,
    /** The setting that would settle it. */
    readonly setting?: keyof SheetSettings,
  ) {
    super(message);
  }
}
