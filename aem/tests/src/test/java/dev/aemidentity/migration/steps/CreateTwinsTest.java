package dev.aemidentity.migration.steps;

import static dev.aemidentity.migration.Client.assertReceipt;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.aemidentity.fixtures.OnOak;
import dev.aemidentity.migration.Client;
import dev.aemidentity.migration.ledger.Receipt;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class CreateTwinsTest extends OnOak {

    private final Client run = new Client(aem, "run");

    @Test
    void createsAnAbsentTwinNestsALooseOneAndLeavesANestedOne() throws Exception {
        people.externalGroup("loose", IDP);
        people.externalGroup("done", IDP);
        people.group("gold");
        people.group("loose");
        people.group("done", "done;saml-idp");

        assertReceipt(
                run.createTwins("gold", "loose", "done", "gone"),
                2,
                "0 twin-created",
                "1 twin-nested",
                "2 unchanged",
                "3 group-gone");

        assertEquals(List.of("gold;saml-idp"), people.values("gold;saml-idp", "rep:externalId"));
        people.externalUser("kim", IDP, "gold;saml-idp", "loose;saml-idp");
        assertLogin("kim", "gold", "gold;saml-idp", "loose", "loose;saml-idp");
    }

    @Test
    void savesALargeBatchInSeveralCommitsAndAnswersARepetitionWithTheWholeResult() throws Exception {
        String[] groups = moreGroupsThanOneCommitTakes();
        run.claim();
        List<Integer> twinsAtEachSave = new ArrayList<>();
        aem.afterSave(() -> twinsAtEachSave.add(
                people.storedMembers("g49").size() + people.storedMembers("g50").size()));

        Receipt receipt = run.createTwins(groups);

        assertEquals(1, twinsAtEachSave.get(0));
        assertEquals(51, receipt.changed());
        assertEquals(Set.of("g50;" + IDP), people.storedMembers("g50"));
        run.batch--;
        assertChangesNothing(() -> assertEquals(receipt, run.createTwins(groups)));
    }

    @Test
    void aBatchThatEndsBetweenTwoCommitsHasAReceiptForWhatWasSaved() throws Exception {
        String[] groups = moreGroupsThanOneCommitTakes();
        run.claim();
        aem.afterSave(() -> {
            throw new IllegalStateException("The pod has died.");
        });
        assertThrows(IllegalStateException.class, () -> run.createTwins(groups));
        aem.afterSave(() -> {});

        run.beginRollback();
        assertEquals(50, run.write("create-twins", List.of()).changed());
        assertEquals(Set.of(), people.storedMembers("g50"));
    }

    private String[] moreGroupsThanOneCommitTakes() throws Exception {
        String[] groups = IntStream.range(0, 51).mapToObj(n -> "g" + n).toArray(String[]::new);
        for (String group : groups) {
            people.group(group);
        }
        return groups;
    }

    @Test
    void leavesAloneTheGroupsThatMustNotHaveATwin() throws Exception {
        people.group("deputies");
        people.join("administrators", "deputies");
        people.externalGroup("theirs", "ldap");
        people.externalGroup("ours", IDP);
        people.group("old;SAML-IDP");
        people.group("x".repeat(100));

        assertChangesNothing(() -> assertReceipt(
                run.createTwins(
                        "everyone",
                        "administrators",
                        "deputies",
                        "theirs;ldap",
                        "ours;saml-idp",
                        "old;SAML-IDP",
                        "x".repeat(100)),
                0,
                "0 built-in",
                "1 administrator",
                "2 administrator",
                "3 other-idp",
                "4 external-group",
                "5 id-has-idp-suffix",
                "6 id-too-long"));
    }

    @Test
    void nestsNothingThatIsNotExactlyTheTwin() throws Exception {
        String[] groups = {"user", "local", "case", "principal", "members"};
        for (String group : groups) {
            people.group(group);
        }
        people.users("user;saml-idp", "ann");
        people.group("local;saml-idp");
        people.externalGroup("CASE", IDP);
        people.groupWithPrincipal("another", "principal;saml-idp");
        people.externalGroup("members", IDP, "ann");

        assertChangesNothing(() -> assertReceipt(
                run.createTwins(groups),
                0,
                "0 twin-name-taken",
                "1 twin-name-taken",
                "2 twin-name-taken",
                "3 twin-name-taken",
                "4 twin-name-taken"));
    }

    @Test
    void letsInAHolderOfTheNameOnlyIfTheOperatorAccepts() throws Exception {
        people.group("gold");
        people.externalUser("kim", IDP, "gold;saml-idp");

        assertReceipt(run.createTwins("gold"), 0, "0 twin-name-held");
        assertLogin("kim", "gold;saml-idp");

        run.accept("GOLD");
        assertReceipt(run.createTwins("gold"), 1, "0 twin-created");
        assertLogin("kim", "gold", "gold;saml-idp");
    }

    @Test
    void aHolderWhoHasTheGroupAlreadyIsNoObstacle() throws Exception {
        people.externalUser("kim", IDP, "gold;saml-idp");
        people.group("gold", "kim");

        assertReceipt(run.createTwins("gold"), 1, "0 twin-created");
        assertLogin("kim", "gold", "gold;saml-idp");
    }

    @Test
    void refusesATwinThatAnotherGroupHasTakenIn() throws Exception {
        people.group("gold");
        people.externalGroup("gold", IDP);
        people.group("vault", "gold;saml-idp");

        assertReceipt(run.createTwins("gold"), 0, "0 twin-grants-more");
    }

    @Test
    void doesNotReviveADeletedMemberOfAnotherGroup() throws Exception {
        people.group("gold");
        people.group("silver");
        people.externalGroup("gold", IDP);
        people.group("vault", "gold;saml-idp");
        people.delete("gold;saml-idp");

        assertReceipt(run.createTwins("gold", "silver"), 1, "0 unsafe-change", "1 twin-created");
        assertEquals(Set.of(), people.storedMembers("gold"));
    }
}
