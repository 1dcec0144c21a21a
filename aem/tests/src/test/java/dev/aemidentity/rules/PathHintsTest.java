package dev.aemidentity.rules;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;

import dev.aemidentity.fixtures.OnOak;
import javax.jcr.Node;
import org.apache.jackrabbit.api.JackrabbitSession;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class PathHintsTest extends OnOak {

    private final PathHints hints = new PathHints(2);
    private JackrabbitSession session;
    private Directory directory;

    @BeforeEach
    void open() throws Exception {
        people.users("Ann", "bob", "eve");
        session = aem.asService(Directory.SERVICE_USER);
        directory = new Directory(session, hints);
    }

    @AfterEach
    void close() {
        session.logout();
    }

    @Test
    void oneLookUpGivesAHintForTheIdAndForOaksReference() throws Exception {
        Node ann = directory.find("ann").node();
        assertEquals(ann.getPath(), hints.pathOfId("Ann"));
        assertEquals(ann.getPath(), hints.pathOfReference(ann.getIdentifier()));
    }

    @Test
    void aWrongHintChangesNoAnswerAndIsCorrected() throws Exception {
        Node ann = directory.find("Ann").node();
        for (String wrong : new String[] {directory.find("bob").node().getPath(), "/home/users", "/home/users/gone"}) {
            hints.note("Ann", wrong);
            assertEquals("Ann", directory.find("Ann").id());
            hints.note("Ann", wrong);
            assertEquals("Ann", directory.findByReference(ann.getIdentifier()).id());
            assertEquals(ann.getPath(), hints.pathOfId("Ann"));
        }
    }

    @Test
    void aUserWhoWasDeletedIsNotFound() throws Exception {
        String reference = directory.find("bob").node().getIdentifier();
        people.delete("bob");
        session.refresh(false);
        assertNull(directory.find("bob"));
        assertNull(directory.findByReference(reference));
    }

    @Test
    void keepsNoMoreThanItsCapacity() throws Exception {
        directory.find("Ann");
        directory.find("bob");
        assertEquals("eve", directory.find("eve").id());
        assertNull(hints.pathOfId("eve"));
    }
}
