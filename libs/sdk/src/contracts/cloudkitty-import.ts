/** A row of one of CloudKitty's tables. Numbers are exact text, times have no zone, and bytes are base64. */
export type CloudKittyRow = Readonly<Record<string, string | null>>;

export type ImportedValues = Readonly<Record<string, string | number | boolean | null>>;

/** One thing that CloudKitty has, such as a rule. */
export interface ImportItem {
  /** What the report counts it as, such as `hashmap mapping`. At most 64 ASCII characters. */
  readonly kind: string;
  /** Unique within its kind, and the same in every import. */
  readonly id: string;
  /** What CloudKitty has. It must not depend on when the import runs. */
  readonly theirs: ImportedValues;
  /** What Margay has now, if anything. Only the keys of `theirs` are compared. */
  readonly ours: object | undefined;
  /** Makes Margay's equal to `theirs`. */
  write(): Promise<void>;
}

/** What a rating module is given by `margay import cloudkitty`. */
export interface CloudKittyImport {
  /** All rows, in the order of their `id`. A table that does not exist has none. */
  rows(table: string): Promise<CloudKittyRow[]>;

  /** Writes the item if it is new, or has changed in CloudKitty alone since the last import. */
  merge(item: ImportItem): Promise<void>;

  /** Tells the operator of a decision, or of something to check. */
  note(text: string): void;
}
