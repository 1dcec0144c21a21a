package dev.aemidentity.migration.reading;

import dev.aemidentity.migration.ledger.Ledger;
import dev.aemidentity.migration.ledger.RunMarks;
import dev.aemidentity.migration.request.Call;
import dev.aemidentity.migration.request.Require;
import dev.aemidentity.rules.Directory;
import dev.aemidentity.rules.ExternalState;
import dev.aemidentity.rules.Stamps;
import java.time.Instant;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import javax.jcr.RepositoryException;

/** What this pod knows of the runs that have written: from their marks, from the ledger, and from users' timestamps. */
public final class KnownRuns {

    /** Users' nodes have random names, so the first of them are a fair sample. */
    private static final int USERS_SEARCHED = 2_000;

    /** @param remember marks to add before answering */
    public record Request(List<RunMarks.Mark> remember, boolean searchUsers) {
        public Request {
            remember = Require.items(remember, "remember");
        }
    }

    /** {@code batch} is the last one that is known to be saved. Without {@code marked}, only the ledger has the run. */
    public record Run(
            String run, String plannedAt, int batch, int epoch, boolean stands, boolean undone, boolean marked) {}

    public record Result(List<Run> runs, List<String> stamps) {}

    private KnownRuns() {}

    public static Result find(Call call, Request request) throws RepositoryException {
        Map<String, Run> runs = new LinkedHashMap<>();
        for (Ledger.Entry entry : new Ledger(call.session()).entries()) {
            runs.put(entry.run, new Run(entry.run, null, entry.lastBatch, entry.epoch, entry.standing, false, false));
        }
        for (RunMarks.Mark mark : RunMarks.all(call.session())) {
            Run entry = runs.get(mark.run());
            int batch = Math.max(mark.batch(), entry == null ? 0 : entry.batch());
            int epoch = entry == null ? 0 : entry.epoch();
            runs.put(
                    mark.run(),
                    new Run(mark.run(), mark.plannedAt(), batch, epoch, !mark.undone(), mark.undone(), true));
        }
        return new Result(List.copyOf(runs.values()), request.searchUsers() ? sharedStamps(call) : List.of());
    }

    /**
     * A run gives all its users the same timestamp, exact to the millisecond. The Java service and the guide's routes
     * write whole seconds. Two syncs by the IdP can fall into one millisecond, so a time in the past takes three users.
     */
    private static List<String> sharedStamps(Call call) throws RepositoryException {
        Map<String, Integer> users = new HashMap<>();
        AtomicInteger seen = new AtomicInteger();
        Walk.page(new Directory(call.session()), Walk.USERS, null, user -> {
            ExternalState state = user.state();
            if (state.isExternal() && state.lastSynced() != null && state.isStamped(state.lastSynced())) {
                Instant time = Stamps.parse(state.lastSynced());
                if (time.getNano() != 0) {
                    users.merge(Stamps.format(time), 1, Integer::sum);
                }
            }
            return seen.incrementAndGet() < USERS_SEARCHED;
        });
        return users.keySet().stream()
                .filter(stamp -> users.get(stamp) >= (ExternalState.isAhead(stamp) ? 2 : 3))
                .sorted()
                .toList();
    }
}
