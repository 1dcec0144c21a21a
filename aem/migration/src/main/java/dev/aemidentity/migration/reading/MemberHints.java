package dev.aemidentity.migration.reading;

import dev.aemidentity.rules.Directory;
import dev.aemidentity.rules.Identity;
import java.lang.ref.SoftReference;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import javax.jcr.Node;
import javax.jcr.RepositoryException;

/**
 * Remembers where in its member list a group last stored each member, in eight bytes for each. A hint may be missing,
 * old or wrong, so {@link HintedMembers} reads the place that it names.
 */
final class MemberHints {

    /** One value of the member list on one node. */
    record Place(String nodePath, int index) {}

    /**
     * @param nodes how many member nodes the group has, also if its hints are not kept
     * @param firstPositions for each node, how many references come before it
     * @param entries for each reference, its hash code and then its position in the whole list. They are sorted
     */
    private record MemberList(
            int nodes, List<String> nodePaths, int[] firstPositions, long[] entries, AtomicInteger misses) {

        static MemberList unread(int nodes) {
            return new MemberList(nodes, List.of(), new int[0], new long[0], new AtomicInteger());
        }

        long bytes() {
            return (long) BYTES_PER_NODE * (1 + nodePaths.size()) + (long) Long.BYTES * entries.length;
        }
    }

    private static final int BYTES_PER_NODE = 200;
    private static final int SHARES_OF_HEAP = 50;

    private final long capacity;

    /** By the path of the group. The JVM drops them when it needs the memory. */
    private SoftReference<Map<String, MemberList>> lists = new SoftReference<>(null);

    private long bytes;

    MemberHints(long capacityBytes) {
        capacity = capacityBytes;
    }

    static MemberHints bounded() {
        return new MemberHints(Runtime.getRuntime().maxMemory() / SHARES_OF_HEAP);
    }

    /** Where the group stored this reference, or another with the same hash code. Null if there is no hint. */
    synchronized Place find(String groupPath, String reference) {
        MemberList list = known().get(groupPath);
        if (list == null) {
            return null;
        }
        int found = Arrays.binarySearch(list.entries(), entryOf(reference));
        int at = found < 0 ? -found - 1 : found;
        if (at == list.entries().length || list.entries()[at] >> Integer.SIZE != reference.hashCode()) {
            return null;
        }
        int position = (int) list.entries()[at];
        int start = Arrays.binarySearch(list.firstPositions(), position);
        int node = start < 0 ? -start - 2 : start;
        return new Place(list.nodePaths().get(node), position - list.firstPositions()[node]);
    }

    /**
     * Counts a hint that was missing or wrong, which costs a query. Says whether those queries have by now cost as much
     * as reading the group's list.
     */
    synchronized boolean noteMiss(Directory directory, Identity group) throws RepositoryException {
        String path = group.node().getPath();
        if (!known().containsKey(path) && bytes < capacity) {
            keep(path, MemberList.unread(directory.memberNodesOf(group).size()));
        }
        MemberList list = known().get(path);
        return list != null && list.misses().incrementAndGet() * MemberScan.MEMBER_NODES_PER_USER >= list.nodes();
    }

    /** Reads the member list of a group, and replaces its hints. */
    void learn(Directory directory, Identity group) throws RepositoryException {
        List<String> nodePaths = new ArrayList<>();
        IntStream.Builder firstPositions = IntStream.builder();
        LongStream.Builder entries = LongStream.builder();
        int position = 0;
        List<Node> nodes = directory.memberNodesOf(group);
        for (Node node : nodes) {
            List<String> references = directory.referencesOn(node);
            if (!references.isEmpty()) {
                firstPositions.add(position);
                nodePaths.add(node.getPath());
            }
            for (String reference : references) {
                entries.add(entryOf(reference) | position++);
            }
        }
        long[] sorted = entries.build().sorted().toArray();
        keep(
                group.node().getPath(),
                new MemberList(nodes.size(), nodePaths, firstPositions.build().toArray(), sorted, new AtomicInteger()));
    }

    private synchronized void keep(String groupPath, MemberList list) {
        MemberList replaced = known().remove(groupPath);
        bytes -= replaced == null ? 0 : replaced.bytes();
        MemberList kept = bytes + list.bytes() <= capacity ? list : MemberList.unread(list.nodes());
        known().put(groupPath, kept);
        bytes += kept.bytes();
    }

    private Map<String, MemberList> known() {
        Map<String, MemberList> known = lists.get();
        if (known == null) {
            known = new HashMap<>();
            lists = new SoftReference<>(known);
            bytes = 0;
        }
        return known;
    }

    private static long entryOf(String reference) {
        return (long) reference.hashCode() << Integer.SIZE;
    }
}
