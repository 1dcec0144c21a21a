package dev.aemidentity.migration.steps;

import static dev.aemidentity.fixtures.People.NAMES;
import static dev.aemidentity.migration.Client.assertReceipt;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.aemidentity.fixtures.OnOak;
import dev.aemidentity.migration.Client;
import dev.aemidentity.migration.ledger.Receipt;
import dev.aemidentity.service.internal.ExternalIdentityService;
import java.util.List;
import java.util.stream.Stream;
import javax.jcr.nodetype.ConstraintViolationException;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class LinkGroupsTest extends OnOak {

    private static final String LINK = "4711;saml-idp";

    private final Client run = new Client(aem, "run");
    private final ExternalIdentityService service = new ExternalIdentityService(aem.sling(), aem.container.context);

    @BeforeEach
    void annIsMigrated() throws Exception {
        people.users("ann");
        people.group("gold", "ann");
        people.group("silver");
        run.createTwins("silver");
        run.migrate("gold", "ann");
    }

    @Test
    void oneGroupOfTheIdpCanGiveTwoAndRevokingOneLeavesTheOther() throws Exception {
        assertReceipt(link(List.of(), "gold", "silver"), 2, "0 link-created", "1 link-nested");
        people.sync("ann", IDP, LINK);
        assertLogin("ann", LINK, "gold", "silver");

        service.revoke("ann", "gold", IDP);

        assertLogin("ann", "silver", "silver;saml-idp");
    }

    @Test
    void aRevocationThatWouldTakeAGroupWithoutATwinIsRefused() throws Exception {
        link(List.of(), "gold");
        people.group("vault", LINK);
        people.sync("ann", IDP, LINK);

        assertChangesNothing(
                () -> assertThrows(ConstraintViolationException.class, () -> service.revoke("ann", "gold", IDP)));
    }

    @Test
    void aNestingThatIsNoLinkStaysThroughARevocation() throws Exception {
        people.externalGroup("4711", IDP);
        people.join("gold", LINK);
        people.sync("ann", IDP, LINK);

        service.revoke("ann", "gold", IDP);

        assertEquals(List.of(LINK), people.values("ann", NAMES));
    }

    @Test
    void aHolderOfTheNameWhoLacksTheGroupMustBeAdmitted() throws Exception {
        people.externalUser("kim", IDP, LINK);

        assertChangesNothing(() -> assertReceipt(link(List.of(), "gold"), 0, "0 repair-would-admit"));
        assertReceipt(link(List.of("kim"), "gold"), 1, "0 link-created");
        assertLogin("kim", LINK, "gold");
    }

    @Test
    void aGroupThatStoresMembersIsNotLinked() throws Exception {
        people.users("bob");
        people.externalGroup("4711", IDP, "bob");

        assertChangesNothing(() -> assertReceipt(link(List.of(), "gold"), 0, "0 link-has-members"));
    }

    @Test
    void unlinkingUndoesOnlyWhatLinkingDid() throws Exception {
        assertChangesNothing(() -> thereAndBack("created"));
        people.externalGroup("4711", IDP);
        assertChangesNothing(() -> thereAndBack("nested"));
        people.join("gold", LINK);
        assertChangesNothing(() -> thereAndBack("marked"));
    }

    private void thereAndBack(String work) throws Exception {
        assertReceipt(link(List.of(), "gold"), 1, "0 link-" + work);
        assertReceipt(
                run.write("unlink-groups", List.of(new UnlinkGroups.Item("gold", LINK, work, List.of(), false))), 1);
    }

    private Receipt link(List<String> admitted, String... groups) throws Exception {
        return run.write(
                "link-groups",
                Stream.of(groups)
                        .map(group -> new LinkGroups.Item(group, LINK, admitted, false, false))
                        .toList());
    }
}
