package dev.aemidentity.rules;

import java.lang.ref.SoftReference;
import java.nio.charset.StandardCharsets;
import java.util.Locale;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Remembers the path at which each user and group was last seen. Oak finds an ID with a query, which takes several
 * times as long as reading a path. A hint may be missing, old or wrong, so {@link Directory} checks the node that it
 * leads to.
 */
public final class PathHints {

    /** Keeps nothing. */
    public static final PathHints NONE = new PathHints(0);

    private static final int BYTES_PER_HINT = 160;
    private static final int MOST_HINTS = 1_200_000;
    private static final int SHARES_OF_HEAP = 20;

    private final long capacity;

    /** The JVM drops the hints when it needs the memory, or when no run has used them for a long time. */
    private volatile SoftReference<Map<UUID, String>> paths = new SoftReference<>(null);

    PathHints(long capacity) {
        this.capacity = capacity;
    }

    /** Hints that take at most a twentieth of the heap. */
    public static PathHints bounded() {
        return new PathHints(Math.min(MOST_HINTS, Runtime.getRuntime().maxMemory() / SHARES_OF_HEAP / BYTES_PER_HINT));
    }

    String pathOfId(String id) {
        return pathOf(keyOf(id));
    }

    String pathOfReference(String reference) {
        try {
            return pathOf(UUID.fromString(reference));
        } catch (IllegalArgumentException notAUuid) {
            return null;
        }
    }

    /**
     * When there is no more room, the existing hints stay. A run goes through all users again and again, so replacing
     * old hints would make every lookup miss.
     */
    void note(String id, String path) {
        if (capacity == 0) {
            return;
        }
        Map<UUID, String> known = paths.get();
        if (known == null) {
            known = new ConcurrentHashMap<>();
            paths = new SoftReference<>(known);
        }
        if (known.size() < capacity) {
            known.put(keyOf(id), path);
        } else {
            known.replace(keyOf(id), path);
        }
    }

    private String pathOf(UUID key) {
        Map<UUID, String> known = paths.get();
        return known == null ? null : known.get(key);
    }

    /** Oak makes an identity's {@code jcr:uuid} in this way, so one hint serves its ID and the references to it. */
    private static UUID keyOf(String id) {
        return UUID.nameUUIDFromBytes(id.toLowerCase(Locale.ROOT).getBytes(StandardCharsets.UTF_8));
    }
}
