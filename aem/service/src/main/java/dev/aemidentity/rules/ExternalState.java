package dev.aemidentity.rules;

import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import javax.jcr.Node;
import javax.jcr.Property;
import javax.jcr.PropertyType;
import javax.jcr.RepositoryException;
import javax.jcr.Value;
import javax.jcr.ValueFormatException;
import org.apache.jackrabbit.api.JackrabbitNode;
import org.apache.jackrabbit.oak.spi.security.authentication.external.ExternalIdentityRef;

/**
 * The four properties that make an identity external, as stored. An absent property is null. The placeholder for an
 * empty list of names is read as an empty list.
 */
public record ExternalState(String externalId, List<String> names, String lastSynced, String lastDynamicSync) {

    public static final ExternalState LOCAL = new ExternalState(null, null, null, null);

    static final String NAMES = "rep:externalPrincipalNames";
    private static final String EXTERNAL_ID = "rep:externalId";
    private static final String LAST_SYNCED = "rep:lastSynced";
    private static final String LAST_DYNAMIC_SYNC = "rep:lastDynamicSync";

    /**
     * The placeholder for an empty list. Data Synchronization may not deliver an empty list, and the other pods would
     * then keep the last name. Every login has this principal anyway.
     */
    private static final List<String> NO_NAMES = List.of(Principals.EVERYONE);

    /** Stands for an external ID that has several values. Oak can parse neither that nor this text. */
    private static final String MALFORMED_ID = "%";

    /** A sync writes the time of the sync, so a timestamp further ahead than this was put there on purpose. */
    private static final Duration CLOCK_SKEW = Duration.ofMinutes(15);

    private static final Instant LAST_DATE = Instant.parse("9999-01-01T00:00:00Z");

    static ExternalState read(Node node) throws RepositoryException {
        Property list = property(node, NAMES);
        List<String> names = null;
        if (list != null) {
            names = new ArrayList<>();
            for (Value name : list.getValues()) {
                names.add(name.getString());
            }
        }
        Property id = property(node, EXTERNAL_ID);
        String externalId = id == null ? null : id.isMultiple() ? MALFORMED_ID : id.getString();
        List<String> held = NO_NAMES.equals(names) ? List.of() : names;
        return new ExternalState(externalId, held, date(node, LAST_SYNCED), date(node, LAST_DYNAMIC_SYNC));
    }

    /**
     * Users can write a value of any type and size to these properties on their own node. Only a date counts, and what
     * Oak would take for a time ahead, because that stops its sync.
     */
    private static String date(Node node, String name) throws RepositoryException {
        Property property = property(node, name);
        if (property == null || property.getType() == PropertyType.DATE && !property.isMultiple()) {
            return property == null ? null : property.getString();
        }
        try {
            Value[] values = property.isMultiple() ? property.getValues() : new Value[] {property.getValue()};
            long millis = values.length == 0 ? 0 : Math.min(values[0].getLong(), LAST_DATE.toEpochMilli());
            String time = Stamps.format(Instant.ofEpochMilli(Math.max(millis, 0)));
            return isAhead(time) ? time : null;
        } catch (ValueFormatException notATime) {
            return null;
        }
    }

    static String text(Node node, String name) throws RepositoryException {
        Property property = property(node, name);
        return property == null ? null : property.getString();
    }

    private static Property property(Node node, String name) throws RepositoryException {
        return ((JackrabbitNode) node).getPropertyOrNull(name);
    }

    /** The guide's workaround for OAK-12079, in which an expired sync drops dynamic memberships. */
    public static String tenYearsAfter(Instant time) {
        return Stamps.format(time.atOffset(ZoneOffset.UTC).plusYears(10).toInstant());
    }

    public static boolean isAhead(String timestamp) {
        return timestamp != null
                && Stamps.parse(timestamp).isAfter(Instant.now().plus(CLOCK_SKEW));
    }

    public boolean isExternal() {
        return externalId != null;
    }

    /** The IdP that the external ID names; null if it names none, or Oak cannot parse it. */
    public String provider() {
        return isExternal() && !isMalformed()
                ? ExternalIdentityRef.fromString(externalId).getProviderName()
                : null;
    }

    boolean isMalformed() {
        try {
            ExternalIdentityRef.fromString(Objects.toString(externalId, ""));
            return false;
        } catch (IllegalArgumentException badEscape) {
            return true;
        }
    }

    public List<String> heldNames() {
        return names == null ? List.of() : names;
    }

    public boolean holds(String name) {
        return heldNames().contains(name);
    }

    public boolean isStamped(String stamp) {
        return Stamps.same(lastSynced, stamp) && Stamps.same(lastDynamicSync, stamp);
    }

    /**
     * The Java service writes timestamps that are whole days, and a run writes timestamps that are exact to the
     * millisecond.
     */
    public boolean isStampedByService() {
        return isAhead(lastSynced) && lastSynced.endsWith("T00:00:00.000Z");
    }

    public boolean hasStampsOf(ExternalState other) {
        return Objects.equals(lastSynced, other.lastSynced) && Objects.equals(lastDynamicSync, other.lastDynamicSync);
    }

    public ExternalState withExternalId(String id) {
        return new ExternalState(id, names, lastSynced, lastDynamicSync);
    }

    public ExternalState withNames(Collection<String> added) {
        List<String> merged = new ArrayList<>(heldNames());
        added.stream().distinct().filter(name -> !holds(name)).forEach(merged::add);
        return new ExternalState(externalId, List.copyOf(merged), lastSynced, lastDynamicSync);
    }

    public ExternalState withoutNames(Collection<String> removed) {
        List<String> kept = names == null
                ? null
                : names.stream().filter(name -> !removed.contains(name)).toList();
        return new ExternalState(externalId, kept, lastSynced, lastDynamicSync);
    }

    public ExternalState withStamp(String stamp) {
        return new ExternalState(externalId, names, stamp, stamp);
    }

    /** What to write over {@code current}, so that the same names arrive on every pod. */
    ExternalState forAllPods(ExternalState current) {
        boolean isEmptied = names != null && names.isEmpty() && !names.equals(current.names);
        return isEmptied ? new ExternalState(externalId, NO_NAMES, lastSynced, lastDynamicSync) : this;
    }

    /** Writes the properties that differ from {@code current}, without saving. */
    void write(Node node, ExternalState current) throws RepositoryException {
        if (!Objects.equals(externalId, current.externalId)) {
            node.setProperty(EXTERNAL_ID, externalId);
        }
        if (!Objects.equals(names, current.names)) {
            node.setProperty(NAMES, names == null ? null : names.toArray(String[]::new));
        }
        if (!Objects.equals(lastSynced, current.lastSynced)) {
            writeDate(node, LAST_SYNCED, lastSynced);
        }
        if (!Objects.equals(lastDynamicSync, current.lastDynamicSync)) {
            writeDate(node, LAST_DYNAMIC_SYNC, lastDynamicSync);
        }
    }

    private static void writeDate(Node node, String name, String date) throws RepositoryException {
        if (node.hasProperty(name) && node.getProperty(name).isMultiple()) {
            node.getProperty(name).remove();
        }
        node.setProperty(name, date, PropertyType.DATE);
    }
}
