package dev.aemidentity.migration.reading;

import dev.aemidentity.rules.Identity;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import javax.jcr.RepositoryException;

/**
 * Asks Oak about the names of many twins at once. With the principal cache, each question about names is also a commit,
 * which takes much longer than finding the answer.
 *
 * <p>A twin is plain if it is stored in its own group and nowhere else. Its name should then give exactly what that
 * group gives. If Oak's answer for several such names is the sum of these predictions, they count as Oak's answers.
 * A sum cannot show that one name also gives the group of another, which is why only plain twins are included. If the
 * answer differs, nothing is assumed, and Oak is asked about each name when it is needed.
 */
final class PlainTwins {

    private static final int NAMES_PER_QUESTION = 500;

    private final View view;
    private final Set<Set<String>> groupSetsSeen = new HashSet<>();

    /**
     * The predictions that wait for Oak, by the number of groups that each gives. A group always has fewer than any
     * group that is nested in it. So within one question, no name can hide the failure of another by giving its group.
     */
    private final Map<Integer, Map<String, Set<String>>> questions = new HashMap<>();

    private PlainTwins(View view) {
        this.view = view;
    }

    static void askAbout(View view, List<String> names) throws RepositoryException {
        PlainTwins twins = new PlainTwins(view);
        for (String name : names) {
            if (!view.call.hasTimeToLookAhead()) {
                break;
            }
            twins.add(name);
        }
        for (Map<String, Set<String>> question : twins.questions.values()) {
            if (view.call.hasTimeToEndLookingAhead()) {
                view.principals.confirmTogether(question);
            }
        }
    }

    private void add(String name) throws RepositoryException {
        Identity group = view.groupOfTwin(name);
        if (group == null || !name.equals(view.idp.twinName(group.id())) || !view.twins.isOnlyIn(group)) {
            return;
        }
        Set<String> groups = view.principals.throughGroup(group);
        Set<String> automatic = view.principals.automatic();
        // An automatic membership, or another group of the same cycle, would hide that the name does not work.
        if (automatic.contains(group.principal()) || !groupSetsSeen.add(groups)) {
            return;
        }
        Set<String> predicted = new HashSet<>(groups);
        predicted.addAll(automatic);
        predicted.add(name);
        Map<String, Set<String>> question = questions.computeIfAbsent(groups.size(), first -> new HashMap<>());
        question.put(name, predicted);
        if (question.size() == NAMES_PER_QUESTION) {
            view.principals.confirmTogether(questions.remove(groups.size()));
        }
    }
}
