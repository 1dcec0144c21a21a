package dev.aemidentity.migration.steps;

import dev.aemidentity.migration.reading.View;
import dev.aemidentity.rules.Directory;
import dev.aemidentity.rules.ExternalState;
import dev.aemidentity.rules.Identity;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import javax.jcr.RepositoryException;
import org.apache.jackrabbit.api.security.principal.PrincipalIterator;
import org.apache.jackrabbit.api.security.user.Group;

/**
 * Asks Oak, between a change and its save, to confirm that users keep their principals. If {@link View#isComposable} is
 * true, a step has already proved that for everyone, and Oak is asked about one user (a witness) for each kind of
 * change. Otherwise Oak is asked about every user.
 *
 * <p>A login calls {@code getGroupMembership}. For a user who has names, that call would discard the unsaved change. So
 * the main session gets only the calls that leave the change in place.
 */
final class Witnesses {

    private record Witness(Identity user, List<Set<String>> before, Set<String> mayGain) {}

    private record Question(String userId, Set<String> mayGain) {}

    private final View view;
    private final Set<String> kindsSeen = new HashSet<>();
    private final Set<Question> asked = new HashSet<>();
    private final List<Witness> witnesses = new ArrayList<>();

    Witnesses(View view) {
        this.view = view;
    }

    /** Call this method before anything is changed. */
    void consider(Identity user, Collection<String> kindsOfChange, Set<String> mayGain) throws RepositoryException {
        boolean isNeeded = kindsSeen.addAll(kindsOfChange) || !view.isComposable();
        // The first member of many groups is often the same user, and Oak's answers cover all of the user's groups.
        if (isNeeded && asked.add(new Question(user.id(), mayGain))) {
            witnesses.add(new Witness(user, answersAbout(user), mayGain));
        }
    }

    void confirm() throws RepositoryException {
        for (Witness witness : witnesses) {
            Identity changed = view.directory.read(witness.user().node());
            List<Set<String>> after = answersAbout(changed);
            for (int question = 0; question < after.size(); question++) {
                requireSame(witness.before().get(question), after.get(question), witness.mayGain());
            }
            if (!view.isComposable() && !changed.state().equals(witness.user().state())) {
                // Oak gives automatic groups only to a user who has both an external ID and names. Ask about that state
                // in the second session, where a refresh does no harm.
                requireSame(view.principals.of(witness.user()), view.principals.of(changed), witness.mayGain());
            }
        }
    }

    /**
     * The user's principals, including unsaved changes. There is one answer for each way of asking Oak that applies.
     */
    private List<Set<String>> answersAbout(Identity user) throws RepositoryException {
        Set<String> groups = new HashSet<>(user.state().heldNames());
        for (Iterator<Group> all = view.directory.authorizable(user).memberOf(); all.hasNext(); ) {
            groups.add(all.next().getPrincipal().getName());
        }
        if (view.isComposable()) {
            return List.of(groups);
        }
        // memberOf ignores custom principal providers. Oak refreshes the session only if the user has both an external
        // ID and names, so ask once without each.
        ExternalState state = user.state();
        ExternalState withoutNames =
                new ExternalState(state.externalId(), null, state.lastSynced(), state.lastDynamicSync());
        List<Set<String>> answers =
                List.of(principalsWith(user, withoutNames), principalsWith(user, state.withExternalId(null)));
        answers.forEach(answer -> answer.addAll(groups));
        return answers;
    }

    private Set<String> principalsWith(Identity user, ExternalState shown) throws RepositoryException {
        Directory directory = view.directory;
        directory.write(user, shown);
        PrincipalIterator answer = directory
                .session()
                .getPrincipalManager()
                .getGroupMembership(directory.authorizable(user).getPrincipal());
        Set<String> principals = new HashSet<>();
        while (answer.hasNext()) {
            principals.add(answer.nextPrincipal().getName());
        }
        directory.write(directory.read(user.node()), user.state());
        return principals;
    }

    private static void requireSame(Set<String> before, Set<String> after, Set<String> mayGain) throws Attempt.Unsafe {
        Set<String> lost = new TreeSet<>(before);
        lost.removeAll(after);
        Set<String> gained = new TreeSet<>(after);
        gained.removeAll(before);
        gained.removeAll(mayGain);
        if (!lost.isEmpty() || !gained.isEmpty()) {
            throw new Attempt.Unsafe("would lose " + lost + " and gain " + gained);
        }
    }
}
