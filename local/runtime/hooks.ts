import type { Params } from './manifest';

export interface StateCall {
  method: string;
  /** The key, or the pattern of a list or a delete-all. */
  key: string;
}

/** Hooks with which tests make the runtime misbehave in the ways that Adobe's service may. */
export interface RuntimeHooks {
  /** How often a non-blocking invocation runs: 0 drops it, 2 repeats it, and a slow promise delays it. */
  deliveries?(action: string, params: Params): number | Promise<number>;
  /** Runs before a call to State. If it returns a status, the caller gets that status, and the call has no effect. */
  beforeState?(call: StateCall): Promise<{ status: number } | undefined>;
  /** Runs after the call has had its effect, and before the caller gets the answer. */
  afterState?(call: StateCall): Promise<void>;
}
