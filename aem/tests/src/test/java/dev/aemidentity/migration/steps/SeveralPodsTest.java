package dev.aemidentity.migration.steps;

import static dev.aemidentity.fixtures.People.NAMES;
import static dev.aemidentity.migration.Client.assertReceipt;
import static dev.aemidentity.migration.Client.assertRefused;
import static dev.aemidentity.rules.ExternalState.LOCAL;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.aemidentity.fixtures.OnOak;
import dev.aemidentity.migration.Client;
import dev.aemidentity.migration.request.Refusal.Code;
import dev.aemidentity.service.internal.ExternalIdentityService;
import java.util.ArrayList;
import java.util.List;
import org.apache.jackrabbit.api.security.user.Group;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What one pod does differently because there are others. test/e2e/pods.test.ts joins real ones. */
class SeveralPodsTest extends OnOak {

    private static final List<String> STAND_IN = List.of("everyone");
    private static final List<CreateTwins.Item> GOLD = List.of(new CreateTwins.Item("gold"));

    private final Client run = new Client(aem, "run");

    @BeforeEach
    void annIsInGold() throws Exception {
        people.users("ann", "bob");
        people.group("gold", "ann");
        run.severalPods = true;
    }

    @Test
    void theStandInForAnEmptyListGivesNothingAndGoesWithTheNextName() throws Exception {
        run.migrate("gold", "ann");
        var service = new ExternalIdentityService(aem.sling(), aem.container.context);

        service.revoke("ann", "gold", IDP);

        assertEquals(STAND_IN, people.values("ann", NAMES));
        assertLogin("ann");
        List<String> groups = new ArrayList<>();
        for (var each = people.get("ann").memberOf(); each.hasNext(); ) {
            groups.add(each.next().getID());
        }
        assertEquals(List.of("everyone"), groups);
        assertTrue(((Group) people.get("everyone")).isMember(people.get("bob")));

        service.grant("ann", "gold", IDP);
        assertEquals(List.of("gold;saml-idp"), people.values("ann", NAMES));
    }

    @Test
    void aUserInNoGroupGetsTheStandInWhichReadsAsAnEmptyList() throws Exception {
        run.convert("bob");

        assertEquals(STAND_IN, people.values("bob", NAMES));
        assertEquals(List.of(), run.user("bob").state().names());
        assertLogin("bob");
    }

    @Test
    void aRollbackOverwritesTheNamesFirstAndThenClearsTheUser() throws Exception {
        assertChangesNothing(() -> {
            run.migrate("gold", "ann");
            run.restoreMembers("gold", "ann");

            assertReceipt(run.revert("ann", LOCAL, "gold"), 1);
            assertEquals(STAND_IN, people.values("ann", NAMES));
            assertLogin("ann", "gold");

            assertReceipt(
                    run.repair("clear-users", new RevertUsers.Item("ann", LOCAL, List.of("gold"), List.of(), false)),
                    1);
            run.removeTwin("gold", true);
        });
    }

    @Test
    void aPodOnStandbyKeepsOutOtherRunsAndTheRunsOwnBatches() throws Exception {
        run.standBy();

        assertRefused(Code.LEDGER_OWNED, () -> new Client(aem, "other").claim());
        assertRefused(Code.LEDGER_LOST, () -> run.send("create-twins", 0, 1, GOLD));

        run.epoch++;
        run.standBy();
        assertRefused(Code.STALE_BATCH, () -> run.send("create-twins", 0, 1, GOLD));
    }

    @Test
    void aPodThatTakesOverCannotProveARevocation() throws Exception {
        run.standBy();
        run.claim();

        assertTrue(run.createTwins("gold").doubtful());
    }

    @Test
    void anExpiredBatchIsNotSavedAndAnExpiredRepeatGetsItsReceipt() throws Exception {
        run.claim();
        run.expiresAt = System.currentTimeMillis() - 1;
        assertChangesNothing(() -> {
            assertRefused(Code.BATCH_EXPIRED, () -> run.send("create-twins", 0, 1, GOLD));
            assertRefused(
                    Code.BATCH_EXPIRED,
                    () -> run.repair("repair-twins", new RepairTwins.Item("gold", List.of(), false)));
        });

        run.expiresAt = System.currentTimeMillis() + 60_000;
        assertFalse(run.send("create-twins", 0, 1, GOLD).doubtful());
        run.expiresAt = 1;
        assertReceipt(run.send("create-twins", 0, 1, GOLD), 1, "0 twin-created");
    }
}
