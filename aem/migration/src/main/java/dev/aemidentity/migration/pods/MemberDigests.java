package dev.aemidentity.migration.pods;

import dev.aemidentity.migration.reading.Inventory;
import dev.aemidentity.migration.request.Call;
import dev.aemidentity.migration.request.Require;
import dev.aemidentity.rules.Directory;
import dev.aemidentity.rules.Identity;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import javax.jcr.Node;
import javax.jcr.RepositoryException;

/** A short text for each group that is the same on two pods if the group stores the same members on both. */
public final class MemberDigests {

    public record Request(List<String> groups) {
        public Request {
            groups = Require.texts(groups, "groups");
        }
    }

    private MemberDigests() {}

    /** The digest is null for a group that is not on this pod. If time runs out, only the first groups are answered. */
    public static Inventory.Page<String> of(Call call, Request request) throws RepositoryException {
        Directory directory = new Directory(call.session());
        List<String> digests = new ArrayList<>();
        for (String id : request.groups()) {
            Identity group = directory.findGroup(id);
            digests.add(group == null ? null : digestOf(directory, group));
            if (!call.hasTime()) {
                break;
            }
        }
        return new Inventory.Page<>(digests, null);
    }

    /** A reference is a hash of the member's ID. The references are added up, because an import changes their order. */
    private static String digestOf(Directory directory, Identity group) throws RepositoryException {
        long sum = 0;
        for (Node node : directory.memberNodesOf(group)) {
            for (String reference : directory.referencesOn(node)) {
                sum += UUID.fromString(reference).getLeastSignificantBits();
            }
        }
        return Long.toHexString(sum);
    }
}
