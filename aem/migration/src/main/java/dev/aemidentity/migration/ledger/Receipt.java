package dev.aemidentity.migration.ledger;

import dev.aemidentity.rules.ExternalState;
import java.util.List;
import java.util.stream.Stream;

/**
 * The result of a batch. The ledger keeps it, so that a repeated batch gets the same answer as the first time.
 *
 * @param run the ID of the run that sent the batch
 * @param batch the number of the batch in its run, counted from 1
 * @param done how many items, from the first, were handled
 * @param changed how many of them were written
 * @param outcomes the items that were not simply done as requested
 * @param doubtful whether the ledger has missed batches, so that an earlier attempt may not be recorded
 */
public record Receipt(String run, int batch, int done, int changed, List<Outcome> outcomes, boolean doubtful) {

    /**
     * @param index the position of the item in the batch, counted from 0
     * @param code what happened to the item, such as {@code unchanged} or {@code user-gone}
     * @param detail the error message if the item failed; in the guide's third call, the ID of the user
     * @param found the user's state, if it was not the expected one
     * @param groups the groups that the outcome is about, if not all of the item's
     */
    public record Outcome(int index, String code, String detail, ExternalState found, List<String> groups) {}

    public Receipt plus(int moreDone, int moreChanged, List<Outcome> moreOutcomes) {
        List<Outcome> all =
                Stream.concat(outcomes.stream(), moreOutcomes.stream()).toList();
        return new Receipt(run, batch, done + moreDone, changed + moreChanged, all, doubtful);
    }
}
