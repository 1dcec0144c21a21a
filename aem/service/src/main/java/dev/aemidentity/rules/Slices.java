package dev.aemidentity.rules;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;

/** Cuts work into parts, where Oak is slow or conflicts more often with a large one. */
public final class Slices {

    private Slices() {}

    /** The values in their order. Each slice but the last has exactly {@code size} of them, and none is empty. */
    public static <T> List<List<T>> of(Collection<T> values, int size) {
        List<T> all = List.copyOf(values);
        List<List<T>> slices = new ArrayList<>();
        for (int from = 0; from < all.size(); from += size) {
            slices.add(all.subList(from, Math.min(from + size, all.size())));
        }
        return slices;
    }
}
