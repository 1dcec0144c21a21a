package dev.aemidentity.service.internal;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.aemidentity.fixtures.OnOak;
import dev.aemidentity.migration.Client;
import dev.aemidentity.rules.Directory;
import dev.aemidentity.rules.Idp;
import dev.aemidentity.rules.Principals;
import dev.aemidentity.rules.Sessions;
import dev.aemidentity.service.ExternalIdentities;
import java.util.Set;
import javax.jcr.nodetype.ConstraintViolationException;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class DeclaredMembersTest extends OnOak {

    private final Client run = new Client(aem, "run");
    private final ExternalIdentities identities = new ExternalIdentityService(aem.sling(), aem.container.context);

    @BeforeEach
    void createSite() throws Exception {
        people.users("ann", "bob", "cem");
        people.group("staff", "cem");
        people.group("gold", "ann", "bob", "staff");
    }

    @Test
    void answersAlikeAtEachStepOfARunAndOfItsRollback() throws Exception {
        assertOriginalMembers();
        run.createTwins("gold", "staff");
        assertOriginalMembers();
        run.convert("ann", "cem");
        assertOriginalMembers();
        run.removeMembers("gold", "ann");
        run.removeMembers("staff", "cem");
        assertEquals(Set.of("bob", "staff", "gold;saml-idp"), people.storedMembers("gold"));
        assertChangesNothing(this::assertOriginalMembers);
        run.restoreMembers("gold", "ann");
        assertOriginalMembers();
    }

    @Test
    void countsTheHoldersOfALinkedName() throws Exception {
        people.externalGroup("4711", IDP);
        people.join("gold", "4711;saml-idp");
        people.externalUser("dee", IDP, "4711;saml-idp");
        assertEquals(Set.of("4711;saml-idp"), identities.declaredMemberOf("dee", IDP));

        people.edit("4711;saml-idp", node -> node.setProperty("aemIdentityLinkedTo", new String[] {"gold"}));

        assertEquals(Set.of("ann", "bob", "dee", "staff"), identities.getDeclaredMembers("gold", IDP));
        assertEquals(Set.of("gold"), identities.declaredMemberOf("dee", IDP));
    }

    @Test
    void countsTheUsersOfATwinForTheLocalGroupOnly() throws Exception {
        run.createTwins("gold");
        run.convert("ann");

        assertMembership(true, "ann", "gold");
        assertMembership(false, "ann", "gold;saml-idp");
    }

    @Test
    void countsTheUsersOfAnIdpGroupForThatGroupUntilItIsLinked() throws Exception {
        people.externalGroup("4711", IDP);
        people.join("gold", "4711;saml-idp");
        people.externalUser("dee", IDP, "4711;saml-idp");
        assertMembership(true, "dee", "4711;saml-idp");
        assertMembership(false, "dee", "gold");

        people.edit("4711;saml-idp", node -> node.setProperty("aemIdentityLinkedTo", new String[] {"gold"}));

        assertMembership(false, "dee", "4711;saml-idp");
        assertMembership(true, "dee", "gold");
    }

    @Test
    void doesNotCountANameThatGivesNoAccess() throws Exception {
        identities.createGroup("silver", "unmapped");
        people.externalUser("dee", "unmapped", "silver;unmapped");
        assertLogin("dee", "silver;unmapped");
        assertEquals(Set.of(), identities.getDeclaredMembers("silver", "unmapped"));
        assertFalse(identities.isDeclaredMember("dee", "silver", "unmapped"));

        people.externalGroup("gold", IDP);
        people.externalUser("eve", IDP, "gold;saml-idp");
        assertOriginalMembers();
        assertFalse(identities.isDeclaredMember("eve", "gold", IDP));
    }

    @Test
    void readsAllUsersWhenAQueryWouldHaveTooManyResults() throws Exception {
        run.createTwins("gold", "staff");
        run.convert("ann", "bob", "cem");
        run.removeMembers("gold", "ann", "bob");

        try (Sessions sessions = Sessions.open(aem.sling())) {
            var directory = new Directory(sessions.main());
            var idp = new Idp(IDP);
            var members = new DeclaredMembers(directory, new Principals(directory, sessions.second(), idp), idp, 0);

            assertEquals(Set.of("ann", "bob", "staff"), members.of(directory.findGroup("gold")));
        }
    }

    @Test
    void refusesEveryoneAndWhatDoesNotExist() {
        assertThrows(ConstraintViolationException.class, () -> identities.getDeclaredMembers("everyone", IDP));
        assertThrows(ConstraintViolationException.class, () -> identities.getDeclaredMembers("ann", IDP));
        assertThrows(ConstraintViolationException.class, () -> identities.declaredMemberOf("nobody", IDP));
    }

    private void assertMembership(boolean expected, String user, String group) throws Exception {
        assertEquals(expected, identities.getDeclaredMembers(group, IDP).contains(user), "getDeclaredMembers");
        assertEquals(expected, identities.declaredMemberOf(user, IDP).contains(group), "declaredMemberOf");
        assertEquals(expected, identities.isDeclaredMember(user, group, IDP), "isDeclaredMember");
    }

    private void assertOriginalMembers() throws Exception {
        assertEquals(Set.of("ann", "bob", "staff"), identities.getDeclaredMembers("GOLD", IDP));
        assertEquals(Set.of("gold"), identities.declaredMemberOf("ann", IDP));
        assertEquals(Set.of("gold"), identities.declaredMemberOf("staff", IDP));
        assertEquals(Set.of("staff"), identities.declaredMemberOf("cem", IDP));
        assertTrue(identities.isDeclaredMember("ANN", "GOLD", IDP));
        assertFalse(identities.isDeclaredMember("cem", "gold", IDP));
    }
}
