package dev.aemidentity.rules;

import java.util.Collection;

/** Whether an IdP syncs a user, and whether it has. Both bundles and the actions rely on this one definition. */
public enum Sync {
    /** The user does not belong to this IdP, or has never had a timestamp. */
    NONE,
    /** The timestamp is ahead, so Oak does not sync the user. */
    HELD_BACK,
    /** Oak syncs the user at a login, so the user's names are the IdP's to decide. */
    DUE;

    public static Sync of(Idp idp, ExternalState state) {
        if (!idp.provides(state) || state.lastSynced() == null) {
            return NONE;
        }
        return ExternalState.isAhead(state.lastSynced()) ? HELD_BACK : DUE;
    }

    /**
     * When the IdP last replaced the user's names, in milliseconds, or 0 if nothing shows that it has.
     *
     * @param ownStamps the timestamps in the past that runs write
     */
    public static long lastOf(Idp idp, ExternalState state, Collection<String> ownStamps) {
        String time = state.lastDynamicSync();
        boolean isSynced = idp.provides(state)
                && time != null
                && !ExternalState.isAhead(time)
                && ownStamps.stream().noneMatch(own -> Stamps.same(time, own));
        return isSynced ? Math.max(1, Stamps.millis(time)) : 0;
    }
}
