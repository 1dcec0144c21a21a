package dev.aemidentity.sandbox.idp;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.Calendar;
import java.util.List;
import java.util.stream.Stream;
import javax.jcr.RepositoryException;
import javax.jcr.Value;
import javax.jcr.ValueFactory;
import org.apache.jackrabbit.api.security.user.Authorizable;
import org.apache.jackrabbit.api.security.user.UserManager;
import org.apache.jackrabbit.oak.spi.security.authentication.external.SyncContext;
import org.apache.jackrabbit.oak.spi.security.authentication.external.SyncHandler;
import org.apache.jackrabbit.oak.spi.security.authentication.external.SyncManager;

/**
 * Makes a sync handler treat every timestamp in the past as expired. Oak has no clock that can be set, so those
 * timestamps are moved to 1970 before the sync. The timestamps that the sync does not renew are restored before its
 * commit.
 */
final class HoursLater {
    private static final String LAST_SYNCED = "rep:lastSynced";

    private interface Interceptor {
        Object answer(Method method, Object[] arguments) throws Exception;
    }

    private record Moved(Authorizable identity, Value original) {}

    private HoursLater() {}

    static SyncManager of(SyncManager handlers, Assertion assertion) {
        List<String> ids = Stream.concat(Stream.of(assertion.userId()), assertion.groups().stream())
                .toList();
        return name -> {
            SyncHandler handler = handlers.getSyncHandler(name);
            return handler == null ? null : wrap(handler, ids);
        };
    }

    private static SyncHandler wrap(SyncHandler handler, List<String> ids) {
        return intercept(SyncHandler.class, (method, arguments) -> {
            Object result = method.invoke(handler, arguments);
            return result instanceof SyncContext sync
                    ? wrap(sync, ids, (UserManager) arguments[1], (ValueFactory) arguments[2])
                    : result;
        });
    }

    private static SyncContext wrap(SyncContext sync, List<String> ids, UserManager users, ValueFactory values) {
        return intercept(SyncContext.class, (method, arguments) -> {
            List<Moved> moved = "sync".equals(method.getName()) ? moveBack(ids, users, values) : List.of();
            Object result = method.invoke(sync, arguments);
            for (Moved each : moved) {
                if (lastSynced(each.identity()) == 0) {
                    each.identity().setProperty(LAST_SYNCED, each.original());
                }
            }
            return result;
        });
    }

    private static List<Moved> moveBack(List<String> ids, UserManager users, ValueFactory values)
            throws RepositoryException {
        Value longAgo = values.createValue(new Calendar.Builder().setInstant(0).build());
        List<Moved> moved = new ArrayList<>();
        for (String id : ids) {
            Authorizable identity = users.getAuthorizable(id);
            long time = identity == null ? 0 : lastSynced(identity);
            if (time > 0 && time <= System.currentTimeMillis()) {
                moved.add(new Moved(identity, identity.getProperty(LAST_SYNCED)[0]));
                identity.setProperty(LAST_SYNCED, longAgo);
            }
        }
        return moved;
    }

    /** Negative for an identity that was never synced. */
    private static long lastSynced(Authorizable identity) throws RepositoryException {
        Value[] stored = identity.getProperty(LAST_SYNCED);
        return stored == null || stored.length == 0 ? -1 : stored[0].getLong();
    }

    private static <T> T intercept(Class<T> type, Interceptor interceptor) {
        return type.cast(Proxy.newProxyInstance(
                HoursLater.class.getClassLoader(), new Class<?>[] {type}, (proxy, method, arguments) -> {
                    try {
                        return interceptor.answer(method, arguments);
                    } catch (InvocationTargetException e) {
                        throw e.getCause();
                    }
                }));
    }
}
