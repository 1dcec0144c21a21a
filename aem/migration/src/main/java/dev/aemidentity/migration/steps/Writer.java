package dev.aemidentity.migration.steps;

import dev.aemidentity.migration.ledger.Ledger;
import dev.aemidentity.migration.ledger.Receipt;
import dev.aemidentity.migration.ledger.RunMarks;
import dev.aemidentity.migration.reading.KnownRuns;
import dev.aemidentity.migration.reading.View;
import dev.aemidentity.migration.request.Call;
import dev.aemidentity.migration.request.Refusal;
import dev.aemidentity.migration.request.Refusal.Code;
import dev.aemidentity.rules.Commit;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import javax.jcr.InvalidItemStateException;
import javax.jcr.RepositoryException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The only class of this bundle that saves a batch. It writes one batch at a time, and commits it together with the
 * ledger.
 */
public final class Writer {

    private static final int CONFLICT_RETRIES = 3;
    private static final Logger LOG = LoggerFactory.getLogger(Writer.class);

    /** Static, because a change of configuration replaces the servlet while its requests are still running. */
    private static final ReentrantLock LOCK = new ReentrantLock(true);

    /** For a dry run, which ends before the save. */
    private static final Bookkeeping DISCARD = (ledger, before, after) -> {};

    private interface Work<R> {
        R run() throws RepositoryException;
    }

    /**
     * Checks and updates the ledger in the commit of a batch. It gets the batch's receipt before and after that commit.
     */
    private interface Bookkeeping {
        void keep(Ledger ledger, Receipt before, Receipt after) throws RepositoryException;
    }

    private interface LedgerChange {
        void make(Ledger ledger) throws RepositoryException;
    }

    public Ledger.Summary claim(Call call, Ledger.Claim claim) throws RepositoryException {
        return updateLedger(call, ledger -> ledger.claim(claim));
    }

    public Ledger.Summary release(Call call, Ledger.Release release) throws RepositoryException {
        return updateLedger(call, ledger -> ledger.release(release));
    }

    public KnownRuns.Result remember(Call call, KnownRuns.Request request) throws RepositoryException {
        if (!request.remember().isEmpty()) {
            updateLedger(call, unchanged -> {
                for (RunMarks.Mark mark : request.remember()) {
                    RunMarks.add(call.session(), mark);
                }
            });
        }
        return KnownRuns.find(call, request);
    }

    public <T> Receipt apply(Call call, Batch<T> batch, Step<T> step) throws RepositoryException {
        if (batch.dryRun()) {
            throw new Refusal(Code.BAD_REQUEST, "Only repairs and hand-over have a dry run; leave out dryRun.");
        }
        return alone(call, () -> {
            Ledger ledger = new Ledger(call.session());
            Receipt receipt = ledger.admit(batch.run(), batch.epoch(), batch.batch());
            return ledger.hasApplied(receipt)
                    ? receipt
                    : commitAll(call, batch, step, receipt, (current, before, after) -> {
                        if (!before.equals(current.admit(batch.run(), batch.epoch(), batch.batch()))) {
                            throw new Refusal(Code.BUSY, "A duplicate of this batch came first; send it again.");
                        }
                        batch.requireUnexpired();
                        current.record(after);
                        if (after.changed() > 0) {
                            RunMarks.add(
                                    call.session(),
                                    new RunMarks.Mark(batch.run(), batch.handoverStamp(), batch.batch(), false));
                        }
                    });
        });
    }

    /**
     * Applies a batch that repairs a run's changes. Users may be locked out, so a repair does not wait for the run that
     * owns the ledger. It stores no receipt, because a repeated repair finds nothing left to do.
     */
    public <T> Receipt repair(Call call, Batch<T> batch, Step<T> step) throws RepositoryException {
        Bookkeeping admit = (ledger, before, after) -> {
            ledger.admitRepair(batch.run(), batch.epoch());
            batch.requireUnexpired();
        };
        Receipt empty = new Receipt(batch.run(), 0, 0, 0, List.of(), false);
        return alone(call, () -> commitAll(call, batch, step, empty, batch.dryRun() ? DISCARD : admit));
    }

