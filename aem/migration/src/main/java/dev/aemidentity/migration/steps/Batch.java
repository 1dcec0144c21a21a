package dev.aemidentity.migration.steps;

import dev.aemidentity.migration.request.Policy;
import dev.aemidentity.migration.request.Refusal;
import dev.aemidentity.migration.request.Refusal.Code;
import dev.aemidentity.migration.request.Require;
import dev.aemidentity.rules.ExternalState;
import java.util.List;

/**
 * One numbered piece of a run's work.
 *
 * @param stamp the timestamp that this run writes, by which it later recognises its own users
 * @param handoverStamp the timestamp that replaces it when users are handed over to the IdP's sync. It is the time at
 *     which the run was planned
 * @param ownStamps the {@code handoverStamp} of every run on this site
 * @param assertedGroups the groups that the IdP asserts, according to an export that a hand-over was compared with
 * @param dryRun for a repair or a hand-over: say what would be done, and save nothing
 * @param severalPods whether the changes must reach other pods
 * @param expiresAt the time by this pod's clock, in milliseconds, after which nothing is saved; 0 for no limit
 */
public record Batch<T>(
        String run,
        int epoch,
        int batch,
        Policy policy,
        String stamp,
        String handoverStamp,
        List<String> ownStamps,
        List<String> assertedGroups,
        boolean dryRun,
        boolean severalPods,
        long expiresAt,
        List<T> items) {

    public Batch {
        Require.text(run, "run");
        Require.present(policy, "policy");
        Require.stamp(stamp);
        Require.stamp(handoverStamp);
        ownStamps = Require.texts(ownStamps, "ownStamps");
        assertedGroups = Require.texts(assertedGroups, "assertedGroups");
        items = Require.items(items, "items");
    }

    /**
     * The run may have continued on another pod. This pod's ledger would not know that, so only the time shows that the
     * batch is too late.
     */
    void requireUnexpired() {
        if (expiresAt > 0 && System.currentTimeMillis() > expiresAt) {
            throw new Refusal(
                    Code.BATCH_EXPIRED,
                    "The batch expired before it was saved; if this recurs, raise AEM_IDENTITY_POD_WAIT_SECONDS.");
        }
    }

    /** Whether the user's timestamps are the ones that this run writes. */
    boolean hasStamped(ExternalState state) {
        return state.isStamped(stamp) || state.isStamped(handoverStamp);
    }
}
