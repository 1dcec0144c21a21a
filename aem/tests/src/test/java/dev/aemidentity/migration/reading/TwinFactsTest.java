package dev.aemidentity.migration.reading;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.aemidentity.fixtures.OnOak;
import dev.aemidentity.migration.Client;
import dev.aemidentity.rules.Sessions;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

class TwinFactsTest extends OnOak {
    @Test
    void holdersWhoAreTooManyToExamineMayGainWhatTheTwinGives() throws Exception {
        Client run = new Client(aem, "run");
        people.users("ann", "bob");
        people.group("gold", "ann", "bob");
        run.migrate("gold", "ann", "bob");
        people.group("vault", "gold;saml-idp", "ann", "bob");

        try (Sessions sessions = Sessions.open(aem.sling())) {
            View view = run.view(sessions);
            var gold = List.of(view.directory.findGroup("gold"));

            assertEquals(List.of(), TwinFacts.gainsThrough(view, "gold;saml-idp", gold, 2));
            assertEquals(
                    List.of(new TwinFacts.Gain("", Set.of("vault"))),
                    TwinFacts.gainsThrough(view, "gold;saml-idp", gold, 1));
        }
    }
}
