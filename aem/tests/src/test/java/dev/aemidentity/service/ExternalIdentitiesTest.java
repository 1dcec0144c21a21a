package dev.aemidentity.service;

import static dev.aemidentity.fixtures.People.NAMES;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.aemidentity.fixtures.Aem;
import dev.aemidentity.fixtures.OnOak;
import dev.aemidentity.fixtures.Stub;
import dev.aemidentity.service.ExternalIdentities.Membership;
import dev.aemidentity.service.internal.ExternalIdentityService;
import java.time.OffsetDateTime;
import java.util.List;
import java.util.Map;
import java.util.Set;
import javax.jcr.InvalidItemStateException;
import javax.jcr.LoginException;
import javax.jcr.nodetype.ConstraintViolationException;
import org.apache.sling.jcr.api.SlingRepository;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.NullAndEmptySource;

/** All under {@code Protected}, where only the listed service user may touch an external identity. */
class ExternalIdentitiesTest extends OnOak {

    private final ExternalIdentities identities = new ExternalIdentityService(aem.sling(), aem.container.context);

    ExternalIdentitiesTest() {
        super(Aem.withoutIdp(Map.of("protectExternalIdentities", "Protected")));
        aem.container.addIdp(IDP, Map.of());
    }

    @ParameterizedTest
    @CsvSource({"ann, ann;saml-idp", "a;b 50%, a%3bb 50%25;saml-idp"})
    void createsAUserOfTheIdpWithNoPasswordAndNoGroups(String id, String externalId) throws Exception {
        String path = identities.createUser(id, IDP);

        assertEquals(people.path(id), path);
        assertEquals(List.of(externalId), people.values(id, "rep:externalId"));
        assertEquals(List.of(), people.values(id, NAMES));
        assertNull(people.values(id, "rep:password"));
        assertTrue(OffsetDateTime.parse(people.values(id, "rep:lastSynced").get(0))
                .isAfter(OffsetDateTime.now().plusYears(9)));
        assertLogin(id);
    }

    @Test
    void givesNoTwinToAGroupThatMayImpersonateAnyone() throws Exception {
        people.group("support");
        aem.container.addImpersonators("support");

        var refusal = assertThrows(ConstraintViolationException.class, () -> identities.createGroup("support", IDP));

        assertTrue(refusal.getMessage().contains("(administrator)"), refusal::getMessage);
        assertNull(people.get("support;saml-idp"));
    }

    @Test
    void saysThatItWorksOnPublishOnlyWhereItHasNoServiceUser() {
        var onAuthor = new ExternalIdentityService(
                Stub.of(SlingRepository.class, Map.of("loginService", arguments -> {
                    throw new LoginException();
                })),
                aem.container.context);

        var refusal = assertThrows(LoginException.class, () -> onAuthor.createUser("ann", IDP));

        assertTrue(refusal.getMessage().contains("on the publish tier only"));
    }

    @Test
    void everyCallCanBeRepeatedInAnyLetterCase() throws Exception {
        String user = identities.createUser("ann", IDP);
        String group = identities.createGroup("gold", IDP);
        assertEquals(Membership.DYNAMIC, identities.grant("ANN", "GOLD", IDP));
        assertLogin("ann", "gold", "gold;saml-idp");
        assertEquals(Set.of("gold;saml-idp"), people.storedMembers("gold"));

        assertChangesNothing(() -> {
            assertEquals(user, identities.createUser("Ann", IDP));
            assertEquals(group, identities.createGroup("Gold", IDP));
            assertEquals(Membership.DYNAMIC, identities.grant("ann", "gold", IDP));
        });

        identities.revoke("ANN", "GOLD", IDP);
        assertLogin("ann");
        assertChangesNothing(() -> identities.revoke("ann", "gold", IDP));
    }

    @Test
    void storesAMembershipUntilBothUserAndGroupAreMigrated() throws Exception {
        people.users("local");
        people.externalUser("lee", "ldap");
        people.group("plain");
        identities.createUser("ann", IDP);
        identities.createGroup("gold", IDP);

        for (List<String> pair : List.of(List.of("local", "gold"), List.of("lee", "gold"), List.of("ann", "plain"))) {
            assertEquals(Membership.STORED, identities.grant(pair.get(0), pair.get(1), IDP));
            assertEquals(Membership.STORED, identities.grant(pair.get(0), pair.get(1), IDP));
            assertLogin(pair.get(0), pair.get(1));
            identities.revoke(pair.get(0), pair.get(1), IDP);
            assertLogin(pair.get(0));
        }
    }

    @Test
    void storesAMembershipWhereTheNameWouldDoNothing() throws Exception {
        identities.createUser("ann", "unmapped");
        identities.createGroup("gold", "unmapped");

        assertEquals(Membership.STORED, identities.grant("ann", "gold", "unmapped"));
        assertLogin("ann", "gold");
    }

    @Test
    void storesAMembershipWhereOnlyTheServiceUsersOwnGroupsMakeTheNameLookEffective() throws Exception {
        identities.createUser("ann", "unmapped");
        identities.createGroup("gold", "unmapped");
        people.join("gold", "group-provisioner");

        assertEquals(Membership.STORED, identities.grant("ann", "gold", "unmapped"));
        assertLogin("ann", "gold");
    }

    @Test
    void storesAMembershipWhereTheNameWouldDoMore() throws Exception {
        identities.createUser("ann", IDP);
        identities.createGroup("gold", IDP);
        people.group("vault", "gold;saml-idp");

        assertEquals(Membership.STORED, identities.grant("ann", "gold", IDP));
        assertLogin("ann", "gold");
    }

