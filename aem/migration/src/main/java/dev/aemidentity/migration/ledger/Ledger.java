package dev.aemidentity.migration.ledger;

import dev.aemidentity.migration.request.Json;
import dev.aemidentity.migration.request.Refusal;
import dev.aemidentity.migration.request.Refusal.Code;
import dev.aemidentity.migration.request.Require;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import javax.jcr.Node;
import javax.jcr.RepositoryException;
import org.apache.jackrabbit.api.JackrabbitSession;

/**
 * Records which run may write, which of its batches come too late, and the result of the last batch. This class never
 * saves. Its changes are committed together with the batch that they describe.
 *
 * <p>The node has two properties, both JSON. {@code state} is a {@link Stored}. {@code receipt} is the {@link Receipt}
 * of the last batch that any run applied.
 */
public final class Ledger {

    public static final String PARENT = "/var/aem-identity";
    private static final String NODE = "ledger";
    private static final int FORMAT = 1;
    private static final int RUNS_REMEMBERED = 500;

    /**
     * A run asks to write, starting at {@code batch}. With {@code again}, the run has claimed the ledger before. With
     * {@code undo}, the run wants to roll back.
     *
     * @param forgotten later runs that nobody can roll back any more, because their records are gone
     * @param cleared runs that are earlier or rolled back, although this pod's ledger may have learnt of them later
     * @param standby whether the run writes to another pod. The claim then only keeps other runs, and the run's own
     *     late batches, from writing to this pod
     */
    public record Claim(
            String run,
            int epoch,
            int batch,
            boolean again,
            boolean undo,
            List<String> forgotten,
            List<String> cleared,
            boolean standby) {
        public Claim {
            cleared = Require.texts(cleared, "cleared");
            forgotten = Require.texts(forgotten, "forgotten");
            Require.text(run, "run");
        }
    }

    /** {@code force} frees the ledger for a run whose epoch is no longer known. */
    public record Release(String run, int epoch, boolean undone, boolean force) {
        public Release {
            Require.text(run, "run");
        }
    }

    /** {@code standing} lists the runs whose changes are in the repository, oldest first. It is null if there is none. */
    public record Summary(String owner, List<String> standing) {}

    /**
     * What the ledger remembers of a run. It is kept after the run has ended, because late requests may still arrive.
     */
    public static final class Entry {
        /** The ID of the run. */
        public String run;

        /** A counter that cancel and rollback increase. A request with a lower value is refused. */
        public int epoch;

        /** The number of the last batch that was applied, or 0 if there is none. */
        public int lastBatch;
        /** Whether this run's changes are in the repository. While they are, no earlier run can be rolled back. */
        public boolean standing;
        /**
         * Whether changes may have been made that the ledger has no record of. If so, a stored membership that is
         * missing may have been removed by a migration, and must not be taken for a revocation.
         */
        public boolean doubtful;

        /** Set, and true, while the run writes to another pod. A batch that comes here is then refused. */
        public Boolean standby;
    }

    /**
     * @param format the version of this JSON; a bundle refuses a ledger with a higher version than its own
     * @param owner the ID of the only run that may write now, or null if there is none
     * @param runs the most recent runs, oldest first
     */
    private record Stored(int format, String owner, List<Entry> runs) {}

    private final Node node;
    private final List<Entry> runs;
    private String owner;

    public Ledger(JackrabbitSession session) throws RepositoryException {
        if (!session.nodeExists(PARENT)) {
            throw new Refusal(
                    Code.NOT_READY, "The service user cannot read %s; deploy the package's repoinit.", PARENT);
        }
        Node parent = session.getNode(PARENT);
        node = parent.hasNode(NODE) ? parent.getNode(NODE) : parent.addNode(NODE, "nt:unstructured");
        Stored stored = node.hasProperty("state")
                ? Json.read(node.getProperty("state").getString(), Stored.class)
                : new Stored(FORMAT, null, List.of());
        if (stored.format() > FORMAT) {
            throw new Refusal(Code.NOT_READY, "The ledger was written by a newer bundle; deploy that version again.");
        }
        owner = stored.owner();
        runs = new ArrayList<>(stored.runs());
    }

    public Summary summary() {
        List<String> standing = runs.stream()
                .filter(entry -> entry.standing)
                .map(entry -> entry.run)
                .toList();
        return new Summary(owner, standing.isEmpty() ? null : standing);
    }

    public List<Entry> entries() {
        return List.copyOf(runs);
    }

    public void claim(Claim claim) throws RepositoryException {
        requireNoOwnerBut(claim.run());
        Entry entry = find(claim.run());
        boolean known = entry != null;
        if (known) {
            requireCurrent(entry, claim.epoch());
            if (owner == null && claim.epoch() == entry.epoch) {
                throw released(claim.run());
            }
            if (claim.undo()) {
                requireNewest(entry, claim);
            }
        } else {
            entry = add(claim.run());
        }
        boolean behind = entry.lastBatch < claim.batch() - 1;
        boolean receiptLost = owner == null && entry.lastBatch >= claim.batch() && receipt(entry) == null;
        boolean wroteElsewhere = claim.again() && (!known || entry.standby != null);
        if (!claim.standby() && (behind || receiptLost || wroteElsewhere)) {
            entry.lastBatch = claim.batch() - 1;
            entry.doubtful = true;
            entry.standing = true;
        }
        entry.standby = claim.standby() ? true : null;
        entry.epoch = claim.epoch();
        owner = claim.run();
        write();
    }

