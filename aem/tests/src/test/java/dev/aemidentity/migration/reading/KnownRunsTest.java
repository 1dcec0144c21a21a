package dev.aemidentity.migration.reading;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.aemidentity.fixtures.Aem;
import dev.aemidentity.fixtures.OnOak;
import dev.aemidentity.migration.Client;
import dev.aemidentity.migration.ledger.RunMarks.Mark;
import dev.aemidentity.migration.reading.KnownRuns.Run;
import dev.aemidentity.migration.steps.Batch;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class KnownRunsTest extends OnOak {

    private static final String PLANNED = Client.HANDOVER_STAMP;

    private final Client client = new Client(aem, "run");

    @BeforeEach
    void threeUsers() throws Exception {
        people.users("ann", "bob", "cat");
        people.group("gold", "ann");
    }

    @Test
    void theLastBatchThatChangedSomethingOutlastsTheLedger() throws Exception {
        client.migrate("gold", "ann");
        client.createTwins("gold");
        assertEquals(List.of(new Run("run", PLANNED, 4, 0, true, false, true)), ask().runs());

        aem.loseLedger();
        assertEquals(List.of(new Run("run", PLANNED, 3, 0, true, false, true)), ask().runs());
    }

    @Test
    void aRunThatHasChangedNothingLeavesNoMark() throws Exception {
        client.createTwins("missing");
        assertEquals(List.of(new Run("run", null, 1, 0, false, false, false)), ask().runs());
    }

    @ParameterizedTest
    @ValueSource(strings = {"run-1", "..", "a/b:c[1]*|ü +"})
    void aMarkOnlyGrows(String run) throws Exception {
        ask(new Mark(run, null, 7, false));
        ask(new Mark(run, PLANNED, 2, true));
        assertEquals(
                List.of(new Run(run, PLANNED, 7, 0, false, true, true)),
                ask(new Mark(run, null, 0, false)).runs());
    }

    @ParameterizedTest
    @CsvSource({
        "2099-01-31T12:00:00.123Z, ann, false",
        "2099-01-31T12:00:00.123Z, ann bob, true",
        "2020-01-31T12:00:00.123Z, ann bob, false",
        "2020-01-31T12:00:00.123Z, ann bob cat, true"
    })
    void aTimestampThatSeveralUsersShareShowsARun(String stamp, String users, boolean shows) throws Exception {
        client.claim();
        var items = client.conversions(users.split(" "));
        client.call(
                "convert-users",
                new Batch<>("run", 0, 1, client.policy, stamp, PLANNED, List.of(), List.of(), false, false, 0, items));
        assertEquals(shows ? List.of(stamp) : List.of(), ask().stamps());
    }

    @Test
    void theGuidesRoutesLeaveNoTraceOfARun() throws Exception {
        for (String user : List.of("ann", "bob", "cat")) {
            client.call("step2", Map.of(), Map.of("userId", user, "idpName", Aem.IDP));
        }
        assertEquals(new KnownRuns.Result(List.of(), List.of()), ask());
    }

    private KnownRuns.Result ask(Mark... marks) throws Exception {
        return client.call("ledger", Map.of("runs", new KnownRuns.Request(List.of(marks), true)));
    }
}
