package dev.aemidentity.migration.steps;

import javax.jcr.RepositoryException;

/**
 * One kind of write. A step reads all it needs before it changes anything, because every unsaved change slows down
 * each later query. It never saves.
 */
public interface Step<T> {

    void apply(Attempt<T> attempt) throws RepositoryException;

    /** A batch with more items than this is saved in several commits. */
    default int itemsPerCommit() {
        return Integer.MAX_VALUE;
    }
}
