package dev.aemidentity.migration;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.aemidentity.fixtures.Aem;
import dev.aemidentity.migration.http.Routes;
import dev.aemidentity.migration.ledger.Ledger;
import dev.aemidentity.migration.ledger.Receipt;
import dev.aemidentity.migration.reading.Evidence;
import dev.aemidentity.migration.reading.GroupFacts;
import dev.aemidentity.migration.reading.Inventory;
import dev.aemidentity.migration.reading.TwinFacts;
import dev.aemidentity.migration.reading.UserFacts;
import dev.aemidentity.migration.reading.View;
import dev.aemidentity.migration.request.Call;
import dev.aemidentity.migration.request.Json;
import dev.aemidentity.migration.request.Membership;
import dev.aemidentity.migration.request.Platform;
import dev.aemidentity.migration.request.Policy;
import dev.aemidentity.migration.request.Refusal;
import dev.aemidentity.migration.steps.Batch;
import dev.aemidentity.migration.steps.ConvertUsers;
import dev.aemidentity.migration.steps.CreateTwins;
import dev.aemidentity.migration.steps.HandOver;
import dev.aemidentity.migration.steps.RemoveTwins;
import dev.aemidentity.migration.steps.RevertUsers;
import dev.aemidentity.rules.ExternalState;
import dev.aemidentity.rules.Sessions;
import java.io.ByteArrayInputStream;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.function.Executable;

/** Calls the routes as one run does: JSON in, a fresh service session for each call, batches numbered from 1. */
public final class Client {

    public static final String ACCOUNT = "tech@example.com";
    public static final String STAMP = "2099-01-31T12:00:00.000Z";
    public static final String HANDOVER_STAMP = "2020-01-31T12:00:00.000Z";

    public Policy policy = Policy.defaults(Aem.IDP);
    public Duration time = Duration.ofMinutes(1);
    public String plannedAt = HANDOVER_STAMP;
    public List<String> ownStamps = List.of();
    public List<String> assertedGroups = List.of();
    public boolean dryRun;
    public boolean severalPods;
    public long expiresAt;
    public int epoch;
    public int batch = 1;

    private final Routes routes = new Routes();
    private final Aem aem;
    private final String run;
    private boolean claimed;

    public Client(Aem aem, String run) {
        this.aem = aem;
        this.run = run;
    }

    public <T> T call(String route, Object body) throws Exception {
        return call(route, body, Map.of());
    }

    @SuppressWarnings("unchecked")
    public <T> T call(String route, Object body, Map<String, String> parameters) throws Exception {
        var json = Json.readBody(new ByteArrayInputStream(Json.write(body).getBytes(StandardCharsets.UTF_8)));
        try (Sessions sessions = Sessions.open(aem.sling())) {
            return (T) routes.answer(route, callIn(sessions), json, parameters::get);
        }
    }

    /** The repository as a route would see it in these sessions. */
    public View view(Sessions sessions) throws Exception {
        return new View(callIn(sessions), policy);
    }

    public Call callIn(Sessions sessions) {
        return new Call(
                sessions,
                Platform.of(aem.container.context),
                Set.of(ACCOUNT),
                Instant.now().plus(time));
    }

    public void accept(String... groups) {
        policy = new Policy(policy.idp(), false, false, false, List.of(groups), List.of());
    }

    public void includeExternalMembers() {
        policy = new Policy(policy.idp(), false, false, true, List.of(), List.of());
    }

    public void claim() throws Exception {
        claim(false, List.of());
    }

    /** Claims this pod's ledger while the run writes to another. */
    public void standBy() throws Exception {
        call("claim", new Ledger.Claim(run, epoch, batch, claimed, false, List.of(), List.of(), true));
        claimed = true;
    }

    public void beginRollback(String... forgotten) throws Exception {
        epoch++;
        claim(true, List.of(forgotten));
    }

    private void claim(boolean undo, List<String> forgotten) throws Exception {
        call("claim", new Ledger.Claim(run, epoch, batch, claimed, undo, forgotten, List.of(), false));
        claimed = true;
    }

    public void release(boolean undone) throws Exception {
        call("release", new Ledger.Release(run, epoch, undone, false));
    }

    public String owner() throws Exception {
        return this.<Ledger.Summary>call("ledger", Map.of()).owner();
    }

