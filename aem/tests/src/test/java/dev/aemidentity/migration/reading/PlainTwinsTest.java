package dev.aemidentity.migration.reading;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.aemidentity.fixtures.Aem;
import dev.aemidentity.fixtures.OnOak;
import dev.aemidentity.migration.Client;
import dev.aemidentity.rules.Sessions;
import java.util.List;
import java.util.Map;
import javax.jcr.RepositoryException;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class PlainTwinsTest extends OnOak {

    private static final List<String> GROUPS = List.of("gold", "silver", "members", "staff");

    private final Client run = new Client(aem, "run");

    PlainTwinsTest() {
        super(Aem.withoutIdp(Map.of()));
    }

    @BeforeEach
    void nestTwins() throws Exception {
        for (String group : GROUPS) {
            people.externalGroup(group, IDP);
            people.group(group, group + ";" + IDP);
        }
        people.join("members", "gold", "silver");
    }

    @Test
    void confirmsPlainTwinsAtEveryDepth() throws Exception {
        aem.container.addIdp(IDP, Map.of());
        assertEquals(GROUPS, confirmedTogether(newView()));
    }

    @Test
    void leavesOutTwinsThatHaveChangedPlaces() throws Exception {
        aem.container.addIdp(IDP, Map.of());
        people.leave("gold", "gold;" + IDP);
        people.join("gold", "silver;" + IDP);
        assertEquals(List.of("members", "staff"), confirmedTogether(newView()));
    }

    @Test
    void leavesOutAGroupThatEveryoneGetsAndAllButOneGroupOfACycle() throws Exception {
        aem.container.addIdp(IDP, Map.of("user.autoMembership", new String[] {"staff"}));
        people.join("gold", "members");
        assertEquals(List.of("gold", "silver"), confirmedTogether(newView()));
    }

    @Test
    void assumesNothingIfTheNamesGiveLess() throws Exception {
        aem.container.addIdp(IDP, Map.of("group.dynamicGroups", false));
        assertEquals(List.of(), confirmedTogether(newView()));
    }

    @Test
    void assumesNothingIfTheNamesGiveMore() throws Exception {
        aem.container.addIdp(IDP, Map.of());
        View view = newView();
        view.twinStatusOf(view.directory.findGroup("gold"));
        // The view has already seen this twin as plain, so its prediction for gold and silver is wrong.
        people.group("extra", "gold;" + IDP);
        assertEquals(List.of("members", "staff"), confirmedTogether(view));
    }

    private View newView() throws Exception {
        return run.view(Sessions.open(aem.sling()));
    }

    /** The groups for whose names the view needs no further question, which it could not ask in a closed session. */
    private List<String> confirmedTogether(View view) throws Exception {
        view.expectNames(GROUPS.stream().map(view::nameOf));
        view.call.sessions().close();
        return GROUPS.stream().filter(group -> isKnown(view, group)).toList();
    }

    private static boolean isKnown(View view, String group) {
        try {
            return view.principals.throughName(view.nameOf(group)).contains(view.nameOf(group));
        } catch (RepositoryException sessionIsClosed) {
            return false;
        }
    }
}
