package dev.aemidentity.migration.reading;

import dev.aemidentity.migration.request.Call;
import dev.aemidentity.rules.Directory;
import dev.aemidentity.rules.Identity;
import java.util.HashMap;
import java.util.Map;
import javax.jcr.RepositoryException;
import javax.jcr.Value;

/** Confirms a stored membership by reading the one place that a hint names, however large the group is. */
final class HintedMembers {

    private final Call call;
    private final Directory directory;
    private final MemberHints hints;
    private final Map<String, Value[]> valuesByNode = new HashMap<>();

    HintedMembers(Call call, Directory directory, MemberHints hints) {
        this.call = call;
        this.directory = directory;
        this.hints = hints;
    }

    /** True proves that the group stores the user. False proves nothing. */
    boolean confirms(Identity user, Identity group) throws RepositoryException {
        String reference = user.node().getIdentifier();
        String groupPath = group.node().getPath();
        if (isAtHint(groupPath, reference)) {
            return true;
        }
        if (!hints.noteMiss(directory, group) || !call.hasTimeToLookAhead()) {
            return false;
        }
        hints.learn(directory, group);
        return isAtHint(groupPath, reference);
    }

    private boolean isAtHint(String groupPath, String reference) throws RepositoryException {
        MemberHints.Place place = hints.find(groupPath, reference);
        if (place == null) {
            return false;
        }
        Value[] values = valuesByNode.get(place.nodePath());
        if (values == null) {
            values = directory.referencesAt(place.nodePath());
            valuesByNode.put(place.nodePath(), values);
        }
        return place.index() < values.length
                && values[place.index()].getString().equals(reference);
    }
}
