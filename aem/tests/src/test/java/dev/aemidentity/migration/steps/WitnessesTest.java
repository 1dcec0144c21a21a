package dev.aemidentity.migration.steps;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.aemidentity.fixtures.OnOak;
import dev.aemidentity.migration.Client;
import dev.aemidentity.migration.reading.View;
import dev.aemidentity.rules.Sessions;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The steps prove their changes before they ask the witnesses. So these tests make changes that no step would make. */
class WitnessesTest extends OnOak {

    private final Client run = new Client(aem, "run");

    @BeforeEach
    void silverIsNestedInGold() throws Exception {
        people.users("ann", "bob");
        people.group("silver", "ann");
        people.group("bronze", "ann");
        people.group("gold", "bob", "ann", "silver");
    }

    /** Ann is the witness for two groups. She would not notice the loss of gold, which silver gives her too. */
    @ParameterizedTest
    @ValueSource(strings = {"gold", "silver", "bronze"})
    void theFirstMemberOfEachGroupNoticesItsLoss(String lost) throws Exception {
        try (Sessions sessions = Sessions.open(aem.sling())) {
            View view = run.view(sessions);
            assertTrue(view.isComposable());
            Witnesses witnesses = new Witnesses(view);
            witnesses.consider(view.findUser("bob"), List.of("gold"), Set.of());
            for (String group : List.of("gold", "silver", "bronze")) {
                witnesses.consider(view.findUser("ann"), List.of(group), Set.of());
            }

            view.directory.group(view.directory.findGroup(lost)).removeMembers("ann", "bob");

            var refusal = assertThrows(Attempt.Unsafe.class, witnesses::confirm);
            assertEquals("would lose [" + lost + "] and gain []", refusal.getMessage());
        }
    }
}
