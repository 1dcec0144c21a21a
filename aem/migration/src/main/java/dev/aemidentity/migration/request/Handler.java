package dev.aemidentity.migration.request;

import dev.aemidentity.rules.OsgiServices;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.osgi.framework.BundleContext;
import org.osgi.framework.ServiceReference;

/**
 * How an IdP's logins are synced.
 *
 * @param nestingDepth {@code user.membershipNestingDepth}; at 0, a sync empties the user's names whatever is asserted
 * @param autoMembership {@code user.autoMembership}
 * @param namesAsSent whether Sling's OIDC client logs users in and leaves group names as the IdP sends them
 * @param suffixesUserIds whether every known login handler of the IdP adds {@code ;idp} to the user's ID
 */
public record Handler(int nestingDepth, List<String> autoMembership, boolean namesAsSent, boolean suffixesUserIds) {

    private static final String EXTERNAL = "org.apache.jackrabbit.oak.spi.security.authentication.external.";
    private static final String OIDC = "org.apache.sling.auth.oauth_client.";

    /** How a login handler spells a user and a group. */
    private enum Spelling {
        NO_SUFFIX,
        SUFFIX_ON_GROUPS,
        SUFFIX_ON_BOTH
    }

    /** The sync handlers, by the name of their IdP. */
    static Map<String, Handler> all(BundleContext context) {
        Map<String, Handler> handlers = new HashMap<>();
        for (ServiceReference<?> mapping : OsgiServices.find(context, EXTERNAL + "impl.SyncHandlerMapping")) {
            String idp = text(mapping, "idp.name", "");
            for (ServiceReference<?> handler : OsgiServices.find(context, EXTERNAL + "SyncHandler")) {
                if (text(handler, "handler.name", "default").equals(text(mapping, "sync.handlerName", "default"))) {
                    String depth =
                            text(handler, "user.membershipNestingDepth", "0").trim();
                    List<String> automatic = OsgiServices.texts(handler, "user.autoMembership");
                    int nestingDepth = depth.matches("\\d{1,9}") ? Integer.parseInt(depth) : 0;
                    Set<Spelling> spellings = spellingsOf(context, idp);
                    boolean asSent = spellings.contains(Spelling.NO_SUFFIX);
                    boolean suffixes = spellings.equals(Set.of(Spelling.SUFFIX_ON_BOTH));
                    handlers.put(idp, new Handler(nestingDepth, automatic, asSent, suffixes));
                }
            }
        }
        return handlers;
    }

    private static Set<Spelling> spellingsOf(BundleContext context, String idp) {
        Set<Spelling> spellings = new HashSet<>();
        for (var login : OsgiServices.find(context, "org.apache.sling.auth.core.spi.AuthenticationHandler")) {
            if (isComponent(login, "OidcAuthenticationHandler")
                    && text(login, "idp", "oidc").equals(idp)) {
                OsgiServices.find(context, OIDC + "spi.UserInfoProcessor").stream()
                        .filter(processor -> isComponent(processor, "SlingUserInfoProcessorImpl"))
                        .map(processor -> Boolean.parseBoolean(text(processor, "idpNameInPrincipals", "false")))
                        .forEach(suffix -> spellings.add(suffix ? Spelling.SUFFIX_ON_BOTH : Spelling.NO_SUFFIX));
            } else if (text(login, "idpIdentifier", "").equals(idp)) {
                boolean suffix = Set.of("idp", "idp_dynamic").contains(text(login, "identitySyncType", ""));
                spellings.add(suffix ? Spelling.SUFFIX_ON_BOTH : Spelling.SUFFIX_ON_GROUPS);
            }
        }
        return spellings;
    }

    private static boolean isComponent(ServiceReference<?> service, String name) {
        return text(service, "component.name", "").equals(OIDC + "impl." + name);
    }

    private static String text(ServiceReference<?> service, String name, String otherwise) {
        return Objects.toString(service.getProperty(name), otherwise);
    }
}
