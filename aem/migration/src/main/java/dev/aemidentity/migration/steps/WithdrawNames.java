package dev.aemidentity.migration.steps;

import dev.aemidentity.migration.reading.View;
import dev.aemidentity.migration.request.Require;
import dev.aemidentity.rules.Identity;
import java.util.List;
import javax.jcr.RepositoryException;

/**
 * Completes a revocation: takes back the name that this run wrote for a stored membership that someone removed. The
 * user's timestamps do not matter, because users can edit their own.
 */
public final class WithdrawNames implements Step<WithdrawNames.Item> {

    /** {@code written} is false if the user had the name before this run. */
    public record Item(String group, String user, boolean written) {
        public Item {
            Require.text(group, "group");
            Require.text(user, "user");
        }
    }

    @Override
    public void apply(Attempt<Item> attempt) throws RepositoryException {
        View view = attempt.view;
        for (var item : attempt) {
            // One user may have several revocations, so the user is read again for each. Revocations are few, so this
            // is cheap.
            Identity user = view.directory.findUser(item.value.user());
            String name = view.nameOf(item.value.group());
            if (user == null || !user.state().holds(name)) {
                item.report("unchanged");
            } else if (!item.value.written() || view.revocations.isGranted(user.id(), item.value.group())) {
                item.report("name-not-ours");
            } else if (attempt.isDoubtful()) {
                item.report("in-doubt");
            } else {
                attempt.write(user, user.state().withoutNames(List.of(name)));
                item.changed();
            }
        }
    }
}
