package dev.aemidentity.migration.reading;

import dev.aemidentity.rules.Identity;
import dev.aemidentity.rules.Slices;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import javax.jcr.NodeIterator;
import javax.jcr.RepositoryException;
import javax.jcr.Session;
import javax.jcr.query.Query;

/**
 * Finds the local users whose future external ID belongs to another account, such as one that a login created under
 * another ID.
 */
final class TakenExternalIds {

    /** One query for each user would take longer than everything else that planning asks about the user. */
    private static final int IDS_PER_QUERY = 200;

    private TakenExternalIds() {}

    /** The ID of the account that has each of the taken external IDs. */
    static Map<String, String> among(View view, List<Identity> users) throws RepositoryException {
        List<String> wanted = users.stream()
                .filter(user -> !user.state().isExternal())
                .map(user -> view.idp.externalId(user.id()))
                .toList();
        Map<String, String> accounts = new HashMap<>();
        for (List<String> part : Slices.of(wanted, IDS_PER_QUERY)) {
            for (NodeIterator nodes = find(view.call.session(), part); nodes.hasNext(); ) {
                Identity account = view.directory.read(nodes.nextNode());
                accounts.put(account.state().externalId(), account.id());
            }
        }
        return accounts;
    }

    private static NodeIterator find(Session session, List<String> externalIds) throws RepositoryException {
        String variables =
                IntStream.range(0, externalIds.size()).mapToObj(n -> "$id" + n).collect(Collectors.joining(", "));
        Query query = session.getWorkspace()
                .getQueryManager()
                .createQuery(
                        "SELECT * FROM [rep:Authorizable] WHERE [rep:externalId] IN (" + variables + ")",
                        Query.JCR_SQL2);
        for (int n = 0; n < externalIds.size(); n++) {
            query.bindValue("id" + n, session.getValueFactory().createValue(externalIds.get(n)));
        }
        return query.execute().getNodes();
    }
}
