package dev.aemidentity.migration.reading;

import dev.aemidentity.migration.request.Call;
import dev.aemidentity.migration.request.Policy;
import dev.aemidentity.migration.request.Refusal;
import dev.aemidentity.migration.request.Refusal.Code;
import dev.aemidentity.migration.request.Require;
import dev.aemidentity.rules.Identity;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import javax.jcr.Node;
import javax.jcr.RepositoryException;

/**
 * Pages through the stored members of groups, in stored order. Removing them in any other order takes quadratic time.
 * Nested groups, and users who are left alone, are not listed.
 */
public final class StoredMembers {

    /** {@code after} is a cursor in the first of the {@code groups}. */
    public record Request(Policy policy, List<String> groups, String after, int limit) {
        public Request {
            Require.present(policy, "policy");
            groups = Require.texts(groups, "groups");
            Require.count(limit, "limit");
            if (after != null && !after.matches("[^/]*/[^/]+")) {
                throw new Refusal(Code.BAD_REQUEST, "The value of after is not a cursor; pass the previous next.");
            }
        }
    }

    /** {@code held} says that the user has the name of the group's twin. */
    public record Member(String group, String user, boolean held) {}

    /** The first {@code done} groups were listed completely. {@code next} is a cursor in the group after them. */
    public record Page(List<Member> items, int done, String next) {}

    private final View view;
    private final List<Member> items = new ArrayList<>();
    private final Map<String, Identity> byReference = new HashMap<>();

    private StoredMembers(View view) {
        this.view = view;
    }

    public static Page page(Call call, Request request) throws RepositoryException {
        return new StoredMembers(new View(call, request.policy())).list(request);
    }

    private Page list(Request request) throws RepositoryException {
        boolean started = false;
        for (int done = 0; done < request.groups().size(); done++) {
            Identity group = view.directory.findGroup(request.groups().get(done));
            List<Node> nodes = group == null ? List.of() : view.directory.memberNodesOf(group);
            for (int at = done == 0 ? resume(nodes, request.after()) : 0; at < nodes.size(); at++) {
                List<String> references = view.directory.referencesOn(nodes.get(at));
                if (started && (items.size() + references.size() > request.limit() || !view.call.hasTime())) {
                    return new Page(items, done, (at == 0 ? "" : nameAt(nodes, at - 1)) + "/" + nameAt(nodes, at));
                }
                started = true;
                add(group, references);
            }
        }
        return new Page(items, request.groups().size(), null);
    }

    /**
     * The cursor names both the last node that was listed and the next node, because Oak deletes a node that becomes
     * empty. If both are gone, the group is listed from its start. A run can handle a member who is listed twice.
     */
    private static int resume(List<Node> nodes, String cursor) throws RepositoryException {
        if (cursor == null) {
            return 0;
        }
        String[] parts = cursor.split("/", 2);
        List<String> names = new ArrayList<>();
        for (int at = 0; at < nodes.size(); at++) {
            names.add(nameAt(nodes, at));
        }
        return names.contains(parts[1]) ? names.indexOf(parts[1]) : names.indexOf(parts[0]) + 1;
    }

    /**
     * The first node is the group's own. Its name is not used, because another member node could have the same name.
     */
    private static String nameAt(List<Node> nodes, int at) throws RepositoryException {
        return at == 0 ? "." : nodes.get(at).getName();
    }

    private void add(Identity group, List<String> references) throws RepositoryException {
        String name = view.nameOf(group.id());
        for (String reference : references) {
            if (!byReference.containsKey(reference)) {
                byReference.put(reference, view.directory.findByReference(reference));
            }
            Identity member = byReference.get(reference);
            if (member != null && !member.isGroup() && view.exclusion(member) == null) {
                items.add(new Member(group.id(), member.id(), member.state().holds(name)));
            }
        }
    }
}
