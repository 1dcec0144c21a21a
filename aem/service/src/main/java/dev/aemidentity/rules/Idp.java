package dev.aemidentity.rules;

import java.util.Locale;
import org.apache.jackrabbit.oak.spi.security.authentication.external.ExternalIdentityRef;

/** An identity provider's name, and the names that derive from it. */
public record Idp(String name) {

    /** A twin's ID and principal name. Unlike an external ID, it is not escaped. */
    public String twinName(String groupId) {
        return groupId + suffix();
    }

    /** The name that replaces a stored membership of this group. A group of the IdP itself needs no twin. */
    public String nameOf(String groupId) {
        return groupOf(groupId) != null ? groupId : twinName(groupId);
    }

    public String externalId(String id) {
        return new ExternalIdentityRef(id, name).getString();
    }

    /** The ID of the group that a twin of this name would belong to, or null if it is no twin's name. */
    public String groupOf(String twinName) {
        return twinName.endsWith(suffix()) ? twinName.substring(0, twinName.length() - suffix().length()) : null;
    }

    public boolean provides(ExternalState state) {
        return name.equals(state.provider());
    }

    /** Oak ignores letter case in IDs, so {@code g;IDP} also takes the ID that the twin of {@code g} needs. */
    boolean isSuffixOf(String id) {
        return id.toLowerCase(Locale.ROOT).endsWith(suffix().toLowerCase(Locale.ROOT));
    }

    private String suffix() {
        return ";" + name;
    }
}
