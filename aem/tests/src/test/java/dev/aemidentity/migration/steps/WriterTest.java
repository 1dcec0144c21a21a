package dev.aemidentity.migration.steps;

import static dev.aemidentity.migration.Client.assertReceipt;
import static dev.aemidentity.migration.Client.assertRefused;
import static dev.aemidentity.migration.Client.memberships;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.aemidentity.fixtures.OnOak;
import dev.aemidentity.migration.Client;
import dev.aemidentity.migration.ledger.Receipt;
import dev.aemidentity.migration.request.Call;
import dev.aemidentity.migration.request.Platform;
import dev.aemidentity.migration.request.Refusal.Code;
import dev.aemidentity.rules.Commit;
import dev.aemidentity.rules.Sessions;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class WriterTest extends OnOak {

    private final Client run = new Client(aem, "run");
    private String[] users;

    @BeforeEach
    void eightAreInGold() throws Exception {
        users = people.manyUsers(8);
        people.group("gold", users);
        run.createTwins("gold");
    }

    @Test
    void itemsThatOakRefusesFailAlone() throws Exception {
        for (String id : List.of("u2", "u7")) {
            people.users("twin of " + id);
            people.edit("twin of " + id, node -> node.setProperty("rep:externalId", id + ";saml-idp"));
        }
        var planned = run.conversions(users);

        Receipt receipt = run.write("convert-users", planned);

        assertReceipt(receipt, 6, "2 write-failed", "7 write-failed");
        assertEquals(8, receipt.done());
        assertTrue(receipt.outcomes().get(0).detail().contains("OakConstraint0030"));
        assertLogin("u2", "gold");
        assertLogin("u3", "gold", "gold;saml-idp");
        assertEquals(receipt, run.send("convert-users", 0, 2, planned));
    }

    @Test
    void aConflictingWriteIsMergedOnTheNextTry() throws Exception {
        aem.beforeSave(() -> people.holdBack("u3", IDP, "beta;saml-idp"));

        assertReceipt(run.convert(users), 8, "3 user-changed");
        assertLogin("u3", "beta;saml-idp", "gold", "gold;saml-idp");
    }

    @Test
    void someoneWhoJoinsDuringTheCutOversCommitStays() throws Exception {
        run.convert(users);
        people.users("new");
        aem.beforeSave(() -> people.join("gold", "new"));

        assertReceipt(run.removeMembers("gold", users), 8);
        assertEquals(Set.of("gold;saml-idp", "new"), people.storedMembers("gold"));
    }

    @Test
    void endlessConflictsEndAsBusyAndTheBatchCanBeSentAgain() throws Exception {
        for (int n = 0; n < 4; n++) {
            String name = "beta" + n;
            aem.beforeSave(() -> people.holdBack("u0", IDP, name));
        }

        assertRefused(Code.BUSY, () -> run.convert("u0"));
        assertReceipt(run.convert("u0"), 1);
    }

    @Test
    void aBatchWhoseChangesOakDiscardedFailsAndLeavesNoReceipt() throws Exception {
        var planned = run.conversions(users);
        var batch = new Batch<>(
                "run",
                0,
                run.batch,
                run.policy,
                Client.STAMP,
                Client.HANDOVER_STAMP,
                List.of(),
                List.of(),
                false,
                false,
                0,
                planned);
        Step<ConvertUsers.Item> askingAsALoginDoes = attempt -> {
            new ConvertUsers().apply(attempt);
            var session = attempt.view.call.session();
            session.getPrincipalManager()
                    .getGroupMembership(
                            session.getUserManager().getAuthorizable("u0").getPrincipal());
        };

        try (Sessions sessions = Sessions.open(aem.sling())) {
            Call call = new Call(
                    sessions,
                    Platform.of(aem.container.context),
                    Set.of(),
                    Instant.now().plus(run.time));
            assertChangesNothing(() ->
                    assertThrows(Commit.Discarded.class, () -> new Writer().apply(call, batch, askingAsALoginDoes)));
        }

        assertReceipt(run.write("convert-users", planned), 8);
        assertLogin("u0", "gold", "gold;saml-idp");
    }

    @Test
    void outOfTimeItDoesOneItemAndSaysSo() throws Exception {
        var planned = run.conversions(users);
        run.time = Duration.ZERO;

        Receipt receipt = run.write("convert-users", planned);

        assertEquals(1, receipt.done());
        assertLogin("u0", "gold", "gold;saml-idp");
        assertLogin("u1", "gold");
        run.time = Duration.ofMinutes(1);
        assertEquals(receipt, run.send("convert-users", 0, 2, planned));
        assertReceipt(run.write("convert-users", planned.subList(1, 8)), 7);
    }

    @Test
    void aRollbackThatBeginsDuringABatchStopsItsCommit() throws Exception {
        Client rollback = new Client(aem, "run");
        rollback.batch = run.batch;
        aem.beforeSave(rollback::beginRollback);

        assertChangesNothing(() -> assertRefused(Code.STALE_BATCH, () -> run.convert(users)));
    }

    @Test
    void aSecondWriterWaitsAndThenIsToldToTryAgain() throws Exception {
        var planned = run.conversions(users);
        aem.beforeSave(() -> {
            run.time = Duration.ofMillis(20);
            CompletableFuture.runAsync(() -> assertRefused(Code.BUSY, run::claim))
                    .join();
        });

        assertReceipt(run.write("convert-users", planned), 8);
    }

    @Test
    void aDuplicateThatCommitsFirstElsewhereIsNotTakenForRevocations() throws Exception {
        run.convert(users);
        aem.beforeSave(() -> new Client(aem, "run").send("remove-members", 0, 3, memberships("gold", "u0", "u1")));

        assertRefused(Code.BUSY, () -> run.removeMembers("gold", users));
        assertReceipt(run.removeMembers("gold", users), 2);
    }

    @Test
    void theLockOutlivesAChangeOfConfiguration() throws Exception {
        Client afterRestart = new Client(aem, "run");
        afterRestart.time = Duration.ofMillis(20);
        aem.beforeSave(() -> CompletableFuture.runAsync(() -> assertRefused(Code.BUSY, afterRestart::claim))
                .join());

        assertReceipt(run.convert(users), 8);
    }
}
