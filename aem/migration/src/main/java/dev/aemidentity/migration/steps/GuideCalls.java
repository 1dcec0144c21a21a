package dev.aemidentity.migration.steps;

import dev.aemidentity.migration.ledger.Receipt;
import dev.aemidentity.migration.reading.StoredMembers;
import dev.aemidentity.migration.reading.View;
import dev.aemidentity.migration.request.Call;
import dev.aemidentity.migration.request.Membership;
import dev.aemidentity.migration.request.Policy;
import dev.aemidentity.migration.request.Refusal;
import dev.aemidentity.migration.request.Refusal.Code;
import dev.aemidentity.rules.Directory;
import dev.aemidentity.rules.ExternalState;
import dev.aemidentity.rules.Identity;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import javax.jcr.RepositoryException;

/** The three calls of Adobe's guide, made by the same steps as a run's batches, under the default policy. */
public final class GuideCalls {

    /** {@code complete} is false if time ran out. The caller then repeats the call. */
    public record Result(String id, int changed, boolean complete, List<Receipt.Outcome> outcomes) {}

    private static final Set<String> SUCCESSES =
            Set.of("unchanged", "twin-created", "twin-nested", "name-withheld", "user-changed");
    private static final int MEMBERS_PER_COMMIT = 2_000;

    private final Writer writer;

    public GuideCalls(Writer writer) {
        this.writer = writer;
    }

    public Result createTwin(Call call, String groupPath, String idpName) throws RepositoryException {
        Identity group = groupAt(call, groupPath);
        return single(call, idpName, group, new CreateTwins.Item(group.id()), new CreateTwins());
    }

    public Result convertUser(Call call, String userId, String idpName) throws RepositoryException {
        Directory directory = new Directory(call.session());
        Identity user = directory.findUser(userId);
        if (user == null) {
            throw new Refusal(
                    Code.UNKNOWN_IDENTITY, "There is no user '%s'; check userId and its URL encoding.", userId);
        }
        List<String> groups =
                directory.storedGroupsOf(user).stream().map(Identity::id).toList();
        return single(call, idpName, user, new ConvertUsers.Item(user.id(), user.state(), groups), new ConvertUsers());
    }

    public Result removeMembers(Call call, String groupPath) throws RepositoryException {
        Identity group = groupAt(call, groupPath);
        Policy policy = policyWithTwinOf(call, group);
        List<Receipt.Outcome> kept = new ArrayList<>();
        int changed = 0;
        String after = null;
        boolean whole;
        do {
            var page = StoredMembers.page(
                    call, new StoredMembers.Request(policy, List.of(group.id()), after, MEMBERS_PER_COMMIT));
            List<Membership> items = page.items().stream()
                    .map(member -> new Membership(member.group(), member.user()))
                    .toList();
            Receipt receipt = writer.applyWithoutRun(call, batchOf(policy, items), new RemoveMembers());
            receipt.outcomes()
                    .forEach(outcome -> kept.add(new Receipt.Outcome(
                            kept.size(),
                            outcome.code(),
                            items.get(outcome.index()).user(),
                            null,
                            null)));
            changed += receipt.changed();
            whole = receipt.done() == items.size();
            after = page.next();
        } while (whole && after != null && call.hasTime());
        return new Result(group.id(), changed, whole && after == null, kept);
    }

    /**
     * The guide's third call names no IdP. So this looks for an IdP that has a sync handler and a twin nested in the
     * group.
     */
    private static Policy policyWithTwinOf(Call call, Identity group) throws RepositoryException {
        for (String idp : call.platform().mappedIdps()) {
            Policy policy = Policy.defaults(idp);
            if (new View(call, policy).hasWorkingTwin(group)) {
                return policy;
            }
        }
        throw leftAlone(group, "group-refused");
    }

    private <T> Result single(Call call, String idpName, Identity identity, T item, Step<T> step)
            throws RepositoryException {
        Receipt receipt = writer.applyWithoutRun(call, batchOf(Policy.defaults(idpName), List.of(item)), step);
        for (Receipt.Outcome outcome : receipt.outcomes()) {
            if (!SUCCESSES.contains(outcome.code()) && receipt.changed() == 0) {
                throw leftAlone(identity, outcome.code());
            }
        }
        return new Result(identity.id(), receipt.changed(), true, receipt.outcomes());
    }

    private static <T> Batch<T> batchOf(Policy policy, List<T> items) {
        String stamp = ExternalState.tenYearsAfter(Instant.now().truncatedTo(ChronoUnit.SECONDS));
        return new Batch<>("guide", 0, 0, policy, stamp, stamp, List.of(), List.of(), false, false, 0, items);
    }

    private static Identity groupAt(Call call, String path) throws RepositoryException {
        Identity group = new Directory(call.session()).findByPath(path);
        if (group == null || !group.isGroup()) {
            throw new Refusal(
                    Code.UNKNOWN_IDENTITY, "There is no group at '%s'; pass the path of the group's node.", path);
        }
        return group;
    }

    private static Refusal leftAlone(Identity identity, String code) {
        return new Refusal(
                Code.LEFT_ALONE,
                "'%s' is left as it is (%s); docs/troubleshooting.md has the remedy.",
                identity.id(),
                code);
    }
}
