/** A change to a file that belongs to the customer, such as a POM. */
export interface ProjectEdit {
  /** Relative to the project. */
  path: string;
  /** Where the snippet goes, as an instruction. */
  instruction: string;
  snippet: string;
  /** Returns the same text if the change is there already. Throws an `UnsafeEdit` if it cannot be made. */
  apply: (text: string) => string;
  /** Whether a missing file is created. */
  mayCreate?: boolean;
}

/** A change that setup leaves to the user. */
export interface ManualEdit extends Pick<ProjectEdit, 'path' | 'instruction' | 'snippet'> {
  reason: string;
}

/** Its message is a sentence that says why setup does not make the change. */
export class UnsafeEdit extends Error {}

/** An edit that setup knows in advance it cannot make. */
export function leaveToUser(edit: Omit<ProjectEdit, 'apply'>, reason: string): ProjectEdit {
  const apply = () => {
    throw new UnsafeEdit(reason);
  };
  return { ...edit, apply, mayCreate: true };
}
