package dev.aemidentity.migration.steps;

import dev.aemidentity.migration.ledger.Receipt;
import dev.aemidentity.migration.reading.Evidence;
import dev.aemidentity.migration.reading.View;
import dev.aemidentity.rules.Commit;
import dev.aemidentity.rules.ExternalState;
import dev.aemidentity.rules.Identity;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import javax.jcr.RepositoryException;

/** One attempt to write some items of a batch, with its outcomes. It is committed or discarded as a whole. */
final class Attempt<T> implements Iterable<Attempt<T>.Item> {

    /** Oak gives a user other principals after the change than the step expected. */
    static final class Unsafe extends RepositoryException {
        private static final long serialVersionUID = 1L;

        Unsafe(String message) {
            super(message);
        }
    }

    /** One item of the batch. The step reports the item's outcome here. */
    final class Item {
        final T value;
        private final int index;

        private Item(int index) {
            this.index = index;
            value = batch.items().get(index);
        }

        void changed() {
            changed++;
        }

        void report(String code) {
            report(code, null, null);
        }

        void reportDetail(String code, String detail) {
            outcomes.add(new Receipt.Outcome(index, code, detail, null, null));
        }

        void report(String code, ExternalState found, List<String> groups) {
            outcomes.add(new Receipt.Outcome(index, code, null, found, groups));
        }
    }

    final View view;
    final Batch<T> batch;

    private final Commit commit;
    private final Receipt before;
    private final int size;
    private final List<Receipt.Outcome> outcomes = new ArrayList<>();
    private int taken;
    private int changed;

    Attempt(Commit commit, View view, Batch<T> batch, Receipt before, int size) {
        this.commit = commit;
        this.view = view;
        this.batch = batch;
        this.before = before;
        this.size = size;
    }

    /** Tells the view which users this attempt is about. */
    void expectUsers(Function<T, String> userId) throws RepositoryException {
        view.expectIds(values().map(userId).toList());
    }

    /** Tells the view the groups whose twins' names this attempt is about. */
    void expectTwins(Function<T, List<String>> groupIds) throws RepositoryException {
        view.expectNames(values().map(groupIds).flatMap(List::stream).map(view::nameOf));
    }

    /** Writes a user's external state, without saving. */
    void write(Identity user, ExternalState state) throws RepositoryException {
        if (batch.severalPods()) {
            view.directory.writeForAllPods(user, state);
        } else {
            view.directory.write(user, state);
        }
        affects(user);
    }

    /** Says that the attempt changes how this user gets their groups. */
    void affects(Identity user) throws RepositoryException {
        commit.affects(user);
    }

    Evidence evidence() {
        return new Evidence(view, batch.handoverStamp(), batch.ownStamps(), batch.assertedGroups());
    }

    boolean isDoubtful() {
        return before.doubtful();
    }

    /** Yields items until time runs out, and always at least one. */
    @Override
    public Iterator<Item> iterator() {
        return new Iterator<>() {
            @Override
            public boolean hasNext() {
                return taken < size && (taken == 0 || view.call.hasTime());
            }

            @Override
            public Item next() {
                return new Item(before.done() + taken++);
            }
        };
    }

    private Stream<T> values() {
        return batch.items().subList(before.done(), before.done() + size).stream();
    }

    Receipt receipt() {
        return before.plus(taken, changed, outcomes);
    }
}
