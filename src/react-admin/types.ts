// The shapes of react-admin 5 and of its soft-delete package, stated here so that neither has to be installed.

export type Identifier = string | number;

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- as in react-admin, the caller names the record's type
type Unchecked = any;

export type Fields = Readonly<Record<string, unknown>>;

export interface AdminRecord extends Fields {
  readonly id: Identifier;
}

export interface DeletedRecord<Row = Unchecked> {
  /** Names the resource too, so it is not the row's own id. */
  id: string;
  resource: string;
  /** Null if the trash column is a boolean, or is hidden from the role. */
  deleted_at: string | null;
  /** What a `trash` stamp has taken from a claim. */
  deleted_by?: Identifier;
  data: Row;
}

interface Call {
  readonly meta?: Unchecked;
  readonly signal?: AbortSignal;
}

export interface ListParams extends Call {
  readonly pagination?: { readonly page: number; readonly perPage: number };
  readonly sort?: { readonly field: string; readonly order: string };
  readonly filter?: Unchecked;
}

interface ReferenceParams extends ListParams {
  readonly target: string;
  readonly id: Identifier;
}

export interface OneParams extends Call {
  readonly id: Identifier;
  readonly previousData?: object;
}

export interface ManyParams extends Call {
  readonly ids: readonly Identifier[];
}

export interface WithData extends Call {
  readonly data: object;
}

/** It is not used: a browser could name anyone. The gateway stamps a row from the caller's claims. */
interface WithAuthor {
  readonly authorId?: Identifier;
}

export interface ListResult<Row> {
  data: Row[];
  total?: number;
  pageInfo?: { hasNextPage: boolean; hasPreviousPage: boolean };
}

type Answer<Data> = Promise<{ data: Data }>;

/** It can be given wherever react-admin asks for a `DataProvider`. */
export interface CosmicDataProvider {
  supportAbortSignal: boolean;

  getList: <Row = Unchecked>(resource: string, params: ListParams) => Promise<ListResult<Row>>;
  getOne: <Row = Unchecked>(resource: string, params: OneParams) => Answer<Row>;
  getMany: <Row = Unchecked>(resource: string, params: ManyParams) => Answer<Row[]>;
  getManyReference: <Row = Unchecked>(resource: string, params: ReferenceParams) => Promise<ListResult<Row>>;
  create: <Row = Unchecked>(resource: string, params: WithData) => Answer<Row>;
  update: <Row = Unchecked>(resource: string, params: OneParams & WithData) => Answer<Row>;
  updateMany: <Id = Identifier>(resource: string, params: ManyParams & WithData) => Answer<Id[]>;
  delete: <Row = Unchecked>(resource: string, params: OneParams) => Answer<Row>;
  deleteMany: <Id = Identifier>(resource: string, params: ManyParams) => Answer<Id[]>;

  softDelete: (resource: string, params: OneParams & WithAuthor) => Answer<DeletedRecord>;
  softDeleteMany: (resource: string, params: ManyParams & WithAuthor) => Answer<DeletedRecord[]>;
  getOneDeleted: (params: OneParams) => Answer<DeletedRecord>;
  getListDeleted: (params: ListParams) => Promise<ListResult<DeletedRecord>>;
  restoreOne: (params: OneParams) => Answer<DeletedRecord>;
  restoreMany: (params: ManyParams) => Answer<DeletedRecord[]>;
  hardDelete: (params: OneParams) => Answer<string>;
  hardDeleteMany: (params: ManyParams) => Answer<string[]>;
}
