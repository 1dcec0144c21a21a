import { setTimeout as sleep } from 'node:timers/promises';
import type { Pace } from '../../engine/run/pacing';
import { isFailure } from '../../platform/failure';
import { findLag, type Lag, type Question } from '../pods/lag';

const INTERVAL_MS = 250;

/**
 * Checking a whole batch keeps a pod busy, so the run pauses between two checks. This function spends that pause on
 * asking about the last missing write alone, and ends the pause as soon as that write has arrived. It decides nothing
 * else: the next check finds out whether the batch has arrived, or whether a pod is in trouble.
 */
export async function watchLastWrite({ wait }: Pace, { policy, expectations }: Question, lag: Lag): Promise<void> {
  const last = { policy, expectations: lag.rows.slice(-1).map((row) => expectations[row]) };
  try {
    while (wait && wait.until - Date.now() > INTERVAL_MS) {
      await sleep(INTERVAL_MS);
      if ((await findLag([...lag.byPod.keys()], last)).rows.length === 0) wait.until = Date.now();
    }
  } catch (error) {
    if (!isFailure(error)) throw error;
  }
}