    /** Applies a batch that belongs to no run, unless a run owns the ledger. */
    <T> Receipt applyWithoutRun(Call call, Batch<T> batch, Step<T> step) throws RepositoryException {
        Bookkeeping admit =
                (ledger, before, after) -> ledger.admitWithoutRun(step instanceof RemoveMembers && after.changed() > 0);
        return alone(call, () -> {
            Receipt empty = new Receipt(batch.run(), 0, 0, 0, List.of(), false);
            admit.keep(new Ledger(call.session()), empty, empty);
            return commitAll(call, batch, step, empty, admit);
        });
    }

    /**
     * Makes one commit, or several if the step limits their size. If Oak refuses a commit, the items are halved until
     * the item that causes the refusal is found.
     */
    private static <T> Receipt commitAll(Call call, Batch<T> batch, Step<T> step, Receipt empty, Bookkeeping books)
            throws RepositoryException {
        Receipt receipt = empty;
        int total = batch.items().size();
        int size = total;
        int conflicts = 0;
        boolean committed = false;
        while (!committed || receipt.done() < total && call.hasTime()) {
            Commit commit = Commit.begin(call.sessions());
            size = Math.min(Math.min(size, step.itemsPerCommit()), total - receipt.done());
            Attempt<T> attempt = new Attempt<>(commit, new View(call, batch.policy()), batch, receipt, size);
            try {
                if (size > 0) {
                    step.apply(attempt);
                }
                receipt = save(call, commit, receipt, attempt.receipt(), books);
                size *= 2;
            } catch (InvalidItemStateException conflict) {
                if (++conflicts > CONFLICT_RETRIES && size <= 1) {
                    return orBusy(committed, receipt);
                }
                size = Math.max(1, conflicts > 1 ? size / 2 : size);
                continue;
            } catch (Commit.Discarded discarded) {
                // No single item is the cause, so no item may be reported as handled.
                throw discarded;
            } catch (Refusal refusal) {
                // The caller must learn what was committed. The next batch will get the same refusal.
                if (committed) {
                    return receipt;
                }
                throw refusal;
            } catch (RepositoryException | IllegalArgumentException fault) {
                if (size > 1) {
                    size /= 2;
                    continue;
                }
                if (size == 0) {
                    throw fault;
                }
                receipt = save(call, Commit.begin(call.sessions()), receipt, failOne(receipt, fault), books);
            }
            committed = true;
        }
        return receipt;
    }

    private static Receipt failOne(Receipt receipt, Exception fault) {
        LOG.debug("Item {} of batch {} was refused", receipt.done(), receipt.batch(), fault);
        String code = fault instanceof Attempt.Unsafe ? "unsafe-change" : "write-failed";
        return receipt.plus(1, 0, List.of(new Receipt.Outcome(receipt.done(), code, fault.getMessage(), null, null)));
    }

    private static Receipt save(Call call, Commit commit, Receipt before, Receipt after, Bookkeeping books)
            throws RepositoryException {
        if (books != DISCARD) {
            books.keep(new Ledger(call.session()), before, after);
            commit.save();
        }
        return after;
    }

    private static Receipt orBusy(boolean committed, Receipt receipt) {
        if (committed) {
            return receipt;
        }
        throw new Refusal(Code.BUSY, "Others keep writing to the same nodes (OakState0001); try again.");
    }

    private Ledger.Summary updateLedger(Call call, LedgerChange change) throws RepositoryException {
        return alone(call, () -> {
            Ledger ledger = new Ledger(call.session());
            change.make(ledger);
            call.session().save();
            return ledger.summary();
        });
    }

    private <R> R alone(Call call, Work<R> work) throws RepositoryException {
        try {
            if (!LOCK.tryLock(Duration.between(Instant.now(), call.deadline()).toMillis(), TimeUnit.MILLISECONDS)) {
                throw new Refusal(Code.BUSY, "Another batch is being written; try again.");
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new Refusal(Code.BUSY, "AEM is shutting down; try again.");
        }
        try {
            call.session().refresh(false);
            return work.run();
        } finally {
            LOCK.unlock();
        }
    }
}
