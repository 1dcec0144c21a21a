package dev.aemidentity.rules;

import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;

/** Timestamps in the one ISO 8601 form that JCR accepts. */
public final class Stamps {

    private static final DateTimeFormatter JCR_DATE =
            DateTimeFormatter.ofPattern("uuuu-MM-dd'T'HH:mm:ss.SSSXXX").withZone(ZoneOffset.UTC);

    private Stamps() {}

    public static boolean isValid(String timestamp) {
        return timestamp != null && format(parse(timestamp)).equals(timestamp);
    }

    public static String format(Instant instant) {
        return JCR_DATE.format(instant);
    }

    /** A text that cannot be parsed counts as a time long ago. */
    public static Instant parse(String timestamp) {
        try {
            return OffsetDateTime.parse(timestamp).toInstant();
        } catch (DateTimeParseException e) {
            return Instant.EPOCH;
        }
    }

    public static long millis(String timestamp) {
        return parse(timestamp).toEpochMilli();
    }

    public static boolean same(String stored, String stamp) {
        return stored != null && (stored.equals(stamp) || parse(stored).equals(parse(stamp)));
    }
}