    /** Sends the next batch, after claiming the ledger if this is the first. */
    public Receipt write(String route, List<?> items) throws Exception {
        if (!claimed) {
            claim();
        }
        Receipt receipt = send(route, epoch, batch, items);
        batch++;
        return receipt;
    }

    public Receipt send(String route, int inEpoch, int number, List<?> items) throws Exception {
        return call(
                route,
                new Batch<>(
                        run,
                        inEpoch,
                        number,
                        policy,
                        STAMP,
                        plannedAt,
                        ownStamps,
                        assertedGroups,
                        dryRun,
                        severalPods,
                        expiresAt,
                        items));
    }

    /** A repair needs no claim and has no number. */
    public Receipt repair(String route, Object... items) throws Exception {
        return send(route, epoch, 0, List.of(items));
    }

    /** All three steps, for one group and these members of it. */
    public void migrate(String group, String... users) throws Exception {
        createTwins(group);
        convert(users);
        assertReceipt(removeMembers(group, users), users.length);
    }

    public Receipt createTwins(String... groups) throws Exception {
        return write(
                "create-twins", Stream.of(groups).map(CreateTwins.Item::new).toList());
    }

    /** Converts users as they are now, for all the groups that store them. */
    public Receipt convert(String... ids) throws Exception {
        return write("convert-users", conversions(ids));
    }

    public List<ConvertUsers.Item> conversions(String... ids) throws Exception {
        return users(ids).stream()
                .map(user -> new ConvertUsers.Item(user.id(), user.state(), user.groups()))
                .toList();
    }

    public Receipt removeMembers(String group, String... users) throws Exception {
        return write("remove-members", memberships(group, users));
    }

    public Receipt restoreMembers(String group, String... users) throws Exception {
        return write("restore-members", memberships(group, users));
    }

    public Receipt revert(String user, ExternalState prior, String... groups) throws Exception {
        return write("revert-users", List.of(new RevertUsers.Item(user, prior, List.of(groups), List.of(), false)));
    }

    /** Without an export. */
    public Receipt handOver(String... users) throws Exception {
        return write(
                "hand-over",
                Stream.of(users)
                        .map(user -> new HandOver.Item(user, null, null, false, null, null))
                        .toList());
    }

    public Receipt removeTwin(String group, boolean created, String... holders) throws Exception {
        return write("remove-twins", List.of(new RemoveTwins.Item(group, created, List.of(holders))));
    }

    public List<UserFacts> users(String... ids) throws Exception {
        return this.<Inventory.Page<UserFacts>>call("users", new Inventory.Request(policy, List.of(ids), null, 0, true))
                .items();
    }

    public UserFacts user(String id) throws Exception {
        return users(id).get(0);
    }

    public GroupFacts group(String id) throws Exception {
        return this.<Inventory.Page<GroupFacts>>call(
                        "groups", new Inventory.Request(policy, List.of(id), null, 0, true))
                .items()
                .get(0);
    }

    public TwinFacts twin(String group) throws Exception {
        return this.<Inventory.Page<TwinFacts>>call(
                        "twins", new Inventory.Request(policy, List.of(group), null, 0, false))
                .items()
                .get(0);
    }

    public String evidence(String user, String group) throws Exception {
        return this.<Inventory.Page<String>>call(
                        "evidence",
                        new Evidence.Request(
                                policy,
                                plannedAt,
                                ownStamps,
                                assertedGroups,
                                List.of(new Evidence.Item(group, user, null))))
                .items()
                .get(0);
    }

    public <T> Inventory.Page<T> page(String route, String after, int limit) throws Exception {
        return call(route, new Inventory.Request(policy, null, after, limit, true));
    }

    public static List<Membership> memberships(String group, String... users) {
        return Stream.of(users).map(user -> new Membership(group, user)).toList();
    }

    /** Each outcome is written as its index, its code and its groups if it has any: {@code "0 left-group [gold]"}. */
    public static void assertReceipt(Receipt receipt, int changed, String... outcomes) {
        assertEquals(
                List.of(outcomes),
                receipt.outcomes().stream()
                        .map(it -> it.index() + " " + it.code() + (it.groups() == null ? "" : " " + it.groups()))
                        .sorted()
                        .toList(),
                receipt::toString);
        assertEquals(changed, receipt.changed(), "changed");
    }

    public static String assertRefused(Refusal.Code code, Executable call) {
        Refusal refusal = assertThrows(Refusal.class, call);
        assertEquals(code, refusal.code, refusal::getMessage);
        return refusal.getMessage();
    }
}