    @Test
    void revokesBothKindsBeforeTheCutOverAndLeavesWhatIsInherited() throws Exception {
        people.externalUser("ann", IDP, "gold;saml-idp", "beta;saml-idp");
        people.group("gold", "ann");
        people.group("members", "gold", "ann");
        identities.createGroup("gold", IDP);

        identities.revoke("ann", "members", IDP);
        assertLogin("ann", "beta;saml-idp", "gold", "gold;saml-idp", "members");

        identities.revoke("ann", "gold", IDP);
        assertLogin("ann", "beta;saml-idp");
    }

    @Test
    void revokesAGroupThatIsHeldUnderItsOwnPrincipalName() throws Exception {
        people.groupWithPrincipal("gold", "Gold Members");
        people.externalGroup("beta", IDP);
        people.externalUser("ann", IDP, "Gold Members", "beta;saml-idp");

        identities.revoke("ann", "gold", IDP);
        identities.revoke("ann", "beta;saml-idp", IDP);

        assertLogin("ann");
    }

    @Test
    void aRevocationWithTheWrongIdpNameDoesNotPassForDone() throws Exception {
        identities.createUser("ann", IDP);
        identities.createGroup("gold", IDP);
        identities.grant("ann", "gold", IDP);

        assertRefused("pass 'saml-idp'", () -> identities.revoke("ann", "gold", "SAML-IDP"));
    }

    @Test
    void refusesAnIdThatBelongsToSomethingElse() throws Exception {
        people.users("local");
        people.externalUser("lee", "ldap");
        people.externalGroup("beta", IDP);

        for (String id : List.of("local", "lee", "beta;saml-idp", "admin")) {
            assertRefused("is not a user of saml-idp", () -> identities.createUser(id, IDP));
        }
        for (String id : List.of("local", "beta;saml-idp", "everyone")) {
            assertRefused("is not an ordinary local group", () -> identities.createGroup(id, IDP));
        }
    }

    @Test
    void refusesAGroupThatCannotHaveATwinAndLeavesNoHalfOfIt() throws Exception {
        people.externalUser("kim", IDP, "held;saml-idp");
        people.users("taken;saml-idp");
        people.group("vault", "listed;saml-idp");

        assertRefused("(administrator)", () -> identities.createGroup("administrators", IDP));
        assertRefused("(twin-name-held)", () -> identities.createGroup("held", IDP));
        assertRefused("(twin-name-taken)", () -> identities.createGroup("taken", IDP));
        assertRefused("(twin-grants-more)", () -> identities.createGroup("listed", IDP));
        assertRefused("(id-too-long)", () -> identities.createGroup("x".repeat(100), IDP));
        assertRefused("(id-has-idp-suffix)", () -> identities.createGroup("a;saml-idp", IDP));
    }

    @Test
    void refusesAMembershipThatCannotExist() throws Exception {
        people.users("ann");
        identities.createGroup("gold", IDP);

        assertRefused("no user 'bob'", () -> identities.grant("bob", "gold", IDP));
        assertRefused("no group 'ann'", () -> identities.revoke("ann", "ann", IDP));
        assertRefused("takes no stored members", () -> identities.grant("ann", "gold;saml-idp", IDP));
        assertRefused("takes no stored members", () -> identities.grant("ann", "everyone", IDP));
        assertRefused("IdP name is empty", () -> identities.grant("ann", "gold", " "));
    }

    @ParameterizedTest
    @NullAndEmptySource
    void refusesAMissingId(String id) throws Exception {
        people.users("ann");

        assertRefused("ID is empty", () -> identities.createUser(id, IDP));
        assertRefused("ID is empty", () -> identities.createGroup(id, IDP));
        assertRefused("ID is empty", () -> identities.grant(id, "administrators", IDP));
        assertRefused("ID is empty", () -> identities.revoke("ann", id, IDP));
    }

    @Test
    void twoGrantsAtOnceBothStand() throws Exception {
        identities.createUser("ann", IDP);
        identities.createGroup("gold", IDP);
        identities.createGroup("silver", IDP);
        aem.beforeSave(() -> identities.grant("ann", "silver", IDP));

        identities.grant("ann", "gold", IDP);

        assertLogin("ann", "gold", "gold;saml-idp", "silver", "silver;saml-idp");
    }

    @Test
    void creatingTheSameIdentityTwiceAtOnceSucceedsTwice() throws Exception {
        aem.beforeSave(() -> identities.createUser("ann", IDP));
        String user = identities.createUser("ann", IDP);
        aem.beforeSave(() -> identities.createGroup("gold", IDP));
        String group = identities.createGroup("gold", IDP);

        assertEquals(List.of(people.path("ann"), people.path("gold")), List.of(user, group));
    }

    @Test
    void givesUpAfterFiveConflicts() throws Exception {
        identities.createUser("ann", IDP);
        identities.createGroup("gold", IDP);
        for (String name : List.of("a", "b", "c", "d", "e")) {
            aem.beforeSave(() -> people.holdBack("ann", IDP, name));
        }

        assertThrows(InvalidItemStateException.class, () -> identities.grant("ann", "gold", IDP));
        assertLogin("ann", "e");
    }

    private void assertRefused(String reason, Executable call) throws Exception {
        assertChangesNothing(() -> {
            String message =
                    assertThrows(ConstraintViolationException.class, call).getMessage();
            assertTrue(message.contains(reason), message);
        });
    }
}
