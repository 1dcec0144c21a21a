package dev.aemidentity.sandbox.repository;

import java.util.List;
import javax.jcr.Repository;
import org.apache.jackrabbit.api.JackrabbitRepository;
import org.apache.jackrabbit.oak.Oak;
import org.apache.jackrabbit.oak.jcr.Jcr;
import org.apache.jackrabbit.oak.plugins.memory.MemoryNodeBuilder;
import org.apache.jackrabbit.oak.spi.commit.CommitHook;
import org.apache.jackrabbit.oak.spi.commit.CommitInfo;
import org.apache.jackrabbit.oak.spi.query.QueryIndexProvider;
import org.apache.jackrabbit.oak.spi.security.ConfigurationParameters;
import org.apache.jackrabbit.oak.spi.security.SecurityConfiguration;
import org.apache.jackrabbit.oak.spi.security.SecurityProvider;
import org.apache.jackrabbit.oak.spi.state.NodeBuilder;
import org.apache.jackrabbit.oak.spi.state.NodeState;
import org.apache.jackrabbit.oak.spi.state.NodeStore;
import org.apache.jackrabbit.oak.spi.state.ProxyNodeStore;

/**
 * The repository at one moment, under the same security configuration, as it is once every principal cache has
 * expired. A login here neither reads nor writes the cache that visitors have.
 */
public final class Snapshot implements AutoCloseable {
    private final Repository oak;

    public Snapshot(NodeStore live, SecurityProvider security, List<QueryIndexProvider> indexes) {
        Jcr jcr = new Jcr(new Oak(new FrozenStore(live)), false).with(new SharedSecurity(security));
        indexes.forEach(jcr::with);
        oak = jcr.createRepository();
    }

    public Logins logins() {
        return new Logins(oak);
    }

    @Override
    public void close() {
        ((JackrabbitRepository) oak).shutdown();
    }

    /** A node store that always has the same root, and discards every commit. */
    private static final class FrozenStore extends ProxyNodeStore {
        private final NodeStore live;
        private final NodeState root;

        FrozenStore(NodeStore live) {
            this.live = live;
            root = new WithoutCaches(live.getRoot());
        }

        @Override
        protected NodeStore getNodeStore() {
            return live;
        }

        @Override
        public NodeState getRoot() {
            return root;
        }

        @Override
        public NodeState merge(NodeBuilder builder, CommitHook hook, CommitInfo info) {
            return reset(builder);
        }

        @Override
        public NodeState rebase(NodeBuilder builder) {
            return builder.getNodeState();
        }

        @Override
        public NodeState reset(NodeBuilder builder) {
            ((MemoryNodeBuilder) builder).reset(root);
            return root;
        }
    }

    /**
     * Wraps the live security provider. If a second Oak got that provider itself, it would disconnect the provider from
     * the OSGi services that logins need.
     */
    private record SharedSecurity(SecurityProvider live) implements SecurityProvider {
        @Override
        public ConfigurationParameters getParameters(String name) {
            return live.getParameters(name);
        }

        @Override
        public Iterable<? extends SecurityConfiguration> getConfigurations() {
            return live.getConfigurations();
        }

        @Override
        public <T> T getConfiguration(Class<T> type) {
            return live.getConfiguration(type);
        }
    }
}
