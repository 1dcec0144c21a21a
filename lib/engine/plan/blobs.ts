/** The storage for the parts of a plan. A blob is a record that is named by its content, and so never changes. */
export interface Blobs {
  /** Stores a record and returns its name. */
  putBlob(record: unknown): Promise<string>;
  /** The same for a record that is already encoded. */
  putEncodedBlob(value: string): Promise<string>;
  blob<T>(name: string): Promise<T>;
}