    /**
     * Frees the ledger. It also records a run that never claimed the ledger, so that a late claim of that run is
     * refused.
     */
    public void release(Release release) throws RepositoryException {
        Entry entry = Objects.requireNonNullElseGet(find(release.run()), () -> add(release.run()));
        if (!release.force()) {
            requireCurrent(entry, release.epoch());
            entry.epoch = release.epoch();
        }
        entry.standing &= !release.undone();
        if (release.run().equals(owner)) {
            owner = null;
        }
        write();
    }

    /**
     * Checks that a batch may be written. Returns the batch's receipt if it was applied before, or else an empty
     * receipt.
     */
    public Receipt admit(String run, int epoch, int batch) throws RepositoryException {
        Entry entry = find(run);
        if (entry != null) {
            requireCurrent(entry, epoch);
            if (!run.equals(owner) && epoch == entry.epoch) {
                throw released(run);
            }
        }
        if (!run.equals(owner) || entry.standby != null || batch > entry.lastBatch + 1) {
            throw new Refusal(Code.LEDGER_LOST, "This pod's ledger has lost track of run %s; claim it again.", run);
        }
        if (batch > entry.lastBatch) {
            return new Receipt(run, batch, 0, 0, List.of(), entry.doubtful);
        }
        Receipt receipt = receipt(entry);
        if (receipt == null || receipt.batch() != batch) {
            throw new Refusal(Code.STALE_BATCH, "Batch %d of run %s is already done; send the next batch.", batch, run);
        }
        return receipt;
    }

    public boolean hasApplied(Receipt receipt) {
        return find(receipt.run()).lastBatch >= receipt.batch();
    }

    /**
     * Replaces the previous receipt. That is safe, because a run sends a batch only after it has stored the last
     * result.
     */
    public void record(Receipt receipt) throws RepositoryException {
        Entry entry = find(receipt.run());
        entry.lastBatch = receipt.batch();
        entry.standing |= receipt.changed() > 0;
        node.setProperty("receipt", Json.write(receipt));
        write();
    }

    /** Admits a call that belongs to no run. A later rollback cannot tell this call's removals from revocations. */
    public void admitWithoutRun(boolean removesMembers) throws RepositoryException {
        requireNoOwnerBut(null);
        runs.forEach(entry -> entry.doubtful |= removesMembers && entry.standing);
        write();
    }

    /** Admits a repair of this run's changes, unless the run was cancelled or rolled back after the repair was sent. */
    public void admitRepair(String run, int epoch) {
        Entry entry = find(run);
        if (entry != null) {
            requireCurrent(entry, epoch);
        }
    }

    private void requireNoOwnerBut(String run) {
        if (owner != null && !owner.equals(run)) {
            throw new Refusal(
                    Code.LEDGER_OWNED, "Run %s is in the way; cut it over, roll it back or cancel it first.", owner);
        }
    }

    private void requireNewest(Entry entry, Claim claim) {
        for (Entry later : runs.subList(runs.indexOf(entry) + 1, runs.size())) {
            if (!later.standing || claim.cleared().contains(later.run)) {
                continue;
            }
            if (!claim.forgotten().contains(later.run)) {
                throw new Refusal(
                        Code.NEWER_RUN, "Run %s came later and may build on this one; roll it back first.", later.run);
            }
            // The forgotten run may have removed stored memberships, which this run would mistake for revocations.
            entry.doubtful = true;
        }
    }

    private static void requireCurrent(Entry entry, int epoch) {
        if (epoch < entry.epoch) {
            throw new Refusal(
                    Code.STALE_BATCH, "Run %s has since been cancelled or rolled back; see its status.", entry.run);
        }
    }

    private static Refusal released(String run) {
        return new Refusal(Code.RUN_RELEASED, "Run %s has released the ledger; roll it back or plan a new run.", run);
    }

    private Receipt receipt(Entry entry) throws RepositoryException {
        Receipt receipt = node.hasProperty("receipt")
                ? Json.read(node.getProperty("receipt").getString(), Receipt.class)
                : null;
        return receipt != null && receipt.run().equals(entry.run) ? receipt : null;
    }

    private Entry find(String run) {
        return runs.stream().filter(entry -> entry.run.equals(run)).findAny().orElse(null);
    }

    private Entry add(String run) {
        if (runs.size() >= RUNS_REMEMBERED) {
            runs.remove(runs.stream()
                    .filter(old -> !old.run.equals(owner))
                    .findFirst()
                    .orElseThrow());
        }
        Entry entry = new Entry();
        entry.run = run;
        runs.add(entry);
        return entry;
    }

    private void write() throws RepositoryException {
        node.setProperty("state", Json.write(new Stored(FORMAT, owner, runs)));
    }
}
