package dev.aemidentity.sandbox.ims;

import dev.aemidentity.sandbox.Settings;
import dev.aemidentity.sandbox.Settings.Account;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;

/** The access tokens that are valid. They are also kept in a file, which every pod reads and which outlives a restart. */
public final class Tokens {
    static final Duration LIFETIME = Duration.ofHours(24);

    private record Grant(String email, Instant expires) {}

    private final Settings settings;
    private final Path file;
    private final Map<String, Grant> issued = new ConcurrentHashMap<>();

    public Tokens(Settings settings, Path file) {
        this.settings = settings;
        this.file = file;
    }

    synchronized String issue(Account account) throws IOException {
        String token = "sandbox-" + UUID.randomUUID();
        Grant grant = new Grant(account.email(), Instant.now().plus(LIFETIME));
        String line = token + " " + grant.email() + " " + grant.expires() + "\n";
        Files.writeString(file, line, StandardOpenOption.CREATE, StandardOpenOption.APPEND);
        issued.put(token, grant);
        return token;
    }

    /** Makes every issued token invalid. Each account's permanent token stays valid. */
    public synchronized void expireAll() throws IOException {
        Files.deleteIfExists(file);
        issued.clear();
    }

    Optional<Account> findOwner(String token) {
        boolean standing = settings.accounts().stream().anyMatch(account -> Settings.matches(account.token(), token));
        if (!standing && !issued.containsKey(token)) {
            readFile();
        }
        Grant grant = issued.get(token);
        String email = grant != null && grant.expires().isAfter(Instant.now()) ? grant.email() : null;
        return settings.accounts().stream()
                .filter(account -> account.email().equals(email) || Settings.matches(account.token(), token))
                .findFirst();
    }

    private synchronized void readFile() {
        try {
            String text = Files.exists(file) ? Files.readString(file) : "";
            // The issuer may still be writing the last line.
            text.substring(0, text.lastIndexOf('\n') + 1)
                    .lines()
                    .map(line -> line.split(" "))
                    .forEach(fields -> issued.put(fields[0], new Grant(fields[1], Instant.parse(fields[2]))));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
