package dev.aemidentity.migration.steps;

import dev.aemidentity.migration.reading.View;
import dev.aemidentity.migration.request.Require;
import dev.aemidentity.rules.ExternalState;
import dev.aemidentity.rules.Identity;
import dev.aemidentity.rules.Sync;
import java.util.ArrayList;
import java.util.List;
import javax.jcr.RepositoryException;

/** The half of a repair that lets revocations take effect: it removes revoked names, and lets the IdP sync again. */
public final class RestrainUsers implements Step<RestrainUsers.Item> {
    /**
     * @param revoked the groups that the user must not have by a name
     * @param resume whether the user belongs to the IdP, although the user's timestamps are ahead
     * @param unsent with {@code resume}, the groups whose name a run wrote after the IdP had taken over
     */
    public record Item(String user, List<String> revoked, boolean resume, List<String> unsent) {
        public Item {
            Require.text(user, "user");
            revoked = Require.texts(revoked, "revoked");
            unsent = Require.texts(unsent, "unsent");
        }
    }

    @Override
    public void apply(Attempt<Item> attempt) throws RepositoryException {
        View view = attempt.view;
        attempt.expectUsers(Item::user);
        for (var item : attempt) {
            Identity user = view.findUser(item.value.user());
            if (user == null || !view.idp.provides(user.state())) {
                continue;
            }
            ExternalState wanted = user.state().withoutNames(revokedNames(view, item.value, user));
            if (item.value.resume() && Sync.of(view.idp, wanted) == Sync.HELD_BACK) {
                storeUnsent(view, item.value, user, wanted);
                // Oak looks only at rep:lastSynced. The other timestamp still shows whether the last sync is known.
                String past = attempt.batch.handoverStamp();
                wanted = new ExternalState(wanted.externalId(), wanted.names(), past, wanted.lastDynamicSync());
            }
            if (!wanted.equals(user.state())) {
                attempt.write(user, wanted);
                item.report("user-repaired", null, item.value.revoked());
                item.changed();
            }
        }
    }

    /** A linked name that gives other groups too stays. Only the service's revoke can replace it. */
    private static List<String> revokedNames(View view, Item item, Identity user) throws RepositoryException {
        List<String> names = new ArrayList<>();
        for (String group : item.revoked()) {
            if (view.revocations.isGranted(user.id(), group)) {
                continue;
            }
            names.add(view.nameOf(group));
            for (String link : view.links.heldFor(user, group)) {
                if (view.links.groupsOf(link).size() <= 1) {
                    names.add(link);
                }
            }
        }
        return names;
    }

    /** The next sync removes the names that were written while the user was held back, so they become stored members. */
    private static void storeUnsent(View view, Item item, Identity user, ExternalState state)
            throws RepositoryException {
        for (String name : state.heldNames()) {
            Identity group = view.groupOfTwin(name);
            if (group != null
                    && (item.unsent().contains(group.id()) || view.revocations.isGranted(user.id(), group.id()))) {
                view.directory.group(group).addMembers(user.id());
                view.revocations.addGrant(user.id(), group.id());
            }
        }
    }
}
