package dev.aemidentity.migration.http;

import dev.aemidentity.migration.request.Refusal;
import dev.aemidentity.migration.request.Refusal.Code;
import java.time.LocalDate;
import java.time.format.DateTimeParseException;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Who may call, and until when.
 *
 * @param allowedAccounts user IDs in lower case
 * @param expires the last day of service in UTC, or empty for none
 */
public record Gate(Set<String> allowedAccounts, boolean enabled, String expires) {

    private static final String CONFIGURATION = "dev.aemidentity.migration.MigrationServlet.cfg.json";

    public static Gate of(String[] accounts, boolean enabled, String expires) {
        Set<String> allowed = Stream.of(accounts)
                .map(id -> id.strip().toLowerCase(Locale.ROOT))
                .collect(Collectors.toSet());
        return new Gate(allowed, enabled, expires.strip());
    }

    public void admit(String caller, LocalDate today) {
        if (caller == null || caller.equalsIgnoreCase("anonymous")) {
            throw new Refusal(
                    Code.NOT_AUTHENTICATED, "AEM saw no valid credentials; send a technical account's token.");
        }
        if (!allowedAccounts.contains(caller.toLowerCase(Locale.ROOT))) {
            throw new Refusal(
                    Code.NOT_ALLOWED,
                    "AEM knows the caller as '%s', who is not allowed; add that ID to allowedAccounts in %s.",
                    caller,
                    CONFIGURATION);
        }
        if (!enabled || hasExpired(today)) {
            String cause = enabled ? "expired (" + expires + ")" : "switched off";
            throw new Refusal(
                    Code.SWITCHED_OFF,
                    "The endpoints are %s; set enabled and expires (YYYY-MM-DD) in %s.",
                    cause,
                    CONFIGURATION);
        }
    }

    /** A date that cannot be parsed counts as expired. */
    private boolean hasExpired(LocalDate today) {
        try {
            return !expires.isEmpty() && today.isAfter(LocalDate.parse(expires));
        } catch (DateTimeParseException e) {
            return true;
        }
    }
}
