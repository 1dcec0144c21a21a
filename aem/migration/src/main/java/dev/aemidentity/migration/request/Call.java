package dev.aemidentity.migration.request;

import dev.aemidentity.rules.Sessions;
import java.time.Duration;
import java.time.Instant;
import java.util.Set;
import org.apache.jackrabbit.api.JackrabbitSession;

/**
 * The service sessions of one request, with the configuration and the deadline that apply to it.
 *
 * @param allowedAccounts the accounts that may call, in lower case
 * @param deadline when to stop starting on new items, so that the request ends in time
 */
public record Call(Sessions sessions, Platform platform, Set<String> allowedAccounts, Instant deadline) {

    /** Reading ahead ends this long before the deadline, which leaves time to use what was read. */
    private static final Duration RESERVE = Duration.ofSeconds(4);

    public JackrabbitSession session() {
        return sessions.main();
    }

    public boolean hasTimeToLookAhead() {
        return Instant.now().plus(RESERVE).isBefore(deadline);
    }

    /** Reading ahead that has begun, and is useless unless it ends, may go on for half of the reserve. */
    public boolean hasTimeToEndLookingAhead() {
        return Instant.now().plus(RESERVE.dividedBy(2)).isBefore(deadline);
    }

    public boolean hasTime() {
        return Instant.now().isBefore(deadline);
    }
}
